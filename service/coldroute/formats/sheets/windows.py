"""A row's windows."""

from typing import Any

from coldroute.formats.sheets.door_fields import WINDOW_SUFFIXES
from coldroute_schemas.problem import Problem
from coldroute_schemas.service_day import ServiceDay
from coldroute_schemas.values import Window


def working_hours(problem: Problem, day: ServiceDay) -> Window:
    """From the first depot's opening to the last one's closing, as the fleet file writes them."""
    depots = problem.depots_by_id().values()
    return min(depots, key=lambda d: day.hours(d)[0]).opens, max(depots, key=lambda d: day.hours(d)[1]).closes


def take_windows(values: dict[str, Any], hours: Window) -> list[Window]:
    """Removes their fields from `values`. An empty end is that of the row's own windows, or of `hours`."""
    windows: list[Window] = []
    for end in ("opens", "closes"):
        if time := values.pop(f"{end}_1", None):
            values.setdefault(end, time)
    for suffix in WINDOW_SUFFIXES:
        whole = list(values.pop(f"window{suffix}", ()))
        opens, closes = values.pop(f"opens{suffix}", None), values.pop(f"closes{suffix}", None)
        if opens or closes:
            whole = whole or [hours]
            whole[0] = opens or whole[0][0], whole[0][1]
            whole[-1] = whole[-1][0], closes or whole[-1][1]
        windows += whole
    return windows
