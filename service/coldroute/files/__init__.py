"""Reads what people hand to coldroute: fleet files, order sheets, event logs, plans and benchmarks."""

from coldroute.files.event_log import load_events
from coldroute.files.plan_file import load_plan
from coldroute.files.problem_file import load_problem
from coldroute.files.text import read_text

__all__ = ["load_events", "load_plan", "load_problem", "read_text"]
