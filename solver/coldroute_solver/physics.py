"""Fuel, cooling and decay: sections 2.2 to 2.4 of the paper."""

from functools import cache
from typing import NamedTuple

from coldroute_schemas.problem import LinearFuel, MeetClass, MeetFuel, Zone

MEET_SLOWEST_KMH, MEET_FASTEST_KMH = 10.0, 90.0
_KELVIN = 273
_REFERENCE_INSIDE_C, _REFERENCE_OUTSIDE_C = 6, 25


class SpeedCurve(NamedTuple):
    """constant + linear v + square v^2 + cube v^3 + inverse / v + inverse_square / v^2."""

    constant: float
    linear: float = 0.0
    square: float = 0.0
    cube: float = 0.0
    inverse: float = 0.0
    inverse_square: float = 0.0

    def at(self, kmh: float) -> float:
        constant, linear, square, cube, inverse, inverse_square = self
        rising = kmh * (linear + kmh * (square + kmh * cube))
        return constant + rising + (inverse + inverse_square / kmh) / kmh


# Grams of CO2 for each km when empty (eq. 1), and the full-to-empty ratio on a level road (eq. 2).
# From Hickman's 1999 MEET report, by way of a public implementation.
_MEET: dict[MeetClass, tuple[SpeedCurve, SpeedCurve]] = {
    "3.5-7.5t": (SpeedCurve(110, cube=0.000375, inverse=8702), SpeedCurve(1.27, -0.00235, inverse=-1.33)),
    "7.5-16t": (
        SpeedCurve(871, -16, 0.143, inverse_square=32031),
        SpeedCurve(1.26, cube=-2.03e-7, inverse=-1.14),
    ),
    "16-32t": (SpeedCurve(765, -7.04, cube=0.000632, inverse=8334), SpeedCurve(1.27, inverse=-0.483)),
    "32-40t": (
        SpeedCurve(1576, -17.6, cube=0.00117, inverse_square=36067),
        SpeedCurve(1.43, inverse=-0.916),
    ),
}


class FuelCurves(NamedTuple):
    """Litres for each km: `empty` with no load, `empty * ratio + surplus` when full, linear between."""

    empty: SpeedCurve
    ratio: SpeedCurve
    surplus: float

    def litres_per_km(self, kmh: float, load_share: float) -> float:
        if not MEET_SLOWEST_KMH <= kmh <= MEET_FASTEST_KMH:
            kmh = min(max(kmh, MEET_SLOWEST_KMH), MEET_FASTEST_KMH)
        empty = self.empty.at(kmh)
        return empty + load_share * (empty * (self.ratio.at(kmh) - 1) + self.surplus)


@cache
def least_litres_per_km(fuel: FuelCurves) -> float:
    """Empty, at the thriftiest speed."""
    return min(fuel.litres_per_km(kmh, 0) for kmh in range(int(MEET_SLOWEST_KMH), int(MEET_FASTEST_KMH) + 1))


def fuel_curves(fuel: LinearFuel | MeetFuel, co2_kg_per_l: float) -> FuelCurves:
    """Both fuel models in one form."""
    if isinstance(fuel, LinearFuel):
        surplus = (fuel.full_l_per_100km - fuel.empty_l_per_100km) / 100
        return FuelCurves(SpeedCurve(fuel.empty_l_per_100km / 100), SpeedCurve(1.0), surplus)
    grams, ratio = _MEET[fuel.weight_class]
    return FuelCurves(SpeedCurve(*(term / 1000 / co2_kg_per_l for term in grams)), ratio, 0.0)


def cop(inside_c: float, outside_c: float) -> float:
    """The ideal coefficient of performance of a cooler."""
    return (_KELVIN + inside_c) / (outside_c - inside_c)


def theta(setpoint_c: float, ambient_c: float) -> float:
    """Cooling effort, relative to holding 6 C at 25 C outside (the paper's Table 1)."""
    if ambient_c <= setpoint_c:
        return 0.0
    return cop(_REFERENCE_INSIDE_C, _REFERENCE_OUTSIDE_C) / cop(setpoint_c, ambient_c)


def decay_per_hour(zone: Zone, temperature_c: float) -> float:
    """The zone's rate of decay at a temperature, by the Q10 rule."""
    reference_c = zone.setpoint_c if zone.decay_reference_c is None else zone.decay_reference_c
    return zone.decay_per_hour * float(zone.q10 ** ((temperature_c - reference_c) / 10))
