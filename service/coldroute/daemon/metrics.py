"""What the daemon counts as it goes. Order and vehicle ids are never labels."""

from collections.abc import Sequence
from functools import cache

import structlog
from prometheus_client import (
    CollectorRegistry,
    Counter,
    Gauge,
    Histogram,
    ProcessCollector,
    disable_created_metrics,
)

from coldroute.daemon.token_bucket import TokenBucket
from coldroute_schemas.events import Refusal
from coldroute_solver.task import Solution

_SECONDS = (
    0.01,
    0.025,
    0.05,
    0.1,
    0.25,
    0.5,
    0.75,
    1,
    1.3,
    2,
    2.3,
    3,
    5,
    5.3,
    7.5,
    10,
    10.3,
    20,
    30,
    60,
    120,
)
_REFUSALS_LOGGED_PER_SECOND = 10
_FOREIGN_FLEETS_LOGGED = 1_000
_log = structlog.get_logger()


class Metrics:
    def __init__(self, logs_refusals: bool = True) -> None:
        disable_created_metrics()  # type: ignore[no-untyped-call]
        self.registry = CollectorRegistry()
        ProcessCollector(registry=self.registry)
        events = self._counter("events", "Events by what became of them.", "fleet", "type", "outcome")
        self.events = cache(events.labels)
        self.slices = self._counter("slices", "Slices by how they were planned.", "fleet", "result")
        self.idle_searches = self._counter("idle_searches", "Searches in idle time.", "fleet", "result")
        self.worker_restarts = self._counter("worker_restarts", "Solver processes that were replaced.")
        self.learning_failures = self._counter("learning_failures", "Times that learning failed.", "fleet")
        self.history_days = Gauge(
            "coldroute_history_days", "Past days last learnt from.", ["fleet"], registry=self.registry
        )
        self.merged_positions = self._counter("merged_positions", "Waiting positions that a newer replaced.")
        self.publish_delay = self._histogram(
            "publish_delay",
            "From a slice's close until the broker has its last message.",
            "fleet",
            "transport",
        )
        self._refusals = self._counter("refusals", "Refusals by their reason.", "fleet", "reason")
        self._reconnects = self._counter("reconnects", "Connections to a broker that broke.", "transport")
        self._dropped = self._counter(
            "dropped_messages", "Refusals and alerts that a full outbox dropped.", "transport"
        )
        self._unpublished = self._counter(
            "unpublished_messages", "Messages that a broker did not take.", "transport", "kind", "reason"
        )
        self._foreign_fleets: set[str] = set()
        self._steps = self._counter("search_steps", "Steps of AH-NOA.", "fleet", "kind")
        self._improvements = self._counter(
            "search_improvements", "Steps that improved a plan.", "fleet", "kind"
        )
        self._solve_duration = self._histogram("solve_duration", "The time that a search took.", "fleet")
        self._log_bucket = TokenBucket(_REFUSALS_LOGGED_PER_SECOND) if logs_refusals else None

    def note_solve(self, fleet: str, solution: Solution) -> None:
        self._solve_duration.labels(fleet).observe(solution.seconds)
        for kind, steps in solution.steps.items():
            self._steps.labels(fleet, kind).inc(steps)
            self._improvements.labels(fleet, kind).inc(solution.improvements.get(kind, 0))

    def note_refusals(self, fleet: str, refusals: Sequence[Refusal]) -> None:
        """Counts them all, and logs as many as a person could read."""
        for refusal in refusals:
            self._refusals.labels(fleet, refusal.reason).inc()
            if self._log_bucket and self._log_bucket.take():
                _log.warning(
                    "refused", fleet=fleet, id=refusal.event, reason=refusal.reason, detail=refusal.detail
                )

    def note_stray(self, refusal: Refusal) -> None:
        """A message for no fleet that is served here."""
        self.events("", "invalid", "refused").inc()
        self.note_refusals("", [refusal])

    def note_foreign(self, fleet: str) -> None:
        """An event of a fleet that another daemon may serve. Its name is logged once: it may be a slip."""
        self.events("", "invalid", "refused").inc()
        self._refusals.labels("", "unknown_fleet").inc()
        if fleet not in self._foreign_fleets and len(self._foreign_fleets) < _FOREIGN_FLEETS_LOGGED:
            self._foreign_fleets.add(fleet)
            _log.info("passing over the events of a fleet that is not served here", fleet=fleet)

    def note_unpublished(self, transport: str, kind: str, reason: str) -> None:
        self._unpublished.labels(transport, kind, reason).inc()

    def note_loss(self, transport: str) -> None:
        self._reconnects.labels(transport).inc()

    def note_drop(self, transport: str) -> None:
        self._dropped.labels(transport).inc()

    def _counter(self, name: str, meaning: str, *labels: str) -> Counter:
        return Counter(f"coldroute_{name}_total", meaning, labels, registry=self.registry)

    def _histogram(self, name: str, meaning: str, *labels: str) -> Histogram:
        return Histogram(
            f"coldroute_{name}_seconds", meaning, labels, registry=self.registry, buckets=_SECONDS
        )
