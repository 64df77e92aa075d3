"""Reads what people hand to coldroute: fleet files, order sheets, event logs, plans and benchmarks."""

from coldroute.formats.files.event_log import load_events
from coldroute.formats.files.plan_file import load_plan
from coldroute.formats.files.problem_file import load_problem
from coldroute.formats.text import read_text

__all__ = ["load_events", "load_plan", "load_problem", "read_text"]
