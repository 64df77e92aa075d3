"""What an event would do to a day's plan, tried on a copy of the fleet."""

import datetime as dt
from typing import NamedTuple

from coldroute.live.fleet import LiveFleet
from coldroute_schemas.events import Event, Refusal
from coldroute_schemas.plan import Plan
from coldroute_solver.network import Network


class Preview(NamedTuple):
    before: Plan
    after: Plan
    """Neither is searched for, so they differ by the event alone."""


def preview(live: LiveFleet, event: Event, date: dt.date, now: float, network: Network) -> Preview | Refusal:
    trial = live.copy()
    before = _planned(trial, date, now, network)
    if (outcome := trial.apply(event, now)).status == "refused":
        return outcome.refusals[0]
    after = _planned(trial, date, now, network)
    if before is None or after is None:
        return Refusal(event=event.id, reason="no_plan", detail=f"there is no plan for {date}")
    return Preview(before, after)


def _planned(live: LiveFleet, date: dt.date, now: float, network: Network) -> Plan | None:
    if date == live.date:
        live.commit(None, now, network)
    else:
        live.later_days.commit(date, None, now, network)
    return live.plan_on(date)
