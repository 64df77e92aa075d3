"""Which stops may well be late, and how the day's windows and ETAs have held."""

import math
from collections.abc import Iterator
from itertools import chain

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
    """Gives the itinerary's stops their risks, and keeps the ETAs that are an hour ahead."""
    now, risks = subproblem.now, _risks(subproblem, virtual, held)
    for number, told in enumerate(itinerary.told, len(itinerary.trips) - len(itinerary.told)):
        stops = itinerary.trips[number].stops
        for position, stop in enumerate(told.stops, len(stops) - len(told.stops)):
            goods, risk = day.consignments[stop.key], risks.get(stop.key, 0.0)
            if goods.foretold is None and HOUR / 2 < stop.starts - now <= HOUR:
                goods.foretold = round(stop.starts)
            _flag(day, goods, AtRisk(now, risk, stop.starts))
            if risk:
                stops[position] = stops[position].model_copy(update={"late_risk": risk})


def stops_at_risk(day: Workday, vehicle: Vehicle) -> Iterator[Alert]:
    for goods in (day.consignments[key] for key in chain(vehicle.stops, *vehicle.planned)):
        if risk := goods.at_risk:
            name, stamp = day.order_of(goods).id, day.hours.stamp
            detail = (
                f"order {name} may miss its window ({risk.chance:.0%}):"
                f" it is due by {stamp(day.job(goods).closes):%H:%M}, and expected at {stamp(risk.eta):%H:%M}"
            )
            yield Alert(
                kind="at_risk", vehicle=vehicle.id, order=name, since=stamp(risk.since), detail=detail
            )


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
