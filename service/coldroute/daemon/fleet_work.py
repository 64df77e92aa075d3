"""All of a fleet's work that grows with its orders. Every method blocks, and runs in the fleet's thread."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from coldroute.daemon.context import Context
from coldroute.daemon.idle_search import Finding
from coldroute.live.fleet import LiveFleet
from coldroute.live.results import Alert, Figures, LedgerEntry, Outcome, Publication, TravelNeeds
from coldroute.store.documents import documents_of, reading_documents
from coldroute.store.journal import take_in
from coldroute.store.records import Checkpoint, DaySpan, Document, Entry
from coldroute.transports.messages import Outgoing
from coldroute_schemas.events import Refusal
from coldroute_schemas.plan import Plan
from coldroute_schemas.problem import Problem, RoadTravel
from coldroute_solver.network import Network
from coldroute_solver.task import Solution, Task

_REFUSALS_SHOWN = 50
_NEW_PLACES = "Straight lines stand in for the roads to the newest orders."


class Status(NamedTuple):
    """The fleet at one moment, for metrics."""

    date: dt.date
    plan: Plan
    figures: Figures
    alerts: Sequence[Alert]


class Release(NamedTuple):
    """What a slice has to store, and then to send."""

    publication: Publication
    plan: Plan | None
    """With the road server's warnings. None where nothing in it has changed."""
    messages: Sequence[Outgoing]
    """The routes first, and the plan last."""
    ledger: Sequence[LedgerEntry]
    """All of the current day's."""
    checkpoint: Checkpoint | None
    """None where there is nothing new to store. Its outbox is still empty."""


class FleetWork:
    def __init__(
        self,
        context: Context,
        problem: Problem,
        saved: Checkpoint | None,
        send_refusals: Callable[[Sequence[Outgoing]], object],
    ) -> None:
        self._fleet, self._now, self._metrics = problem.fleet, context.clock.now, context.metrics
        self.live = LiveFleet.restore(problem, saved.snapshot) if saved else LiveFleet(problem, self._now())
        self.cursor = saved.cursor if saved else -1
        self.refusals: Sequence[tuple[float, Refusal]] = ()
        """The latest. Any thread may read them: they are replaced, never changed."""
        self._send_refusals = send_refusals
        self._ledger = saved.ledger if saved else ()
        self._unsaved_ledger: list[LedgerEntry] = []
        self._unsaved_days: list[DaySpan] = []
        self._unsaved_documents: list[Document] = []
        self._later_plans = {plan.date: Outgoing.later_plan(plan) for plan in self.live.later_days.plans()}
        self._has_unsaved_news = True
        self._asked_on, self._was_posed_on_roads = self.live.date, True
        self._published_warnings: Sequence[str] | None = None

    def resume(self, saved: Checkpoint) -> Release:
        """Whether the brokers got the last routes is not known, so they get them again."""
        unsent = (
            Outgoing.refusal(self._fleet, each) if isinstance(each, Refusal) else Outgoing.alert(each)
            for each in saved.outbox
        )
        self._send_refusals([*unsent, *self._later_plans.values()])
        plan = self.live.plan() if self.live.plan().revision else None
        self._published_warnings = () if plan else None
        return self._release(Publication(self.live.routes()), plan, None)

    def apply(self, entries: Sequence[tuple[int, Entry]]) -> list[Outcome]:
        """Takes in the journal's next entries, which come with their numbers."""
        outcomes, refused = [], []
        spans = self._unsaved_days
        for number, entry in entries:
            day, outcome = take_in(self.live, entry)
            if not spans or spans[-1].day != day:
                spans.append(DaySpan(number, day))
            outcomes.append(outcome)
            if outcome.refusals:
                refused += [(entry.received, refusal) for refusal in outcome.refusals]
            self.cursor, self._has_unsaved_news = number, True
        kinds = (getattr(entry.message, "type", "invalid") for _, entry in entries)
        for (kind, status), count in Counter(zip(kinds, (o.status for o in outcomes), strict=True)).items():
            self._metrics.events(self._fleet, kind, status).inc(count)
        self._refuse(refused)
        return outcomes

    def travel_needs(self) -> TravelNeeds:
        self.live.advance(self._now())
        self._asked_on = self.live.date
        return (
            self.live.travel_needs()
            if isinstance(self.live.problem.travel, RoadTravel)
            else TravelNeeds([], [])
        )

    def pose(
        self, network: Network, warnings: Sequence[str], found: Finding | None = None
    ) -> Task | Release | None:
        """With nothing to solve the slice ends here, before orders can come that it would have to insert.

        It then takes up what was `found` in idle time. None where the day has ended since `travel_needs`.
        """
        if self.live.date != self._asked_on:
            return None
        self.live.settle(self._now(), network)
        if task := self.live.subproblem(self._now(), network):
            self._was_posed_on_roads = not self.live.lacks_roads(network)
            return task
        solution = found.solution if found and self.live.take_up(found.review) else None
        return self.commit(solution, False, network, warnings)

    def commit(
        self, solution: Solution | None, was_searched: bool, network: Network, warnings: Sequence[str]
    ) -> Release | None:
        """None where the day has ended during the solve: the new one deserves a search of its own."""
        if self.live.date != self._asked_on:
            return None
        if not warnings and self.live.lacks_roads(network):
            warnings = (_NEW_PLACES,)
        was_searched = was_searched and self._was_posed_on_roads
        publication = self.live.commit(solution, self._now(), network, was_searched)
        self._refuse([(self._now(), refusal) for refusal in publication.refusals])
        self._unsaved_ledger += publication.ledger
        self._unsaved_documents += (documents := documents_of(publication))
        plan = publication.plan or (self.live.plan() if warnings != self._published_warnings else None)
        if plan and warnings:
            plan = plan.model_copy(update={"warnings": [*plan.warnings, *warnings]})
        self._published_warnings = warnings
        if publication.ledger or plan:
            today = self.live.date
            self._ledger = [entry for entry in (*self._ledger, *publication.ledger) if entry.date == today]
        has_news = self._has_unsaved_news or plan or publication.routes or publication.ledger or documents
        return self._release(publication, plan, self.checkpoint() if has_news else None)

    def commit_ahead(
        self,
        date: dt.date,
        solution: Solution | None,
        was_searched: bool,
        network: Network,
        warnings: Sequence[str],
    ) -> Release | None:
        """None where that day's plan is as it was."""
        plan = self.live.later_days.commit(date, solution, self._now(), network, was_searched, warnings)
        self._has_unsaved_news = True
        if plan is None:
            return None
        message = self._later_plans[date] = Outgoing.later_plan(plan)
        return Release(Publication(), None, [message], self._ledger, self.checkpoint())

    def checkpoint(self) -> Checkpoint:
        live, self._has_unsaved_news = self.live, False
        ledger, days, documents = [*self._unsaved_ledger], [*self._unsaved_days], [*self._unsaved_documents]
        return Checkpoint(self._fleet, live.date, live.snapshot(), self.cursor, [], ledger, days, documents)

    def note_saved(self, checkpoint: Checkpoint) -> None:
        del self._unsaved_ledger[: len(checkpoint.ledger)]
        del self._unsaved_documents[: len(checkpoint.documents)]
        if checkpoint.days:  # Its last span goes on, with whatever has been applied since.
            last = len(checkpoint.days) - 1
            self._unsaved_days[: last + 1] = [DaySpan(checkpoint.cursor + 1, checkpoint.days[last].day)]

    def unstored_documents(self, vehicles: Collection[str]) -> list[Document]:
        """With the latest readings of those vehicles."""
        latest = (readings for readings in self.live.unfiled_readings() if readings.vehicle in vehicles)
        return [*self._unsaved_documents, *reading_documents(latest)]

    def status(self) -> Status:
        live = self.live
        return Status(live.date, live.plan(), live.figures(self._now()), live.alerts(self._now()))

    def _release(self, publication: Publication, plan: Plan | None, checkpoint: Checkpoint | None) -> Release:
        begun = [date for date in self._later_plans if plan and date <= plan.date]
        json_of = self.live.encoder.json_of
        messages = [
            *(Outgoing.route(route, json_of(route)) for route in publication.routes),
            *map(Outgoing.alert, publication.alerts),
            *(self._later_plans.pop(date).withdrawal() for date in begun),
            *([Outgoing.plan(plan, json_of(plan))] if plan else []),
        ]
        return Release(publication, plan, messages, self._ledger, checkpoint)

    def _refuse(self, timed: Sequence[tuple[float, Refusal]]) -> None:
        if refusals := [refusal for _, refusal in timed]:
            self.refusals = (*self.refusals, *timed)[-_REFUSALS_SHOWN:]
            self._metrics.note_refusals(self._fleet, refusals)
            self._send_refusals([Outgoing.refusal(self._fleet, refusal) for refusal in refusals])
