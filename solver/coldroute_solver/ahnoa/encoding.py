"""Turns a task into the kernels' arrays."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coldroute_solver.ahnoa import geometry, node_records, truck_records
from coldroute_solver.ahnoa.features import rules_for
from coldroute_solver.ahnoa.frame import Frame
from coldroute_solver.ahnoa.open_trips import starting_trips, stretch_limits
from coldroute_solver.kernels.instance import Change, Instance, Records, Travel, dtype_of
from coldroute_solver.kernels.workspace import UNASSIGNED, Seat
from coldroute_solver.network import StraightNetwork
from coldroute_solver.reasons import is_on_network
from coldroute_solver.task import Job, Routes, Task

SEAT = dtype_of(Seat)
MOST_OVERLOAD = 0.3
"""Of the largest truck's capacity, while the search is lenient."""
_WEIGHT_OF_WAITING = 0.2


class Encoding:
    """Job k of `jobs` is node k + 1, and truck k of `trucks` has row k."""

    def __init__(self, task: Task, jobs: Sequence[Job]) -> None:
        self._frame = frame = Frame(task, jobs)
        self.task, self.jobs, self.kinds, self.trucks = task, jobs, frame.kinds, frame.trucks
        self._start = starting_trips(task, jobs, task.start)
        started = sum(len(trip) for trips in self._start.values() for trip in trips)
        self.is_warm, self.is_mostly_planned = started > 0, 2 * started >= len(jobs)
        stretch, units = stretch_limits(task, self._start), node_records.units_that_count(frame)

        self.travel, self.coordinates = geometry.travel_between(task.network, frame.places, frame.anywhere)
        may_take, profiles = truck_records.who_may_take_what(frame)
        self.fleet = truck_records.encode_trucks(frame, self.travel, stretch, profiles)
        self.holds, self.nodes = truck_records.encode_holds(frame), node_records.encode_nodes(frame, stretch)
        self.homes = self._place_among_depots(may_take)
        """For each node, the nearest depot with a truck that may take it."""
        self._add_bounds(may_take)
        changes = [(frame.hours(at), factor) for at, factor in task.slowdown.changes]
        rules = rules_for(frame, self.nodes, self.fleet, self.travel, may_take, units, self.longest_row())
        minds_times = rules.scheduled or rules.barred or rules.released
        apart = partial(_apart, self.nodes, self.travel, may_take) if minds_times else None
        self.instance = Instance(
            nodes=self.nodes,
            trucks=self.fleet,
            holds=self.holds,
            spaces=truck_records.encode_spaces(frame, units, stretch),
            amounts=node_records.encode_amounts(frame, units),
            breaks=truck_records.encode_breaks(frame),
            shut=node_records.encode_shut(frame),
            slowdown=np.array(changes, dtype_of(Change)),
            may_take=may_take,
            kinds=np.cumsum([0, *map(len, self.kinds)], dtype=np.int32),
            neighbours=geometry.nearest(self.travel, self.coordinates, self._groups(), apart),
            travel=self.travel,
            rules=rules,
        )

    def empty_seats(self) -> Records:
        seats = np.zeros(len(self.jobs) + 1, SEAT)
        seats["truck"] = UNASSIGNED
        return seats

    def starting_seats(self, routes: Routes | None = None) -> Records:
        """Of the task's warm start, or of other routes."""
        seats, numbers = self.empty_seats(), {job.id: n for n, job in enumerate(self.jobs, 1)}
        start = self._start if routes is None else starting_trips(self.task, self.jobs, routes)
        for name, trips in start.items():
            row = [job for trip in trips for job in (*trip, None)]
            for position, job in enumerate(row, 1):
                if job is not None:
                    seats[numbers[job.id]] = self._frame.rows[name], position
        return seats

    def hours(self, instant: float) -> float:
        return self._frame.hours(instant)

    def km_between(self, a: NDArray[Any], b: NDArray[Any]) -> NDArray[Any]:
        return geometry.km_between(self.travel, self.coordinates, a, b)

    def longest_row(self) -> int:
        """No row that is valid or fined, nor the start's, has more stops."""
        lightest_first = np.cumsum(np.sort(self.nodes["kg"][1 : len(self.jobs) + 1]))
        room = max(self.fleet["capacity"].max(), self.fleet["cargo_kg"].max()) * (1 + MOST_OVERLOAD)
        trips = int(self.fleet["max_trips"].max())
        jobs = min(len(self.jobs), trips * int(np.searchsorted(lightest_first, room + 1e-6, "right")))
        start = max(sum(len(trip) + 1 for trip in day) for day in self._start.values())
        return max(jobs + trips, start) + 4

    def _place_among_depots(self, may_take: NDArray[np.bool_]) -> NDArray[np.intp]:
        """Also enters each node's `depot_km`: there from that depot, and on to the truck's end."""
        nodes = np.arange(len(self.nodes))
        ways = np.unique(np.array([self.fleet[field] for field in ("depot", "end", "profile")]).T, axis=0)
        km = np.array(
            [sum(self.km_between(nodes, np.full_like(nodes, end)) for end in way[:2]) for way in ways]
        )
        nearest = np.where(may_take[ways[:, 2]], km, np.inf).argmin(axis=0)
        self.nodes["depot_km"] = km[nearest, nodes]
        return np.asarray(ways[nearest, 0], np.intp)

    def _add_bounds(self, may_take: NDArray[np.bool_]) -> None:
        jobs, fleet = self.nodes[1 : len(self.jobs) + 1], self.fleet
        is_alone = np.bincount(jobs["door"])[jobs["door"]] == 1
        jobs["least_cost"] = (jobs["service"] + jobs["setup"] * is_alone) * fleet["per_hour"].min()
        room = np.maximum(self.holds["limit"], self.holds["cargo_kg"]).max(axis=0)[jobs["zone"]]
        drive = jobs["depot_km"] / 2 * self.travel.pace
        if not (fleet["is_out"].any() or self._frame.homes.keys() - {self.task.depot}):
            keeping = jobs["least_spoilage"] + jobs["theta"] * jobs["kg"] * fleet["cooling"].min()
            jobs["least_cost"] += keeping * drive * self.travel.symmetric
        is_late = jobs["deadline"] < (
            fleet["free_at"][fleet["is_out"]].min() if fleet["is_out"].any() else drive
        )
        is_far = (drive > jobs["max_aboard"]) | (
            np.maximum(drive, jobs["opens"]) + drive > fleet["ends"].max()
        )
        is_barred = ~may_take[:, 1 : len(self.jobs) + 1].any(axis=0)
        jobs["hopeless"] = (jobs["kg"] > room) | is_late | is_far | is_barred

    def _groups(self) -> list[NDArray[np.intp]]:
        """Nodes that could share a trip. A virtual depot stands for the spare goods on its truck."""
        fleet, jobs = self.fleet, np.arange(1, len(self.jobs) + 1)
        picks_up = self.nodes["zone"][jobs] == self._frame.no_zone
        # A pickup can join any trip. The later groups give the other jobs their own neighbours.
        groups = [np.concatenate([jobs, fleet["start"][fleet["is_out"]]])] if picks_up.any() else []
        is_shut = fleet["is_sealed"] | fleet["is_overrun"]
        is_sealed_in = self.nodes["tied"][jobs] & is_shut[self.nodes["carrier"][jobs]]
        sealed_in, jobs = jobs[is_sealed_in], jobs[~is_sealed_in]
        carriers = self.nodes["carrier"][sealed_in]
        groups += [sealed_in[carriers == truck] for truck in np.unique(carriers)]
        takes_more = fleet["is_out"] & ~is_shut
        if fleet["mixes_zones"].any():
            return [*groups, np.concatenate([jobs, fleet["start"][takes_more]])]
        return groups + [
            np.concatenate([jobs[self.nodes["zone"][jobs] == zone], fleet["start"][takes_more & (held >= 0)]])
            for zone, held in enumerate(self.holds["cargo_kg"].T[:-1])
        ]


def _apart(
    nodes: Records, travel: Travel, may_take: NDArray[np.bool_], group: NDArray[np.intp], km: NDArray[Any]
) -> NDArray[Any]:
    """Jobs are no neighbours if their windows lie apart (Vidal et al., 2013), or no truck takes both."""
    fields = ("opens", "due", "service", "ready", "depot_km")
    opens, due, service, ready, depot_km = (nodes[field][group].astype(np.float32) for field in fields)
    pace, takes = travel.pace or 1.0, may_take[:, group].astype(np.float32)
    hours = km * pace + service[:, None]
    earliest = np.maximum(opens[:, None], np.maximum(ready[:, None], ready) + depot_km[:, None] * pace / 2)
    waiting, late = np.maximum(0, opens - hours - due[:, None]), np.maximum(0, earliest + hours - due)
    apart = km + (_WEIGHT_OF_WAITING * waiting + late) / pace
    shares_a_truck = np.einsum("pi,pj->ij", takes, takes) > 0
    return np.asarray(np.minimum(apart, apart.T) + np.where(shares_a_truck, 0, travel.farthest))


def plannable_jobs(task: Task) -> list[Job]:
    trucks = {truck.id for truck in task.trucks}
    jobs = [job for job in task.jobs if job.pin is None or job.pin in trucks or job.carrier in trucks]
    if not isinstance(task.network, StraightNetwork):
        jobs = [job for job in jobs if is_on_network(task, job)]
    nearby = (jobs[number] for number in geometry.local_order(task.network, [job.place for job in jobs]))
    return sorted(nearby, key=lambda job: job.zone or "")  # Most trips carry one zone.
