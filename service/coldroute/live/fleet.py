"""One fleet's live state: events in, a subproblem out, a solution in, routes out."""

import datetime as dt
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, Self

from coldroute.live import snapshots
from coldroute.live.events import deferred, intake, orders
from coldroute.live.events.clock import when_of
from coldroute.live.later_days import LaterDays
from coldroute.live.output import any_day, driver_view, views
from coldroute.live.output.alerting import standing_now
from coldroute.live.output.alerts import alerts
from coldroute.live.output.publishing import publish
from coldroute.live.planning import adopting
from coldroute.live.planning.anticipating import Foresight, decision_of
from coldroute.live.planning.improving import afresh, may_improve
from coldroute.live.planning.present_routes import PresentRoutes
from coldroute.live.planning.reconciling import Offer, reconcile
from coldroute.live.planning.subproblem import Subproblem, subproblem_of
from coldroute.live.planning.travel_needs import lacks_roads, travel_needs
from coldroute.live.results import (
    Alert,
    Carriage,
    Carried,
    DayView,
    DriverView,
    Figures,
    OrderStatus,
    OrderView,
    Outcome,
    Publication,
    Readings,
    TravelNeeds,
    VehicleView,
)
from coldroute.live.settling import days
from coldroute.live.settling.drift import follow_drift
from coldroute.live.settling.present import settle
from coldroute.live.state.calendar import Calendar
from coldroute.live.state.days import Policy, State
from coldroute.live.state.orders import Booking
from coldroute.live.state.setup import LONGEST_OVERTIME, Setup
from coldroute_schemas.alerts import AlertMessage
from coldroute_schemas.events import Event, Refusal, VehiclePosition
from coldroute_schemas.plan import Cost, Plan, RouteMessage
from coldroute_schemas.problem import Problem
from coldroute_schemas.service_day import current_day
from coldroute_solver.learnt import Learnt
from coldroute_solver.network import Network
from coldroute_solver.task import Outlook, Solution, Task

__all__ = ["LiveFleet", "Policy", "Review"]


class _Question(NamedTuple):
    """What the fleet was like when it handed out a subproblem."""

    date: dt.date
    asked: float
    news: int
    first_trips: dict[str, int]
    outlook: Outlook | None = None


class Review(NamedTuple):
    """A plan with no news, handed out for a search that may last over several slices."""

    task: Task
    question: _Question


class LiveFleet:
    """Deterministic: the same calls give the same state. `now` is seconds since the epoch.

    A slice is `advance`, `travel_needs`, `settle`, `subproblem`, a solve elsewhere (while `apply` goes on)
    and `commit`.
    """

    _question: _Question | None = None
    _solve_seconds = 0.0
    _foresight: Foresight | None = None

    def __init__(
        self, problem: Problem, now: float, policy: Policy = "reoptimise", only_day: dt.date | None = None
    ) -> None:
        """A fleet's first start: the only time that the problem's own orders are loaded.

        With `only_day` the fleet serves that day and never rolls over, as in a replay.
        """
        date = only_day or current_day(problem, now).date
        nothing = Plan(
            fleet=problem.fleet,
            date=date,
            revision=0,
            currency=problem.currency,
            distance_km=0,
            fuel_l=0,
            co2_kg=0,
            cost=Cost(),
            routes=[],
            unassigned=[],
        )
        state = State(date, policy, nothing, snapshots.fingerprint(problem), rolls_over=only_day is None)
        self._calendar = Calendar(Setup(problem), state)
        self._calendar.today.record.began = 0.0
        _load_orders(self._calendar)

    @classmethod
    def restore(cls, problem: Problem, snapshot: bytes) -> Self:
        """The fleet as it was at `snapshot`, under a fleet file that may have been edited since."""
        fleet = cls.__new__(cls)
        fleet._calendar = snapshots.load(problem, snapshot)
        return fleet

    def copy(self) -> Self:
        return self.restore(self._calendar.setup.fleet_file, self.snapshot())

    def snapshot(self) -> bytes:
        """The whole state as versioned JSON."""
        return self.encoder.dump(self._calendar.state)

    @cached_property
    def encoder(self) -> snapshots.Encoder:
        return snapshots.Encoder()

    @property
    def problem(self) -> Problem:
        """The fleet file, with the vans that are or were lately hired."""
        return self._calendar.setup.problem

    @property
    def date(self) -> dt.date:
        """The current service day."""
        return self._calendar.state.date

    def learn(self, learnt: Learnt, slice_seconds: float) -> None:
        """Plans by what past days have shown, from now on. The timing is stored, and the forecast is not."""
        day, state = self._calendar.today, self._calendar.state
        self._foresight = Foresight(learnt.forecast, slice_seconds) if learnt.forecast else None
        if learnt.timing != state.timing:
            state.timing = learnt.timing
            for date in (state.date, *self._calendar.later_dates()):
                self._calendar.on(date).forget_times()
            self._calendar.note_for_all_days()
        elif bool(learnt.forecast) != bool(day.record.decision) and day.consignments:
            day.note()

    def apply(self, event: Event, now: float) -> Outcome:
        """Takes in an event received at `now`. The first from after a day's end also ends that day."""
        calendar = self._calendar
        when = when_of(calendar, event.time, now)
        # Positions are too many to ask with each whether the last truck is in.
        overtime = LONGEST_OVERTIME if isinstance(event, VehiclePosition) else 0.0
        if when.time >= calendar.today.hours.closes + overtime:
            days.roll_over(calendar, now)
        return intake.apply(calendar, event, when)

    def advance(self, now: float) -> None:
        """Lets time pass: the day rolls over, waiting events expire, and loads are fixed."""
        days.advance(self._calendar, now)
        if self._foresight:
            self._foresight.remind(self._calendar.today, now)

    def travel_needs(self) -> TravelNeeds:
        return travel_needs(self._calendar, self._foresight.forecast.places if self._foresight else ())

    def lacks_roads(self, network: Network) -> bool:
        return lacks_roads(self._calendar.today, network)

    def settle(self, now: float, network: Network) -> None:
        """Books what has been driven, and notes what silence has put in doubt."""
        settle(self._calendar, now, network)
        follow_drift(self._calendar.today, now)

    def subproblem(self, now: float, network: Network) -> Task | None:
        """The rest of the day, with trucks on the road as virtual depots; None with nothing to solve."""
        day, state, self._question = self._calendar.today, self._calendar.state, None
        if state.news == state.news_solved or (state.policy == "insert" and day.record.has_planned):
            return None
        subproblem = subproblem_of(day, now, network, lead=self._solve_seconds)
        if not _has_work(task := subproblem.for_search()):
            return None
        outlook = self._foresight.outlook(day, subproblem, self._solve_seconds) if self._foresight else None
        self._question = _Question(day.date, now, state.news, _first_trips(subproblem), outlook)
        return replace(task, outlook=outlook)

    def review(self, now: float, network: Network, is_first: bool = False) -> Review | None:
        """The subproblem again, for spare time; None with news, or nothing to improve. It changes nothing."""
        if not may_improve(day := self._calendar.today):
            return None
        subproblem = subproblem_of(day, now, network, lead=self._solve_seconds)
        if not _has_work(task := subproblem.for_search()):
            return None
        task = afresh(day, task) if is_first else task
        return Review(task, _Question(day.date, now, day.state.news, _first_trips(subproblem)))

    def take_up(self, review: Review) -> bool:
        """Makes it the question that the next commit answers, unless there has been news since."""
        question, day = review.question, self._calendar.today
        if is_current := (question.date, question.news) == (day.date, day.state.news) and may_improve(day):
            self._question = question
        return is_current

    def commit(
        self, solution: Solution | None, now: float, network: Network, was_searched: bool = True
    ) -> Publication:
        """Checks a solution against what has happened since, and repairs it. With none, it inserts.

        After no solution, or one that was not searched for, the next slice searches again if there is news.
        """
        day, state = self._calendar.today, self._calendar.state
        question, self._question = self._question, None
        self.settle(now, network)
        subproblem = subproblem_of(day, now, network)
        has_news, offer = state.news != state.news_solved, None
        if question and solution and question.date == day.date:
            offer = _offer(solution, question, subproblem)
            if was_searched:
                day.record.decision = decision_of(day, question.outlook, solution)
                state.news_solved = question.news
                self._solve_seconds = min(max(0.0, now - question.asked), day.setup.drift)
        elif question is None and (state.policy == "insert" or not _has_work(subproblem.for_search())):
            state.news_solved = state.news
        choice = reconcile(day, subproblem, offer, has_news, self._present)
        adopting.adopt(day, subproblem, choice, has_news)
        has_split = has_news and adopting.split_left_out(day, subproblem, choice)
        if not choice.is_complete:
            day.note()
        elif adopting.needs_second_look(day, subproblem, choice) or has_split:
            self.settle(now, network)
            subproblem = subproblem_of(day, now, network)
            choice = reconcile(day, subproblem, None, has_news)
            adopting.adopt(day, subproblem, choice, has_news)
        return publish(day, subproblem, choice)

    @cached_property
    def _present(self) -> PresentRoutes:
        return PresentRoutes()

    def plan(self) -> Plan:
        """As of the last commit; the same object until it changes."""
        return self._calendar.state.plan

    def routes(self) -> list[RouteMessage]:
        """The last message of each vehicle that has had one."""
        return [vehicle.message for vehicle in self._calendar.today.vehicles.values() if vehicle.message]

    def vehicles(self, now: float = 0.0) -> list[VehicleView]:
        return views.vehicles(self._calendar.today, now)

    def orders(self, date: dt.date | None = None) -> list[OrderView]:
        """Those that the fleet is serving now, or those of one day that is still kept."""
        return views.orders_of(self._calendar, date) if date else views.current_orders(self._calendar.today)

    def order_dates(self) -> list[dt.date]:
        """Today, and the later days that have orders."""
        return sorted(date for date in self._calendar.state.days if date >= self.date)

    def alerts(self, now: float) -> list[Alert]:
        return list(alerts(self._calendar.today, now))

    def standing_alerts(self, now: float) -> list[AlertMessage]:
        """As of this moment. One that no slice has opened yet has no id."""
        return standing_now(self._calendar.today, now)

    def published_alerts(self) -> list[AlertMessage]:
        """Those that stand, and then the last that have closed."""
        log = self._calendar.state.alerts
        return [*log.standing.values(), *reversed(log.closed)]

    def figures(self, now: float = 0.0) -> Figures:
        return views.figures(self._calendar.today, self.plan(), now)

    @cached_property
    def later_days(self) -> LaterDays:
        return LaterDays(self._calendar)

    def past_dates(self) -> list[dt.date]:
        """Those that still take reports, the latest first."""
        return self._calendar.past_dates()

    def plan_on(self, date: dt.date) -> Plan | None:
        return any_day.plan_on(self._calendar.on(date))

    def day_view(self, date: dt.date, now: float) -> DayView:
        return any_day.day_view(self._calendar, date, now)

    def order_status(self, order: str, date: dt.date | None = None) -> OrderStatus | None:
        return any_day.order_status(self._calendar, order, date)

    def carriages(self, order: str, date: dt.date, now: float) -> list[Carriage]:
        """One for each part and each attempt that has been loaded."""
        return any_day.carriages_of_order(self._calendar, order, date, now)

    def carried_today(self, now: float) -> list[Carried]:
        """It is published only when the day ends."""
        return any_day.carried_today(self._calendar.today, now)

    def unfiled_readings(self) -> list[Readings]:
        return list(self._calendar.state.readings.values())

    def driver_view(self, vehicle: str) -> DriverView:
        return driver_view.driver_view(self._calendar.today, vehicle)

    def was_given(self, vehicle: str, order: str, date: dt.date | None) -> bool:
        return driver_view.was_given(self._calendar, vehicle, order, date)

    def vehicle_of_link(self, digest: str, now: float) -> str | None:
        """None for a link that is unknown, revoked or expired."""
        link = self._calendar.state.links.get(digest)
        return link.vehicle if link and now < link.expires else None

    def day_of(self, event: Event, now: float) -> dt.date:
        """The service day that an event is about."""
        return intake.date_of(self._calendar, event, when_of(self._calendar, event.time, now))

    def give_up_waiting(self) -> list[Refusal]:
        """Refuses the events that still wait for an order of today, as the day's end does."""
        return list(deferred.expire(self._calendar.state, 0.0, self.date + dt.timedelta(days=1)))


def _load_orders(calendar: Calendar) -> None:
    problem, today, past = calendar.setup.problem, calendar.today, 0
    today.record.warnings += problem.remarks
    for order in problem.orders:
        date = order.date or problem.date or today.date
        if date < today.date:
            past += 1
        else:
            calendar.keep(day := calendar.on(date))
            dated = order.model_copy(update={"date": date})
            orders.book(day, Booking(dated, date, date))
    if past:
        today.record.warnings.append(f"{past} of the fleet file's orders are for a day that is over")


def _first_trips(subproblem: Subproblem) -> dict[str, int]:
    return {name: virtual.first_trip for name, virtual in subproblem.depots.items()}


def _has_work(task: Task) -> bool:
    return bool(task.jobs and task.trucks)


def _offer(solution: Solution, question: _Question, subproblem: Subproblem) -> Offer:
    """Trips that have ended since the question are no part of the answer."""
    routes = {
        name: trips[max(0, virtual.first_trip - question.first_trips.get(name, 0)) :]
        for name, trips in solution.routes.items()
        if (virtual := subproblem.depots.get(name))
    }
    return Offer(routes, solution.unassigned)
