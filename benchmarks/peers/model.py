"""A day in the whole numbers that the peers take, with every cost that any of them can express."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from coldroute_solver.ahnoa.geometry import travel_between
from coldroute_solver.pricing import HOUR, price_per_litre

_LONGEST_DAY = 365 * 24 * HOUR


@dataclass
class Fleet:
    """Trucks that are alike. One that holds a single zone on a trip is given one zone for the day."""

    trucks: list[str]
    capacity: list[int]
    """For each zone and then, where there are several, for all together."""
    window: tuple[int, int]
    max_trips: int
    fixed: int
    per_distance: int
    per_time: int
    per_second_aboard: list[float]
    """For each node: spoilage and cooling, made linear."""


@dataclass
class Model:
    """Node 0 is the depot, and node k is `orders[k - 1]`."""

    orders: list[str]
    distance: np.ndarray
    time: np.ndarray
    loads: list[list[int]]
    service: list[int]
    windows: list[tuple[int, int]]
    is_timed: bool
    reload: int
    fleets: list[Fleet]
    seconds_per_unit: float
    money_per_unit: float


def model_of(task):
    travel, points = travel_between(task.network, [task.depot, *(job.place for job in task.jobs)])
    if travel.tabled:
        km = travel.km.astype(float)
    else:
        km = cdist(points, points) * travel.detour
        km = (
            np.floor(km * travel.round_to + travel.round_up_from) / travel.round_to if travel.round_to else km
        )
    # Benchmark families are whole in units or tenths; anything else is measured in 10 m and seconds.
    scale = next((s for s in (1, 10) if np.allclose(km * s, np.rint(km * s), atol=1e-3)), 100)
    seconds = km * travel.pace * HOUR if travel.one_speed else travel.hours * HOUR
    unit = travel.pace * HOUR / scale if scale < 100 else 1.0
    origin = min(truck.ready for truck in task.trucks)
    horizon = max(truck.ends for truck in task.trucks) - origin

    def when(instant):
        return round(min(max(instant - origin, 0), horizon, _LONGEST_DAY) / unit)

    is_distance_only = all(truck.cost_per_km == 1 and not truck.cost_per_hour for truck in task.trucks)
    money = 1 / scale if is_distance_only else 1e-5
    zones = list(task.zones)
    return Model(
        orders=[job.id for job in task.jobs],
        distance=np.rint(km * scale).astype(np.int64),
        time=np.ceil(seconds / unit - 1e-3).astype(np.int64),
        loads=[_by_zone(zones, {}, 0), *(_by_zone(zones, {job.zone: job.kg}, job.kg) for job in task.jobs)],
        service=[0, *(round(job.service / unit) for job in task.jobs)],
        windows=[(0, when(math.inf)), *((when(job.opens), when(job.closes)) for job in task.jobs)],
        is_timed=horizon < _LONGEST_DAY,
        reload=round(task.trucks[0].depot.reload / unit),
        fleets=[
            _fleet(
                task,
                trucks,
                held,
                (when(trucks[0].ready), when(trucks[0].ends)),
                travel.pace,
                scale,
                unit,
                money,
            )
            for trucks, held in _groups(task)
        ],
        seconds_per_unit=unit,
        money_per_unit=money,
    )


def _by_zone(zones, kg, total):
    return [round(kg.get(zone, 0)) for zone in zones] + [round(total)] * (len(zones) > 1)


def _groups(task):
    """Each kind of truck is dealt out to its zones in proportion to their kilos."""
    kinds, demand = {}, Counter()
    for truck in task.trucks:
        kinds.setdefault(truck.id.rpartition("-")[0] or truck.id, []).append(truck)
    for job in task.jobs:
        demand[job.zone] += job.kg
    for trucks in kinds.values():
        limits = trucks[0].limits_kg
        if trucks[0].mixes_zones:
            yield trucks, limits
            continue
        ends = np.rint(np.cumsum([demand[z] for z in limits]) / sum(demand[z] for z in limits) * len(trucks))
        for zone, start, end in zip(limits, [0, *ends], ends, strict=False):
            if end > start:
                yield trucks[int(start) : int(end)], {zone: limits[zone]}


def _fleet(task, trucks, held, window, pace, scale, unit, money):
    truck = trucks[0]
    per_litre = price_per_litre(task)
    per_km = truck.cost_per_km + per_litre * truck.fuel.litres_per_km(1 / pace, load_share=0.5)
    per_hour = truck.cost_per_hour + per_litre * truck.reefer_l_per_hour * sum(
        task.zones[z].theta for z in held
    )
    keeping = [
        job.worth * task.zones[job.zone].decay_per_hour
        + job.kg * task.zones[job.zone].theta * truck.cooling_cost_per_kg_hour
        for job in task.jobs
    ]
    return Fleet(
        trucks=[truck.id for truck in trucks],
        capacity=_by_zone(list(task.zones), held, truck.capacity_kg),
        window=window,
        max_trips=truck.max_trips,
        fixed=round(truck.dispatch_cost / money),
        per_distance=round(per_km / scale / money),
        per_time=round(per_hour / HOUR * unit / money),
        per_second_aboard=[0.0, *(rate / HOUR for rate in keeping)],
    )
