"""Goods aboard are never dropped for being late: limits that an open trip passes already are stretched."""

from typing import NamedTuple

from coldroute_solver.pricing import price_trip
from coldroute_solver.task import Job, Task


class Stretch(NamedTuple):
    """Limits as far out as the start has them, so that the search can improve on it but not worsen it."""

    deadlines: dict[str, float]
    max_aboard: dict[str, float]
    ends: dict[str, float]
    """By truck."""


def starting_trips(task: Task, jobs: dict[str, Job]) -> dict[str, list[list[Job]]]:
    """The warm start, with each job once, and each job that has a carrier on that truck's open trip."""
    left = dict(jobs)
    carriers = {truck.id for truck in task.trucks if truck.open_trip}
    trips: dict[str, list[list[Job]]] = {}
    for truck in task.trucks:
        trips[truck.id] = []
        for number, names in enumerate(task.start.get(truck.id) or [[]]):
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
    stretch = Stretch({}, {}, {})
    for truck in task.trucks:
        if truck.open_trip:
            carried = [job for job in start[truck.id][0] if job.carrier == truck.id]
            trip = price_trip(task, truck, truck.open_trip, carried)
            for visit in trip.visits:
                if task.hard_windows and visit.starts > visit.job.closes:
                    stretch.deadlines[visit.job.id] = visit.starts
                if visit.starts - trip.departs > task.zones[visit.job.zone].max_aboard:
                    stretch.max_aboard[visit.job.id] = visit.starts - trip.departs
            if trip.returns > truck.ends:
                stretch.ends[truck.id] = trip.returns
    return stretch
