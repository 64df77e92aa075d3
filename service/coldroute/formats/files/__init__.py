"""Reads what people hand to coldroute: fleet files, order sheets, event logs, plans and benchmarks."""

from coldroute.formats.files.event_log import load_events
from coldroute.formats.files.plan_file import load_plan
from coldroute.formats.files.problem_file import load_problem
from coldroute.formats.files.traffic_file import load_traffic
from coldroute.formats.text import read_text

__all__ = ["load_events", "load_plan", "load_problem", "load_traffic", "read_text"]
