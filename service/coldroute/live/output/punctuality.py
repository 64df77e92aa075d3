"""Which stops may well be late, and how the day's windows and ETAs have held."""

import math
from collections.abc import Iterator

from coldroute.live.output.itinerary import Itinerary
from coldroute.live.planning.holding import Held
from coldroute.live.planning.subproblem import Subproblem
from coldroute.live.planning.virtual_depots import VirtualDepot
from coldroute.live.results import Alert, Punctuality
from coldroute.live.state.orders import AtRisk, Consignment
from coldroute.live.state.vehicles import Vehicle
from coldroute.live.state.workday import Workday
from coldroute_solver.planning import shown_risk
from coldroute_solver.pricing import HOUR
from coldroute_solver.risk import chances_of, risk_of_next_stop
from coldroute_solver.rules import SLACK_SECONDS

_FLAGGED_FROM, _FLAGGED_DOWN_TO = 1 / 3, 1 / 5


def foretell(
    day: Workday, subproblem: Subproblem, virtual: VirtualDepot, held: Held | None, itinerary: Itinerary
) -> None:
    """Flags the stops at risk, and keeps the ETAs that are an hour ahead."""
    now, risks = subproblem.now, show_risks(subproblem, virtual, held, itinerary)
    for stop in (stop for told in itinerary.told for stop in told.stops):
        goods = day.consignments[stop.key]
        if goods.foretold is None and HOUR / 2 < stop.starts - now <= HOUR:
            goods.foretold = round(stop.starts)
        if goods.at_risk or stop.key in risks:
            _flag(day, goods, AtRisk(now, risks.get(stop.key, 0.0), stop.starts))


def show_risks(
    subproblem: Subproblem, virtual: VirtualDepot, held: Held | None, itinerary: Itinerary
) -> dict[str, float]:
    """Gives the itinerary's stops their risks, and returns them."""
    risks = _risks(subproblem, virtual, held)
    for number, told in enumerate(itinerary.told, len(itinerary.trips) - len(itinerary.told)):
        stops = itinerary.trips[number].stops
        for position, stop in enumerate(told.stops, len(stops) - len(told.stops)):
            if risk := risks.get(stop.key):
                stops[position] = stops[position].model_copy(update={"late_risk": risk})
    return risks


def stops_at_risk(day: Workday, vehicle: Vehicle) -> Iterator[Alert]:
    """One alert for the vehicle, which tells of the first."""
    ahead = (day.consignments[key] for key in vehicle.route_keys())
    if flagged := [(goods, goods.at_risk) for goods in ahead if goods.at_risk]:
        (goods, risk), stamp = flagged[0], day.hours.stamp
        names = list(dict.fromkeys(day.order_of(each).id for each, _ in flagged))
        detail = (
            f"order {names[0]} may miss its window ({risk.chance:.0%}):"
            f" it is due by {stamp(day.job(goods).closes):%H:%M}, and expected at {stamp(risk.eta):%H:%M}"
        )
        detail += f"; so may {len(names) - 1} more" if names[1:] else ""
        yield Alert(kind="at_risk", vehicle=vehicle.id, orders=names, since=stamp(risk.since), detail=detail)


def punctuality(day: Workday) -> Punctuality:
    kept, errors = list[bool](), list[float]()
    for call in (call for vehicle in day.vehicles.values() for trip in vehicle.trips for call in trip.calls):
        if handover := call.handover:
            job, goods = handover.job, day.consignments.get(handover.job.id)
            kept += [call.starts <= job.closes + 2 * SLACK_SECONDS] * math.isfinite(job.closes)
            errors += [abs(call.starts - goods.foretold)] if goods and goods.foretold else []
    return Punctuality(sum(kept), kept.count(False), len(errors), sum(errors) / max(1, len(errors)))


def _risks(subproblem: Subproblem, virtual: VirtualDepot, held: Held | None) -> dict[str, float]:
    task, call = subproblem.task, virtual.next_call
    if task.spread is None or held is None:
        return {}
    risks = {name: chance.risk for name, chance in chances_of(task, held.route).items()}
    if call and call.handover and not virtual.vehicle.dwell_at_next_stop:
        job, to_go = call.handover.job, max(0.0, call.arrives - subproblem.now)
        risks[job.id] = risk_of_next_stop(task.spread, job, call.arrives, to_go)
    return {name: shown_risk(risk) for name, risk in risks.items()}


def _flag(day: Workday, goods: Consignment, risk: AtRisk) -> None:
    """A stop that is newly at risk is worth a search."""
    if risk.chance < (_FLAGGED_DOWN_TO if goods.at_risk else _FLAGGED_FROM):
        goods.at_risk = None
    elif goods.at_risk:
        goods.at_risk = risk._replace(since=goods.at_risk.since)
    else:
        goods.at_risk = risk
        day.note()
