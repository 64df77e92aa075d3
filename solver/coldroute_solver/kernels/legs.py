"""The length, time and fuel of a leg."""

import math

import numpy as np
from numpy.typing import NDArray

from coldroute_solver.kernels.instance import Array, Rules, Travel, Truck
from coldroute_solver.kernels.jit import entry, inlined
from coldroute_solver.network import EARTH_RADIUS_KM
from coldroute_solver.physics import MEET_FASTEST_KMH, MEET_SLOWEST_KMH


@inlined
def straight_km(travel: Travel, origin: int, destination: int) -> float:
    if travel.anywhere in (origin, destination):
        return 0.0
    a, b = travel.points[origin], travel.points[destination]
    km = math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2 + (a.z - b.z) ** 2)
    if travel.on_earth:
        sine = km * (0.5 / EARTH_RADIUS_KM)
        km = (
            km * (1 + sine * sine * (1 / 6))
            if sine < 0.01
            else 2 * EARTH_RADIUS_KM * math.asin(min(sine, 1.0))
        )
    km *= travel.detour
    if travel.round_to:
        km = np.floor(km * travel.round_to + travel.round_up_from) * (1 / travel.round_to)
    return np.float64(np.float32(km))


@inlined
def km_from(travel: Travel, origin: int, destination: int) -> float:
    if travel.tabled:
        return np.float64(travel.km[origin, destination])
    return straight_km(travel, origin, destination)


@inlined
def km_into(travel: Travel, destination: int, origin: int) -> float:
    if travel.tabled:
        return np.float64(travel.km_into[destination, origin])
    return straight_km(travel, origin, destination)


@inlined
def hours_of(travel: Travel, origin: int, destination: int, km: float) -> float:
    if travel.one_speed:
        return km * travel.pace
    return np.float64(travel.hours[origin, destination])


@inlined
def _at_speed(curve: Array[float], kmh: float) -> float:
    pace = 1 / kmh
    return (
        curve[0] + kmh * (curve[1] + kmh * (curve[2] + kmh * curve[3])) + (curve[4] + curve[5] * pace) * pace
    )


@inlined
def leg_cost(rules: Rules, truck: Truck, km: float, hours: float) -> tuple[float, float]:
    """Of driving it empty, and of each kilo carried along it."""
    if not truck.minds_speed:
        return km * truck.per_km, km * truck.per_kg_km
    kmh = min(max(km / hours, MEET_SLOWEST_KMH), MEET_FASTEST_KMH) if hours > 0 else 50.0
    empty = _at_speed(truck.fuel_empty, kmh)
    laden = empty * (_at_speed(truck.fuel_ratio, kmh) - 1) + truck.fuel_surplus
    return km * (
        truck.running_per_km + empty * rules.per_litre
    ), km * laden * rules.per_litre / truck.capacity


@entry
def fill_straight_table(travel: Travel, table: NDArray[np.float32]) -> None:
    for origin in range(len(table)):
        for destination in range(len(table)):
            table[origin, destination] = straight_km(travel, origin, destination)
