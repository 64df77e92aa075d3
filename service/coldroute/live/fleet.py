"""One fleet's live state: events in, a subproblem out, a solution in, routes out."""

import datetime as dt
from typing import NamedTuple, Self

from coldroute.live import adopting, days, intake, orders, snapshots, views
from coldroute.live.publishing import publish
from coldroute.live.reconciling import Offer, reconcile
from coldroute.live.results import Alert, Figures, OrderView, Outcome, Publication, TravelNeeds, VehicleView
from coldroute.live.situation import Situation, take_stock
from coldroute.live.state import Policy, State
from coldroute.live.world import World
from coldroute_schemas.events import Event, OrderCreated, Refusal
from coldroute_schemas.plan import Cost, Plan, RouteMessage
from coldroute_schemas.problem import Problem
from coldroute_schemas.service_day import current_day
from coldroute_solver.network import Network
from coldroute_solver.task import Solution, Task

__all__ = ["LiveFleet", "Policy"]


class _Question(NamedTuple):
    """What the fleet was like when it handed out a subproblem."""

    date: dt.date
    asked: float
    news: int
    first_trips: dict[str, int]


class LiveFleet:
    """Deterministic: the same calls give the same state. `now` is seconds since the epoch.

    A slice is `advance`, `travel_needs`, `subproblem`, a solve elsewhere (while `apply` goes on), `commit`.
    """

    _question: _Question | None = None
    _solve_seconds = 0.0

    def __init__(
        self, problem: Problem, now: float, policy: Policy = "reoptimise", only_day: dt.date | None = None
    ) -> None:
        """A fleet's first start: the only time that the problem's own orders are loaded.

        With `only_day` the fleet serves that day and never rolls over, as in a replay.
        """
        when = only_day or current_day(problem, now).date
        nothing = Plan(
            fleet=problem.fleet,
            date=when,
            revision=0,
            currency=problem.currency,
            distance_km=0,
            fuel_l=0,
            co2_kg=0,
            cost=Cost(),
            routes=[],
            unassigned=[],
        )
        state = State(when, policy, nothing, snapshots.fingerprint(problem), rolls_over=only_day is None)
        self._world = World(problem, state)
        days.load_orders(self._world, now)

    @classmethod
    def restore(cls, problem: Problem, snapshot: bytes) -> Self:
        """The fleet as it was at `snapshot`, under a fleet file that may have been edited since."""
        fleet = cls.__new__(cls)
        fleet._world = snapshots.load(problem, snapshot)
        return fleet

    def snapshot(self) -> bytes:
        """The whole state as versioned JSON."""
        return snapshots.dump(self._world.state)

    @property
    def problem(self) -> Problem:
        return self._world.problem

    @property
    def date(self) -> dt.date:
        """The current service day."""
        return self._world.state.date

    def apply(self, event: Event, now: float) -> Outcome:
        """Takes in an event received at `now`, in time independent of the fleet's size."""
        return intake.apply(self._world, event, now)

    def advance(self, now: float) -> None:
        """Lets time pass: the day rolls over, and loads are fixed."""
        days.advance(self._world, now)

    def travel_needs(self) -> TravelNeeds:
        return views.travel_needs(self._world)

    def subproblem(self, now: float, network: Network) -> Task | None:
        """The rest of the day, with trucks on the road as virtual depots; None with nothing to solve."""
        state, self._question = self._world.state, None
        if state.policy == "insert" and state.has_planned:
            return None
        situation = take_stock(self._world, now, network, lead=self._solve_seconds)
        if state.news == state.news_solved or not (situation.task.jobs and situation.task.trucks):
            return None
        first_trips = {name: outlook.first_trip for name, outlook in situation.outlooks.items()}
        self._question = _Question(state.date, now, state.news, first_trips)
        return situation.task

    def commit(self, solution: Solution | None, now: float, network: Network) -> Publication:
        """Checks a solution against what has happened since, and repairs it. With none, it inserts."""
        world, state = self._world, self._world.state
        question, self._question = self._question, None
        situation = take_stock(world, now, network)
        has_news, offer = state.news != state.news_solved, None
        if question and solution and question.date == state.date:
            offer, state.news_solved = _offer(solution, question, situation), question.news
            self._solve_seconds = min(max(0.0, now - question.asked), world.drift)
        elif question is None and (state.policy == "insert" or not situation.task.jobs):
            state.news_solved = state.news
        choice = reconcile(world, situation, offer, has_news)
        adopting.adopt(world, situation, choice, has_news)
        if adopting.needs_second_look(world, situation, choice):
            situation = take_stock(world, now, network)
            choice = reconcile(world, situation, None, has_news)
            adopting.adopt(world, situation, choice, has_news)
        return publish(world, situation, choice)

    def plan(self) -> Plan:
        """As of the last commit; the same object until it changes."""
        return self._world.state.plan

    def routes(self) -> list[RouteMessage]:
        """The last message of each vehicle that has had one."""
        return [vehicle.message for vehicle in self._world.state.vehicles.values() if vehicle.message]

    def vehicles(self) -> list[VehicleView]:
        return views.vehicles(self._world)

    def orders(self) -> list[OrderView]:
        return views.orders(self._world)

    def alerts(self, now: float) -> list[Alert]:
        return list(views.alerts(self._world, now))

    def figures(self) -> Figures:
        return views.figures(self._world)

    def day_of(self, event: Event, now: float) -> dt.date:
        """The service day that an event belongs to."""
        reference = getattr(event, "order", None)
        if reference is None:
            return self.date
        booking = None if isinstance(event, OrderCreated) else orders.find(self._world, reference)
        return (booking.order if booking else reference).date or orders.default_date(self._world, now)

    def give_up_waiting(self) -> list[Refusal]:
        """Refuses the events that still wait for an order of today, as the day's end does."""
        return list(intake.expire_deferred(self._world, self.date))


def _offer(solution: Solution, question: _Question, situation: Situation) -> Offer:
    """Trips that have ended since the question are no part of the answer."""
    routes = {
        name: trips[max(0, outlook.first_trip - question.first_trips.get(name, 0)) :]
        for name, trips in solution.routes.items()
        if (outlook := situation.outlooks.get(name))
    }
    return Offer(routes, solution.unassigned)
