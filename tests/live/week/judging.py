"""What must hold between the truth and all that the fleet has said. A fault is (kind, detail)."""

import re
from collections import Counter, defaultdict
from datetime import date

from tests.live.week.truth import CLOSES, DISPATCH, HOUR, MINUTE, PER_HOUR, day_at, midnight, reported_km

_LISTED = re.compile(r"order '(\w+)' (.+) when (\S+) ended")


def faults_of_loading(week, trip):
    """No more goes out for an order than was asked for. Goods that came back may go out again."""
    if (trip.vehicle, trip.day) in week.days_off:
        yield "absent", f"{trip.vehicle} was sent out on {trip.day}"
    for order, kg in trip.carrying.items():
        out = (other for other in week.trips if other.back is None and not other.leeway_km)
        others = sum(other.carrying[order] for other in out if _is_still_for(week, other, order))
        if kg + others + order.handed_over > order.kg + 1e-6:
            yield "sent twice", f"{trip.vehicle} took {order.id} ({order.name}) of {order.day} again"


def _is_still_for(week, trip, order):
    """Bulk goods are spare stock once the driver's route has lost their order."""
    stops = (stop for told in week.drivers[trip.vehicle].route.trips for stop in told.stops)
    return not week.is_bulk or any(stop.name == order.name for stop in stops)


def faults_of_plan(week, plan):
    """A day that is over makes way for the next, whoever is still out."""
    if week.now > midnight(plan.date) + CLOSES + 2 * HOUR + 10 * MINUTE:
        yield "day held up", f"the plan is still for {plan.date}"


def faults_of_alerts(week, alerts):
    """An alert opens before anything else happens to it, and a closed one stays closed."""
    for alert in alerts:
        last, week.alerts[alert.id] = week.alerts.get(alert.id), alert
        if (last.state == "closed") if last else (alert.state != "open"):
            yield "alert", f"{alert.kind} {alert.id} is {alert.state} after {last and last.state}"


def faults_at_the_end(week):
    yield from _faults_of_orders(week)
    yield from _faults_of_goods(week)
    yield from _faults_of_driving(week)


def _booked_kilos(week, field):
    kilos = Counter()
    for entry in week.ledger:
        if entry.order:
            kilos[getattr(entry, "order_date", None) or entry.date, entry.order, entry.vehicle] += getattr(
                entry, field, 0.0
            )
    return kilos


def _faults_of_orders(week):
    """Each accepted order is booked as delivered, was cancelled, or is listed when its own day ends."""
    matches = (_LISTED.fullmatch(refusal.detail) for refusal in week.refusals if refusal.reason == "day_over")
    listed = {(date.fromisoformat(match[3]), match[1]) for match in matches if match}
    booked = _booked_kilos(week, "delivered_kg") + _booked_kilos(week, "pickup_kg")
    delivered = {(day, name) for (day, name, _), kg in booked.items() if kg > 1e-6}
    latest = {(order.day, order.id): order for order in week.accepted}
    for key, order in latest.items():
        if key not in delivered and key not in listed and not order.is_cancelled:
            yield "lost", f"{order.id} ({order.name}) of {order.day} has no ending"
    for order in week.accepted:
        is_collected_twice = not order.kg and sum(call.kg is not None for call in order.calls) > 1
        if order.handed_over > order.kg + 1e-6 or is_collected_twice:
            yield "delivered twice", f"{order.id} ({order.name}) of {order.day} got {order.handed_over} kg"
    for day, name in listed - latest.keys():
        yield "invented", f"{name} is listed for {day}, and was not ordered for it"


def _faults_of_goods(week):
    """The ledger has every handover that was reported, and none that did not happen."""
    least, most, booked = Counter(), Counter(), _booked_kilos(week, "delivered_kg")
    for call in (call for trip in week.trips for call in trip.calls):
        key = call.order.day, call.order.id, call.trip.vehicle
        most[key] += call.kg or 0.0
        least[key] += (call.kg or 0.0) if call.is_reported else 0.0
    for key in sorted({*most, *booked}):
        if not least[key] - 1e-6 <= booked[key] <= most[key] + 1e-6:
            kind = "invented" if booked[key] > most[key] else "not booked"
            yield (
                kind,
                f"{key[2]} has {booked[key]:g} kg for {key[1]} of {key[0]}; it handed over {most[key]:g}",
            )


def _faults_of_driving(week):
    """Kilometres, dispatches and hours are exact where all was reported, and never more than were driven."""
    for vehicle in week.drivers:
        for days, trips in _spells(week, vehicle):
            entries = [entry for entry in week.ledger if entry.vehicle == vehicle and entry.date in days]
            km, dispatch = sum(e.bill.km for e in entries), sum(e.bill.dispatch for e in entries)
            hours = (sum(entry.bill.transport for entry in entries) - km) / PER_HOUR
            where = f"{vehicle} on {min(days)}"
            least, most = reported_km(trips), sum(t.km + t.leeway_km for t in trips)
            if not least - 1e-3 <= km <= most + 1e-3:
                yield "kilometres", f"{where} has {km:.2f} km; it reported {least:.2f} of {most:.2f}"
            worked = {
                day for trip in trips for day in (trip.day, *(day_at(call.time) for call in trip.calls))
            }
            heard = {trip.day for trip in trips if any(call.is_reported for call in trip.calls)}
            if not len(heard) * DISPATCH - 1e-6 <= dispatch <= len(worked) * DISPATCH + 1e-6:
                yield "dispatch", f"{where} has {dispatch:g} for {len(worked)} days' work"
            if trips and all(trip.is_fully_reported for trip in trips):
                yield from _faults_of_hours(where, hours, trips)


def _faults_of_hours(where, hours, trips):
    on_duty = (trips[-1].back - trips[0].left - sum(trip.slept for trip in trips)) / HOUR
    is_wrong = hours > on_duty + 0.5 if any(trip.slept for trip in trips) else abs(hours - on_duty) > 1e-3
    if is_wrong:
        yield "hours", f"{where} has {hours:.2f} h for {on_duty:.2f} on duty"


def _spells(week, vehicle):
    """A vehicle's trips day by day, with the days on both sides of a night away taken together."""
    by_day = defaultdict(list)
    for trip in (trip for trip in week.trips if trip.vehicle == vehicle):
        by_day[trip.day].append(trip)
    days, trips = [], []
    for day in sorted({*week.days, *(entry.date for entry in week.ledger)}):
        days, trips = [*days, day], [*trips, *by_day[day]]
        if not (trips and trips[-1].slept and trips[-1].day == day):
            yield days, trips
            days, trips = [], []
