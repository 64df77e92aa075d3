"""Gives what needs a person a life of its own: each cause opens an alert, and its end closes that."""

from coldroute.live.output.alerts import alerts, alerts_and_ended
from coldroute.live.output.cold_alerts import forget_told
from coldroute.live.results import Alert
from coldroute.live.state.workday import Workday
from coldroute_schemas.alerts import AlertMessage


def update_alerts(day: Workday, now: float) -> list[AlertMessage]:
    """Returns every change since the last time. An alert that gains an order is open again."""
    log, present = day.state.alerts, {alert.cause: alert for alert in alerts_and_ended(day, now)}
    for cause in [cause for cause in log.standing if cause not in present]:
        log.enter(cause, log.standing[cause], state="closed", closed=day.hours.stamp(now))
    for cause, alert in present.items():
        known = log.standing.get(cause)
        log.opened += known is None
        message = _message(day, alert, known, f"{day.date}-{log.opened}")
        if known is None or not (alert.until or set(message.orders) <= set(known.orders)):
            log.enter(cause, message, state="open", acknowledged=None)
        else:
            log.standing[cause] = message
        if alert.until:
            log.enter(cause, log.standing[cause], state="closed", closed=alert.until)
    forget_told(day, [alert for alert in present.values() if alert.until])
    changes, log.unpublished = log.unpublished, []
    return changes


def standing_now(day: Workday, now: float) -> list[AlertMessage]:
    """As of this moment. One that no slice has opened yet has no id."""
    standing = day.state.alerts.standing
    return [_message(day, alert, standing.get(alert.cause), "") for alert in alerts(day, now)]


def _message(day: Workday, alert: Alert, known: AlertMessage | None, new_id: str) -> AlertMessage:
    facts: dict[str, object] = {
        "order": alert.order,
        "orders": alert.orders,
        "detail": alert.detail,
        "reason": alert.reason,
    }
    facts |= {"zone": alert.zone, "peak_c": alert.peak_c, "expected": alert.expected}
    if known:
        return known.model_copy(update=facts)
    about = {"fleet": day.setup.problem.fleet, "date": alert.date or day.date, "vehicle": alert.vehicle}
    return AlertMessage.model_validate(
        {"id": new_id, "kind": alert.kind, "state": "open", "since": alert.since, **about, **facts}
    )
