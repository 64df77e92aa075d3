"""A fleet as named parts of JSON, so that a push holds only the parts that have changed."""

import datetime as dt
import time
from collections.abc import Callable, Mapping

from pydantic_core import to_json

from coldroute.daemon.fleet_thread import View
from coldroute.daemon.runner import FleetRunner
from coldroute.live.fleet import LiveFleet
from coldroute.web.page import views
from coldroute_schemas.plan import Plan

PUSH_SECONDS = 0.5
_REST_FOR_WORK = 4
"""A large fleet's page is renewed less often, so that most of its thread's time is left for planning."""
Parts = Mapping[str, bytes]


class PageFeed:
    """Shared by a fleet's viewers, and idle without them. Routes are only written out for a new plan."""

    def __init__(
        self, runner: FleetRunner, date: dt.date | None, now: Callable[[], float], tiles: views.Tiles | None
    ) -> None:
        """With no date it follows the current day."""
        self.runner, self._date, self._now, self._tiles = runner, date, now, tiles
        self._plan: Plan | None = None
        self._of_plan: Parts = {}
        self._view: View[Parts] = runner.view(self._made, {}, _REST_FOR_WORK)
        self._fresh_until = 0.0

    async def parts(self) -> Parts:
        """Empty until the fleet has had time for its first viewer."""
        if time.monotonic() >= self._fresh_until or not self._view.last:
            self._fresh_until = time.monotonic() + PUSH_SECONDS
            await self._view.current()
        return self._view.last

    def _made(self, live: LiveFleet) -> Parts:
        now, date = self._now(), self._date or live.date
        day = live.day_view(date, now)
        if date == live.date:  # It has the road server's warnings, and is stored.
            day = day._replace(plan=self.runner.plan or day.plan)
        if day.plan is not self._plan and day.plan != self._plan:
            self._of_plan = _encoded(views.of_plan(self.runner, day.plan, self._tiles))
        self._plan = day.plan
        return {**self._of_plan, **_encoded(views.of_moment(self.runner, live, day, now))}


def difference(old: Parts, new: Parts) -> bytes:
    """One JSON object with the parts that differ; a part that has gone is null."""
    changed = {name: part for name, part in new.items() if old.get(name) != part}
    changed |= dict.fromkeys(old.keys() - new.keys(), b"null")
    return b"{" + b",".join(to_json(name) + b":" + part for name, part in changed.items()) + b"}"


def _encoded(values: Mapping[str, object]) -> Parts:
    return {name: to_json(value, inf_nan_mode="null") for name, value in values.items()}
