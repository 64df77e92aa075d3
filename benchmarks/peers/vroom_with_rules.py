"""VROOM on a day with breaks, skills, several units and windows, pickups, setup and depots.

Its breaks may fall in the middle of a leg, which ours may not.
"""

from datetime import timedelta

import numpy as np
import vroom

_PER_UNIT, _PER_MONEY = 1000, 1000


def solve(task, seconds, level):
    places = list(
        dict.fromkeys([*(truck.depot.place for truck in task.trucks), *(job.place for job in task.jobs)])
    )
    km, driving = np.array([[task.network.leg(a, b) for b in places] for a in places]).transpose(2, 0, 1)
    problem, terms = vroom.Input(), _Terms(task, places)
    for rate in {truck.cost_per_km for truck in task.trucks}:
        problem.set_durations_matrix(str(rate), np.ceil(driving).astype(np.uint32))
        problem.set_costs_matrix(str(rate), np.rint(km * rate * _PER_MONEY).astype(np.uint32))
    for number, truck in enumerate(task.trucks):
        problem.add_vehicle(terms.vehicle(number, truck))
    for number, job in enumerate(task.jobs):
        problem.add_job(terms.job(number, job))
    steps = problem.solve(exploration_level=level, nb_threads=1, timeout=timedelta(seconds=seconds)).routes
    jobs = steps[steps["type"] == "job"].groupby("vehicle_id")["id"]
    return {task.trucks[number].id: [[task.jobs[job].id for job in own]] for number, own in jobs}


class _Terms:
    """A task's trucks and jobs in VROOM's whole numbers. A depot that stocks an order is a skill."""

    def __init__(self, task, places):
        self._rows, self._skills = {place: row for row, place in enumerate(places)}, {}
        self._units = ["kg", *sorted({unit for truck in task.trucks for unit in truck.capacity_size})]
        self._opens, self._closes = min(t.ready for t in task.trucks), max(t.ends for t in task.trucks)

    def vehicle(self, number, truck):
        end = truck.end_of_trip(is_last=True)
        return vroom.Vehicle(
            number,
            start=self._rows[truck.depot.place],
            end=None if end is None else self._rows[end],
            profile=str(truck.cost_per_km),
            capacity=self._amounts(truck.capacity),
            skills=self._numbered([*truck.skills, ("depot", truck.depot.id)]),
            time_window=self._window(truck.ready, truck.ends),
            breaks=[
                vroom.Break(n, [self._window(b.opens, b.closes)], round(b.length))
                for n, b in enumerate(truck.breaks)
            ],
            costs=vroom.VehicleCosts(fixed=round(truck.dispatch_cost * _PER_MONEY)),
            max_tasks=int(min(truck.max_stops, 10**6)),
        )

    def job(self, number, job):
        edges = [job.opens, *(edge for span in job.shut for edge in span), job.closes]
        return vroom.Job(
            number,
            self._rows[job.place],
            default_setup=round(job.setup),
            default_service=round(job.service),
            delivery=self._amounts(job.load),
            pickup=self._amounts(job.pickup),
            skills=self._numbered([*job.skills, *([("depot", job.depot)] if job.depot else [])]),
            time_windows=[self._window(*window) for window in zip(edges[::2], edges[1::2], strict=True)],
        )

    def _amounts(self, load):
        return [round(load.amount(unit) * _PER_UNIT) for unit in self._units]

    def _numbered(self, skills):
        return {self._skills.setdefault(skill, len(self._skills)) for skill in skills}

    def _window(self, opens, closes):
        return vroom.TimeWindow(
            round(max(opens - self._opens, 0)), round(min(closes, self._closes) - self._opens)
        )
