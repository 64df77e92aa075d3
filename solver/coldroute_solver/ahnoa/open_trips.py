"""Goods aboard are never dropped: limits that an open trip passes already are stretched."""

from collections.abc import Sequence
from typing import NamedTuple

from coldroute_solver.load import Load
from coldroute_solver.loading import peak_load
from coldroute_solver.scheduling import schedule_route
from coldroute_solver.task import Job, Routes, Task


class Stretch(NamedTuple):
    """Limits as far out as the start has them, so that the search can improve on it but not worsen it."""

    deadlines: dict[str, float]
    max_aboard: dict[str, float]
    ends: dict[str, float]
    """By truck, like the rest."""
    loads: dict[str, Load]
    overrun: set[str]
    """Those that are excused only for as long as their open trip has no other jobs than it carries."""


def starting_trips(task: Task, jobs: Sequence[Job], routes: Routes) -> dict[str, list[list[Job]]]:
    """The routes with each job once, and each job that has a carrier on that truck's open trip."""
    left = {job.id: job for job in jobs}
    carriers = {truck.id for truck in task.trucks if truck.open_trip}
    trips: dict[str, list[list[Job]]] = {}
    for truck in task.trucks:
        trips[truck.id] = []
        for number, names in enumerate(routes.get(truck.id) or [[]]):
            carrier = truck.id if truck.open_trip and number == 0 else None
            kept = [
                left.pop(name)
                for name in names
                if name in left and (left[name].carrier == carrier or left[name].carrier not in carriers)
            ]
            if kept or carrier:
                trips[truck.id].append(kept)
        del trips[truck.id][max(truck.max_trips, bool(truck.open_trip)) :]
    for job in left.values():
        if job.carrier is not None and job.carrier in carriers:
            trips[job.carrier][0].append(job)
    return trips


def stretch_limits(task: Task, start: dict[str, list[list[Job]]]) -> Stretch:
    stretch = Stretch({}, {}, {}, {}, set())
    for truck in task.trucks:
        if truck.open_trip:
            carried = [job for job in start[truck.id][0] if job.carrier == truck.id]
            route = schedule_route(task, truck, [carried])
            trip, peak = route.trips[0], peak_load(truck.open_trip, carried)
            for visit in trip.visits:
                if task.hard_windows and visit.starts > visit.job.closes:
                    stretch.deadlines[visit.job.id] = visit.starts
                if (
                    visit.job.has_goods
                    and visit.starts - trip.departs > task.zones[visit.job.zone].max_aboard
                ):
                    stretch.max_aboard[visit.job.id] = visit.starts - trip.departs
            if trip.returns > truck.last_return:
                stretch.ends[truck.id] = trip.returns
            if not peak.fits(truck.capacity):
                stretch.loads[truck.id] = peak
            is_over = len(carried) > truck.stops_left or any(lapse.last_chance >= 0 for lapse in route.lapses)
            if is_over or truck.id in stretch.ends or truck.id in stretch.loads:
                stretch.overrun.add(truck.id)
    return stretch
