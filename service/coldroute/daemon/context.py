"""What all parts of one daemon share."""

import os
from collections.abc import Sequence

from coldroute.daemon.clock import Clock
from coldroute.daemon.metrics import Metrics
from coldroute.daemon.pool import SolverPool
from coldroute.daemon.settings import Settings
from coldroute.transports.link import Link
from coldroute.transports.outbox import Outbox
from coldroute_schemas.problem import Problem


class Context:
    def __init__(self, settings: Settings, problems: Sequence[Problem], clock: Clock) -> None:
        self.settings, self.clock = settings, clock
        self.problems = {problem.fleet: problem for problem in problems}
        self.metrics = Metrics()
        room = max(1, _cores() // settings.search.workers)
        self.pool = SolverPool(
            settings.processes or min(len(problems), room), self.metrics.worker_restarts.inc
        )

    def link(self, transport: str, purpose: str) -> Link:
        return Link(transport, f"{transport} {purpose}", self.metrics.note_loss)

    def outbox(self, transport: str) -> Outbox:
        return Outbox(transport, self.metrics.note_drop, self.metrics.note_unpublished)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
