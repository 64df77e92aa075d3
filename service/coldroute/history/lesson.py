"""What the daemon and its learning process say to each other. It loads none of the learning's libraries."""

import datetime as dt
from pathlib import Path
from typing import NamedTuple

from coldroute_schemas.problem import Problem
from coldroute_solver.learnt import Learnt


class Homework(NamedTuple):
    problem: Problem
    date: dt.date
    memory: bytes | None
    """The digests of the days that have been read."""
    folder: Path | None
    state: Path | None
    kafka: str | None
    """The servers of a cluster."""


class Lesson(NamedTuple):
    learnt: Learnt
    memory: bytes
    days: int
    remarks: list[str]
