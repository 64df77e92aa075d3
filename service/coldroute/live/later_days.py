"""Plans the next day with orders while today runs. Its drivers are told nothing until that day begins."""

import datetime as dt
from collections.abc import Sequence

from coldroute.live.output.publishing import publish_ahead
from coldroute.live.planning import adopting
from coldroute.live.planning.reconciling import Offer, reconcile
from coldroute.live.planning.subproblem import subproblem_of
from coldroute.live.planning.travel_needs import places_of
from coldroute.live.results import TravelNeeds
from coldroute.live.settling.ahead import settle_roster
from coldroute.live.settling.present import settle_orders
from coldroute.live.state.calendar import Calendar
from coldroute.live.state.workday import Workday
from coldroute_schemas.plan import Plan
from coldroute_solver.network import Network
from coldroute_solver.task import Solution, Task


class LaterDays:
    """A round is `next_to_plan`, `travel_needs`, `subproblem`, a solve elsewhere, and `commit`."""

    def __init__(self, calendar: Calendar) -> None:
        self._calendar = calendar
        self._asked: tuple[dt.date, int] | None = None
        """The day of the last subproblem, and its news by then."""

    def plans(self) -> list[Plan]:
        state = self._calendar.state
        return [day.plan for date, day in sorted(state.days.items()) if date > state.date and day.plan]

    def next_to_plan(self, now: float) -> dt.date | None:
        """The first with news, of the next day with orders and those that have been planned before."""
        calendar, is_first = self._calendar, True
        for date in calendar.later_dates() if calendar.state.rolls_over else ():
            day = calendar.on(date)
            has_orders = any(goods.is_open for goods in day.consignments.values())
            if day.record.plan or (has_orders and is_first):
                settle_roster(calendar.today, day, now)
                if day.record.news != day.record.news_solved:
                    return date
            is_first = is_first and not has_orders
        return None

    def travel_needs(self, date: dt.date) -> TravelNeeds:
        return TravelNeeds(list(dict.fromkeys(places_of(self._calendar.on(date)))), ())

    def subproblem(self, date: dt.date, now: float, network: Network) -> Task | None:
        """None with nothing to search, or once that day has begun."""
        if (day := self._settled(date, now, network)) is None:
            return None
        task, self._asked = subproblem_of(day, now, network).for_search(), (date, day.record.news)
        return task if task.jobs and task.trucks else None

    def commit(
        self,
        date: dt.date,
        solution: Solution | None,
        now: float,
        network: Network,
        was_searched: bool = True,
        warnings: Sequence[str] = (),
    ) -> Plan | None:
        """The day's plan, if it has changed. After a search that failed, the next round searches again."""
        asked, self._asked = self._asked, None
        if (day := self._settled(date, now, network)) is None:
            return None
        subproblem, day.record.warnings = subproblem_of(day, now, network), list(warnings)
        if asked and asked[0] == date and was_searched:
            day.record.news_solved = asked[1]
        offer = Offer(solution.routes, solution.unassigned) if solution else None
        choice = reconcile(day, subproblem, offer, True)
        adopting.adopt(day, subproblem, choice, True)
        if adopting.split_left_out(day, subproblem, choice):
            subproblem = subproblem_of(day, now, network)
            adopting.adopt(day, subproblem, choice := reconcile(day, subproblem, None, True), True)
        if not choice.is_complete:
            day.note()
        return publish_ahead(day, subproblem, choice)

    def _settled(self, date: dt.date, now: float, network: Network) -> Workday | None:
        if date not in self._calendar.later_dates():
            return None
        settle_roster(self._calendar.today, day := self._calendar.on(date), now)
        settle_orders(day, network)
        return day
