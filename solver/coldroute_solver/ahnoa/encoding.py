"""Turns a task into the kernels' arrays."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from coldroute_solver.ahnoa import geometry
from coldroute_solver.ahnoa.features import rules_for
from coldroute_solver.ahnoa.open_trips import starting_trips, stretch_limits
from coldroute_solver.kernels import instance as layout
from coldroute_solver.kernels.instance import NEVER, NONE, Instance, Records, dtype_of
from coldroute_solver.kernels.workspace import UNASSIGNED, Seat
from coldroute_solver.network import StraightNetwork
from coldroute_solver.pricing import HOUR, price_per_litre
from coldroute_solver.reasons import is_on_network
from coldroute_solver.task import Job, Task, Truck

SEAT = dtype_of(Seat)
_NODE, _TRUCK, _HOLD = dtype_of(layout.Node), dtype_of(layout.Truck), dtype_of(layout.Hold)
_TIE_BREAK_PER_KM = 1e-7
"""Where driving is free, the shorter of two equal plans is still the one that people want."""


class Encoding:
    """Job k of `jobs` is node k + 1, and truck k of `trucks` has row k."""

    def __init__(self, task: Task, jobs: Sequence[Job]) -> None:
        self.task, self.jobs = task, jobs
        self.kinds = kinds = _kinds_of_truck(task)
        on_the_road = [truck for truck in task.trucks if truck.open_trip]
        self.trucks = [*(truck for kind in kinds for truck in kind), *on_the_road]
        self._rows = {truck.id: row for row, truck in enumerate(self.trucks)}
        self._zones = {zone: number for number, zone in enumerate(task.zones)}
        self._start = starting_trips(task, {job.id: job for job in self.jobs})
        self.is_warm = any(trip for trips in self._start.values() for trip in trips)
        self._stretch = stretch_limits(task, self._start)
        self._origin = min(truck.ready for truck in task.trucks)
        # Legs are kept in single precision; a limit that is met exactly must still count as met.
        self._slack = min(1e-6 + 2e-7 * self._hours(max(truck.ends for truck in task.trucks)), 1e-4)
        self._per_litre = price_per_litre(task)

        virtual_depots = [truck.open_trip.place for truck in on_the_road if truck.open_trip]
        places = [task.depot, *(job.place for job in self.jobs), *virtual_depots]
        self.travel, self.coordinates = geometry.travel_between(task.network, places)
        self.fleet = self._encode_trucks(first_virtual_depot=len(self.jobs) + 1 - sum(map(len, kinds)))
        self.holds = self._encode_holds()
        self.nodes = self._encode_nodes(len(places))
        self.instance = Instance(
            nodes=self.nodes,
            trucks=self.fleet,
            holds=self.holds,
            kinds=np.cumsum([0, *map(len, kinds)], dtype=np.int32),
            neighbours=geometry.nearest(self.travel, self.coordinates, self._groups()),
            travel=self.travel,
            rules=rules_for(task, self.nodes, self.fleet, self.travel, len(kinds), self.longest_row()),
        )

    def empty_seats(self) -> Records:
        seats = np.zeros(len(self.jobs) + 1, SEAT)
        seats["truck"] = UNASSIGNED
        return seats

    def starting_seats(self) -> Records:
        seats, numbers = self.empty_seats(), {job.id: n for n, job in enumerate(self.jobs, 1)}
        for name, trips in self._start.items():
            row = [job for trip in trips for job in (*trip, None)]
            for position, job in enumerate(row, 1):
                if job is not None:
                    seats[numbers[job.id]] = self._rows[name], position
        return seats

    def km_between(self, a: NDArray[Any], b: NDArray[Any]) -> NDArray[Any]:
        return geometry.km_between(self.travel, self.coordinates, a, b)

    def longest_row(self) -> int:
        """No valid row, nor the start's, has more stops."""
        lightest_first = np.cumsum(np.sort(self.nodes["kg"][1 : len(self.jobs) + 1]))
        room = max(self.fleet["capacity"].max(), self.fleet["cargo_kg"].max())
        trips = int(self.fleet["max_trips"].max())
        jobs = min(len(self.jobs), trips * int(np.searchsorted(lightest_first, room + 1e-6, "right")))
        start = max(sum(len(trip) + 1 for trip in day) for day in self._start.values())
        return max(jobs + trips, start) + 4

    def _hours(self, instant: float) -> float:
        return min(max((instant - self._origin) / HOUR, -NEVER), NEVER)

    def _encode_trucks(self, first_virtual_depot: int) -> Records:
        fleet = np.zeros(len(self.trucks), _TRUCK)
        for row, (record, truck) in enumerate(zip(fleet, self.trucks, strict=True)):
            record["capacity"], record["mixes_zones"] = truck.capacity_kg, truck.mixes_zones
            record["ready"], record["ends"] = self._hours(truck.ready), self._hours(truck.ends) + self._slack
            trips = min(truck.max_trips, len(self.jobs) + 1) if truck.ready <= truck.ends else 0
            record["max_trips"] = max(trips, truck.open_trip is not None)
            self._encode_rates(record, truck)
            if trip := truck.open_trip:
                record["start"] = first_virtual_depot + row
                record["free_at"], record["departed"] = self._hours(trip.free_at), self._hours(trip.departed)
                record["open_ends"] = self._hours(self._stretch.ends.get(truck.id, truck.ends)) + self._slack
                record["cargo_kg"] = sum(cargo.kg for cargo in trip.cargo.values())
                record["sealed"] = not self.task.bulk or truck.id in self._stretch.ends
        return fleet

    def _encode_rates(self, record: Any, truck: Truck) -> None:
        kmh = 1 / self.travel.pace if self.travel.pace else 50.0
        empty, full = truck.fuel.litres_per_km(kmh, 0), truck.fuel.litres_per_km(kmh, 1)
        is_free = truck.cost_per_km + empty * self._per_litre == 0
        record["running_per_km"] = running = _TIE_BREAK_PER_KM if is_free else truck.cost_per_km
        record["per_km"] = running + empty * self._per_litre
        record["per_kg_km"] = (full - empty) * self._per_litre / truck.capacity_kg
        if not self.travel.one_speed:
            empty = min(truck.fuel.litres_per_km(kmh, 0) for kmh in range(10, 91, 10))
        record["least_per_km"] = running + empty * self._per_litre
        record["fuel_empty"], record["fuel_ratio"], record["fuel_surplus"] = truck.fuel
        record["per_hour"], record["cooling"] = truck.cost_per_hour, truck.cooling_cost_per_kg_hour
        record["reefer"] = truck.reefer_l_per_hour * self._per_litre
        if truck.paid_until is None:
            record["dispatch"] = truck.dispatch_cost
        else:
            record["is_paid"], record["paid_until"] = True, self._hours(truck.paid_until)

    def _encode_holds(self) -> Records:
        def hold(truck: Truck, zone: str) -> tuple[float, ...]:
            limit, trip = truck.limits_kg.get(zone, -1.0), truck.open_trip
            if trip and (cargo := trip.cargo.get(zone)):
                cooled_until = self._hours(trip.departed + cargo.cooled)
                return limit, cargo.kg, cargo.exposure, cargo.decay_per_hour, cooled_until
            return limit, -1.0, 0.0, 0.0, 0.0

        return np.array([[hold(truck, zone) for zone in self._zones] for truck in self.trucks], _HOLD)

    def _encode_nodes(self, count: int) -> Records:
        task, jobs, stretch = self.task, self.jobs, self._stretch
        nodes = np.zeros(count, _NODE)
        nodes["opens"], nodes["service"][0] = -NEVER, task.reload / HOUR
        nodes["deadline"] = nodes["closes"] = nodes["max_aboard"] = NEVER
        nodes["pin"] = nodes["carrier"] = nodes["promised"] = NONE
        part, goods = nodes[1 : len(jobs) + 1], [task.zones[job.zone] for job in jobs]
        part["kg"], part["worth"] = [job.kg for job in jobs], [job.worth for job in jobs]
        part["zone"] = [self._zones[job.zone] for job in jobs]
        part["theta"], part["decay"] = [g.theta for g in goods], [g.decay_per_hour for g in goods]
        part["service"] = [job.service / HOUR for job in jobs]
        part["opens"] = self._all_hours(job.opens for job in jobs)
        if task.hard_windows:
            part["deadline"] = self._all_hours(stretch.deadlines.get(job.id, job.closes) for job in jobs)
            part["deadline"] += self._slack
        if task.prices.late_per_hour or stretch.deadlines:
            may_be_late = (not task.hard_windows or job.id in stretch.deadlines for job in jobs)
            part["closes"] = np.where(list(may_be_late), self._all_hours(job.closes for job in jobs), NEVER)
        limits = [stretch.max_aboard.get(job.id, g.max_aboard) for job, g in zip(jobs, goods, strict=True)]
        part["max_aboard"] = np.minimum(np.array(limits) / HOUR + self._slack, NEVER)
        self._encode_ties(part)
        nodes["depot_km"] = 2 * self.km_between(np.arange(count), np.zeros(count, int))
        part["hopeless"] = self._is_hopeless(part)
        part["least_spoilage"] = part["worth"] * part["decay"] / (1 + 2 * part["decay"])
        part["least_cost"] = part["service"] * self.fleet["per_hour"].min()
        return nodes

    def _encode_ties(self, part: Records) -> None:
        rows = cast(dict[str | None, int], self._rows)
        jobs, stretched = self.jobs, self._stretch.deadlines.keys() | self._stretch.max_aboard.keys()
        part["pin"] = [rows.get(job.pin, NONE) for job in jobs]
        part["carrier"] = [rows.get(job.carrier, NONE) for job in jobs]
        if self.task.change_cost:
            part["promised"] = [rows.get(job.promised_to, NONE) for job in jobs]
        part["tied"] = [job.carrier in rows and (not self.task.bulk or job.id in stretched) for job in jobs]
        ranks = [
            (job.carrier is None, (job.carrier or job.promised_to) is None, -job.priority) for job in jobs
        ]
        tiers = {rank: tier for tier, rank in enumerate(sorted(set(ranks)))}
        part["tier"] = [tiers[rank] for rank in ranks]

    def _is_hopeless(self, part: Records) -> NDArray[np.bool_]:
        room = np.maximum(self.holds["limit"], self.holds["cargo_kg"]).max(axis=0)[part["zone"]]
        drive = part["depot_km"] / 2 * self.travel.pace
        is_late = part["deadline"] < (self.fleet["free_at"].min() if self.fleet["start"].any() else drive)
        is_far = (drive > part["max_aboard"]) | (
            np.maximum(drive, part["opens"]) + drive > self.fleet["ends"].max()
        )
        return np.asarray((part["kg"] > room) | is_late | is_far)

    def _all_hours(self, instants: Iterable[float]) -> NDArray[np.float64]:
        return np.clip((np.fromiter(instants, float) - self._origin) / HOUR, -NEVER, NEVER)

    def _groups(self) -> list[NDArray[np.intp]]:
        """Nodes that could share a trip. A virtual depot stands for the spare goods on its truck."""
        jobs, starts = np.arange(1, len(self.jobs) + 1), self.fleet["start"]
        is_sealed_in = self.nodes["tied"][jobs] & self.fleet["sealed"][self.nodes["carrier"][jobs]]
        sealed_in, jobs = jobs[is_sealed_in], jobs[~is_sealed_in]
        carriers = self.nodes["carrier"][sealed_in]
        groups = [sealed_in[carriers == truck] for truck in np.unique(carriers)]
        takes_more = (starts > 0) & ~self.fleet["sealed"]
        if self.fleet["mixes_zones"].any():
            return [*groups, np.concatenate([jobs, starts[takes_more]])]
        return groups + [
            np.concatenate([jobs[self.nodes["zone"][jobs] == zone], starts[takes_more & (held >= 0)]])
            for zone, held in enumerate(self.holds["cargo_kg"].T)
        ]


def plannable_jobs(task: Task) -> list[Job]:
    trucks = {truck.id for truck in task.trucks}
    jobs = [job for job in task.jobs if job.pin is None or job.pin in trucks or job.carrier in trucks]
    if not isinstance(task.network, StraightNetwork):
        jobs = [job for job in jobs if is_on_network(task, job)]
    return [jobs[number] for number in geometry.local_order(task.network, [job.place for job in jobs])]


def _kinds_of_truck(task: Task) -> Sequence[list[Truck]]:
    """The trucks at the depot, grouped so that any of a group will do as well as another."""
    pinned = {job.pin for job in task.jobs}
    kinds: dict[Hashable, list[Truck]] = {}
    for truck in task.trucks:
        if not truck.open_trip:
            kinds.setdefault((truck.kind(), truck.id in pinned and truck.id), []).append(truck)
    return list(kinds.values())
