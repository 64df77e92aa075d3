"""From a fleet's past days to what its plans use. The same days always give the same result."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from threadpoolctl import threadpool_limits

from coldroute.history.demand import Demand, learn_demand
from coldroute.history.digests import DAYS_LEARNT_FROM, SERVED, DamagedError, Digest, Memory
from coldroute.history.folder import days_in
from coldroute.history.lesson import Homework, Lesson
from coldroute.history.samples import Samples
from coldroute.history.served import add_cluster_days, add_stored_days, stored_memory
from coldroute.history.validation import FEWEST_DAYS, FEWEST_STRETCHES, Times, learn_times
from coldroute.live.state.setup import Setup
from coldroute.store.database import FILE_NAME
from coldroute_schemas.problem import Problem
from coldroute_solver.learnt import Learnt


@dataclass(frozen=True)
class Findings:
    problem: Problem
    date: dt.date
    """The day that they are for."""
    days: Sequence[Digest]
    times: Times | None
    demand: Demand | None
    remarks: list[str]

    @property
    def learnt(self) -> Learnt:
        """The parts that the fleet file asks for, and that have passed their test."""
        times, demand = self.times, self.demand
        return Learnt(
            times.timing if times and self.problem.on_time_share else None,
            demand.forecast if demand and demand.score.is_used and self.problem.holds_trips else None,
        )


def learn_from(
    folder: Path, problem: Problem, date: dt.date, everything: bool = False, is_state: bool = False
) -> Findings:
    """From a folder of logs or a daemon's state. With `everything`, also what the fleet does not use."""
    setup, remarks = Setup(problem), list[str]()
    if is_state or ((folder / FILE_NAME).is_file() and not any(folder.glob("*.jsonl"))):
        memory = stored_memory(folder, problem.fleet)
        add_stored_days(memory, folder, setup, date, remarks.append)
        return _findings(setup, memory.days, date, remarks, everything)
    return _findings(setup, days_in(folder, setup, date, (), remarks.append), date, remarks, everything)


def do_homework(work: Homework) -> Lesson:
    """The daemon's learning: it reads only the days that its memory lacks."""
    setup, remarks, learns = Setup(work.problem), list[str](), work.problem.live.learn
    try:
        memory = Memory.unpacked(work.memory, "the store")
    except DamagedError as error:
        memory = Memory(version=1)
        remarks.append(f"{error}; starting again from the events that are still there")
    filed = days_in(work.folder, setup, work.date, memory.days, remarks.append) if work.folder else []
    dates = {day.date for day in filed}
    memory.days = [*filed, *(day for day in memory.days if day.source == SERVED and day.date not in dates)]
    if learns and work.state:
        add_stored_days(memory, work.state, setup, work.date, remarks.append)
    elif learns and work.kafka:
        add_cluster_days(memory, work.kafka, setup, work.date, remarks.append)
    findings = _findings(setup, memory.days if learns else filed, work.date, remarks, everything=False)
    return Lesson(findings.learnt, memory.packed(), len(findings.days), findings.remarks)


def _findings(
    setup: Setup, days: Sequence[Digest], date: dt.date, remarks: list[str], everything: bool
) -> Findings:
    problem, times, demand = setup.problem, None, None
    days = sorted((day for day in days if day.date < date), key=lambda day: day.date)[-DAYS_LEARNT_FROM:]
    if everything or problem.on_time_share:
        with threadpool_limits(1):  # Sums that are shared among threads do not repeat exactly.
            times = learn_times(Samples.of(setup, days))
    if everything or problem.holds_trips:
        demand = learn_demand(setup, days, date, times.timing if times and problem.on_time_share else None)
    if not any(day.events for day in days):
        remarks.append(f"The history has no events of fleet {problem.fleet} from before {date}.")
    elif problem.on_time_share and not times:
        remarks.append(
            f"on_time_share has no effect yet: it takes {FEWEST_DAYS} past days with positions"
            f" or confirmations, and {FEWEST_STRETCHES} legs and stops in all."
        )
    return Findings(problem, date, days, times, demand, remarks)
