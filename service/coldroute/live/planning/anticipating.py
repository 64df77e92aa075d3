"""Tells a search what orders may still come, and keeps its decision on which trips wait for them."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter
from statistics import fmean

from coldroute.live.planning.subproblem import Subproblem
from coldroute.live.state.days import Decision
from coldroute.live.state.workday import Workday
from coldroute_solver.learnt import Forecast
from coldroute_solver.pricing import PricedRoute
from coldroute_solver.task import Job, Outlook, PastOrder, Solution, Task
from coldroute_solver.waiting import postponed

AFTER_A_SLICE = 1.0
"""A hold that ends as a slice closes lasts a second longer, so that this slice's orders can still join."""
_SHORTEST_STEP = 15 * 60.0
"""Between two looks. Over less, waiting always seems harmless, until it is too late for a good trip."""
_SOLVE_ROUNDED_TO = 15.0
_PAST_DAYS_ARE_WORTH = 15.0
"""Orders of today, in judging how busy it is."""
_LEAST_LEVEL, _MOST_LEVEL = 0.2, 4.0
_SURPRISING_ORDERS = 3
_PLACED = attrgetter("placed")


@dataclass(frozen=True)
class Foresight:
    forecast: Forecast
    slice_seconds: float

    def remind(self, day: Workday, now: float) -> None:
        """The last slice before a look is due has to search, whether or not there is news."""
        decision = day.record.decision
        if (
            decision
            and now + self.slice_seconds > decision.next_look + 1e-3
            and decision.until <= decision.last_until
        ):
            planned = (goods.key for goods in day.consignments.values() if goods.status == "planned")
            if not set(decision.leaving).issuperset(planned):
                day.note()

    def outlook(self, day: Workday, subproblem: Subproblem, solve_seconds: float) -> Outlook | None:
        """None where the forecast is for another day, or today has outlasted it."""
        forecast, setup, now = self.forecast, day.setup, subproblem.now
        placed = [booking.created for booking in day.orders.values() if booking.created > forecast.since]
        last = max((days[-1].placed for days in forecast.days if days), default=forecast.since)
        if (
            forecast.date != day.date
            or sum(time > last + self._step for time in placed) >= _SURPRISING_ORDERS
        ):
            return None
        over = [bisect_right(orders, now, key=_PLACED) for orders in forecast.days]
        to_come: Sequence[Sequence[PastOrder]] = [
            orders[n:] for orders, n in zip(forecast.days, over, strict=True)
        ]
        level = (len(placed) + _PAST_DAYS_ARE_WORTH) / (fmean(over) + _PAST_DAYS_ARE_WORTH)
        trucks = (task := subproblem.for_search()).trucks
        holds = {truck.id: setup.depot_of(truck.id).max_hold_minutes * 60 for truck in trucks}
        leaving = set(day.record.decision.leaving if day.record.decision else ())
        at_depots = (job for job in task.jobs if day.consignments[job.id].status != "aboard")
        lead = math.ceil(solve_seconds / _SOLVE_ROUNDED_TO) * _SOLVE_ROUNDED_TO + AFTER_A_SLICE
        return Outlook(
            days=to_come if now < forecast.last_order else (),
            level=min(max(level, _LEAST_LEVEL), _MOST_LEVEL),
            last_order=forecast.last_order,
            next_look=self._look_from(day, now + self.slice_seconds),
            step=self._step,
            loading=setup.longest_loading + lead,
            longest_hold=max(holds.values()),
            limits={
                job.id: -math.inf
                if job.id in leaving or job.id in subproblem.in_doubt
                else _due(day, task, job, now)
                + holds.get(job.promised_to or "", max(holds.values()))
                + AFTER_A_SLICE
                for job in at_depots
            },
            holders=frozenset(name for name, longest in holds.items() if longest),
            spare_kg=fmean(setup.vehicles[truck.id].spare_kg for truck in trucks),
            reserve=setup.rules.hold_margin * (day.hours.closes - day.hours.opens) * task.bulk,
        )

    @property
    def _step(self) -> float:
        return self.slice_seconds * math.ceil(_SHORTEST_STEP / self.slice_seconds)

    def _look_from(self, day: Workday, instant: float) -> float:
        """Looks keep to fixed times, so that a search in between moves no departure."""
        return day.hours.opens + math.ceil((instant - day.hours.opens) / self._step - 1e-6) * self._step


def decision_of(day: Workday, outlook: Outlook | None, solution: Solution) -> Decision | None:
    if outlook is None or solution.leaving is None:
        return None
    if not any(outlook.days):
        return Decision([], outlook.next_look, outlook.until, 0.0, "")
    count, by = (
        max(1, round(outlook.level * fmean(map(len, outlook.days)))),
        day.hours.stamp(outlook.last_order),
    )
    likely = "1 more is" if count == 1 else f"{count} more are"
    why = f"It waits for orders that may join it: about {likely} likely by {by:%H:%M}."
    last_until = outlook.first_departure_for(outlook.last_order)
    return Decision(sorted(solution.leaving), outlook.next_look, outlook.until, last_until, why)


def against_the_decision(day: Workday, task: Task, route: PricedRoute) -> int:
    """How many jobs that are to wait the route's next trip would have to leave with."""
    decision, number = day.record.decision, int(route.truck.open_trip is not None)
    if decision is None or decision.until > decision.last_until or len(route.trips) <= number:
        return 0
    jobs = route.trips[number].jobs
    waiting = sum(job.id not in decision.leaving for job in jobs)
    can_wait = waiting == len(jobs) and postponed(task, route, number, decision.until)
    return 0 if can_wait else waiting


def _due(day: Workday, task: Task, job: Job, now: float) -> float:
    """When it could first have left."""
    in_time = job.opens - day.setup.leg(task.depot, job.place, task.network).seconds
    soonest = max(now + day.setup.longest_loading, day.hours.opens, job.ready, in_time)
    return day.consignments[job.id].due or soonest
