"""The numbers by which the kernels know a task's trucks, places, zones and times."""

from collections.abc import Hashable, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from coldroute_solver.kernels.instance import DEPOT, NEVER, NONE
from coldroute_solver.network import Place
from coldroute_solver.pricing import HOUR
from coldroute_solver.task import Job, Task, Truck
from coldroute_solver.thresholds import GRACE


class Frame:
    """Job k of `jobs` is node k + 1, and truck k of `trucks` has row k."""

    def __init__(self, task: Task, jobs: Sequence[Job]) -> None:
        self.task, self.jobs = task, jobs
        self.kinds = _kinds_of_truck(task)
        on_the_road = [truck for truck in task.trucks if truck.open_trip]
        self.groups = [*self.kinds, *([truck] for truck in on_the_road)]
        """Of trucks that are alike in all but their id."""
        self.trucks = [truck for group in self.groups for truck in group]
        self.rows: dict[str | None, int] = {truck.id: row for row, truck in enumerate(self.trucks)}
        self.zones = {zone: number for number, zone in enumerate(task.zones)}
        self.no_zone = len(self.zones)

        self.places = [task.depot, *(job.place for job in jobs)]
        self.virtual_depots = {t.id: self._add(t.open_trip.place) for t in on_the_road if t.open_trip}
        self.homes: dict[Place | None, int] = {task.depot: DEPOT}
        """The nodes at which trips start and end."""
        for place in (group[0].end_of_trip(is_last) for group in self.groups for is_last in (False, True)):
            if place not in self.homes:
                self.homes[place] = self._add(place or task.depot)
        self.anywhere = self.homes.get(None, NONE)

        has_breaks = any(group[0].breaks for group in self.groups)
        self.is_irregular = (
            has_breaks or bool(task.slowdown or task.spread) or any(job.shut or job.setup for job in jobs)
        )
        self._origin = min(truck.ready for truck in task.trucks)
        # Legs are kept in single precision; a limit that is met exactly must still count as met.
        rounding = min(1e-6 + 2e-7 * self.hours(max(truck.ends for truck in task.trucks)), 1e-4)
        self.slack = max(rounding, GRACE / HOUR) if self.is_irregular else rounding

    def hours(self, instant: float) -> float:
        return min(max((instant - self._origin) / HOUR, -NEVER), NEVER)

    def all_hours(self, instants: Iterable[float]) -> NDArray[np.float64]:
        return np.clip((np.fromiter(instants, float) - self._origin) / HOUR, -NEVER, NEVER)

    def _add(self, place: Place) -> int:
        self.places.append(place)
        return len(self.places) - 1


def _kinds_of_truck(task: Task) -> Sequence[list[Truck]]:
    """The trucks at a depot, grouped so that any of a group will do as well as another."""
    pinned = {job.pin for job in task.jobs}
    kinds: dict[Hashable, list[Truck]] = {}
    for truck in task.trucks:
        if not truck.open_trip:
            kinds.setdefault((truck.kind(), truck.id in pinned and truck.id), []).append(truck)
    return list(kinds.values())
