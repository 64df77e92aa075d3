"""`--history` for the commands that need no daemon. Without it, none of the learning is loaded."""

import datetime as dt
import logging
from pathlib import Path

from coldroute.formats.text import FilePath
from coldroute.offline.day import Day
from coldroute_schemas.errors import InputError
from coldroute_schemas.problem import Problem
from coldroute_solver.learnt import Learnt

_log = logging.getLogger("coldroute.history")


def with_history(day: Day, folder: FilePath | None) -> Day:
    learnt, remarks = learnt_for(day.problem, day.clock.date, folder)
    if folder is not None and day.problem.holds_trips and not day.problem.on_time_share:
        remarks.append("The history has no effect on a plan from the depot without on_time_share.")
    return day.timed(learnt.timing, remarks)


def learnt_for(problem: Problem, date: dt.date, folder: FilePath | None) -> tuple[Learnt, list[str]]:
    """Also returns what the user should know of it."""
    if folder is None:
        if problem.on_time_share:
            _log.warning("note: on_time_share takes effect with --history; times are the fleet file's")
        return Learnt(), []
    check_folder(Path(folder))
    if not problem.uses_history:
        return Learnt(), [
            "The history has no effect: the fleet sets neither on_time_share nor max_hold_minutes."
        ]

    from coldroute.history.learning import learn_from

    findings = learn_from(Path(folder), problem, date)
    return findings.learnt, findings.remarks


def check_folder(folder: Path) -> None:
    if not folder.is_dir():
        fault = (
            "is a file; give the folder that holds the days' logs"
            if folder.exists()
            else "there is no such folder"
        )
        raise InputError(f"--history: {fault}", source=str(folder))
