"""A task's trucks as the kernels read them."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coldroute_solver.ahnoa.frame import Frame
from coldroute_solver.ahnoa.open_trips import Stretch
from coldroute_solver.breaks import Spell
from coldroute_solver.eligibility import may_take, needs_of
from coldroute_solver.kernels import instance as layout
from coldroute_solver.kernels.instance import IMPOSSIBLE, NEVER, Records, Travel, dtype_of
from coldroute_solver.load import NOTHING
from coldroute_solver.pricing import HOUR, least_per_km, price_per_litre
from coldroute_solver.risk_pricing import risk_prices
from coldroute_solver.task import Job, Task, Truck

_TIE_BREAK_PER_KM = 1e-7
"""Where driving is free, the shorter of two equal plans is still the one that people want."""


def encode_trucks(frame: Frame, travel: Travel, stretch: Stretch, profiles: NDArray[np.intp]) -> Records:
    fleet = np.zeros(len(frame.groups), dtype_of(layout.Truck))
    fleet["profile"] = profiles
    for record, (truck, *_) in zip(fleet, frame.groups, strict=True):
        _encode_limits(record, frame, truck)
        _encode_rates(record, frame.task, truck, travel)
        if (duty := truck.duty_so_far()) and truck.paid_until is not None:
            record["is_paid"], record["paid_until"] = True, frame.hours(truck.paid_until)
            record["began"], record["free_at"] = frame.hours(duty.began), frame.hours(duty.until)
            record["dispatch"], record["max_duty"] = 0.0, IMPOSSIBLE
        if trip := truck.open_trip:
            record["is_out"], record["start"] = True, frame.virtual_depots[truck.id]
            record["free_at"], record["departed"] = frame.hours(trip.free_at), frame.hours(trip.departed)
            record["open_ends"] = frame.hours(stretch.ends.get(truck.id, truck.last_return)) + frame.slack
            record["cargo_kg"], record["pickups_kg"] = trip.goods.kg, trip.pickups.kg
            record["is_sealed"], record["is_overrun"] = not frame.task.bulk, truck.id in stretch.overrun
    return _for_each_truck(frame, fleet)


def _encode_limits(record: Any, frame: Frame, truck: Truck) -> None:
    record["capacity"], record["mixes_zones"] = truck.capacity_kg, truck.mixes_zones
    record["start"] = record["depot"] = frame.homes[truck.depot.place]
    record["end"], record["reload"] = frame.homes[truck.end_of_trip(is_last=True)], truck.depot.reload / HOUR
    record["ready"], record["last_return"] = frame.hours(truck.ready), frame.hours(truck.last_return)
    record["ends"], record["free_at"] = record["last_return"] + frame.slack, -NEVER
    trips = min(truck.max_trips, len(frame.jobs) + 1) if truck.ready <= truck.last_return else 0
    record["max_trips"] = max(trips, truck.open_trip is not None)
    record["max_stops"] = min(truck.stops_left, len(frame.jobs))
    record["max_duty"] = min(truck.max_duty / HOUR + frame.slack, IMPOSSIBLE)
    record["break_count"], record["rests_after_duty"] = len(truck.breaks), truck.rests_after_duty
    record["minds_first_departure"] = truck.minds_its_first_departure


def _encode_rates(record: Any, task: Task, truck: Truck, travel: Travel) -> None:
    kmh, per_litre = 1 / travel.pace if travel.pace else 50.0, price_per_litre(task)
    empty, full = truck.fuel.litres_per_km(kmh, 0), truck.fuel.litres_per_km(kmh, 1)
    tie_break = _TIE_BREAK_PER_KM if truck.cost_per_km + empty * per_litre == 0 else 0.0
    record["running_per_km"] = running = truck.cost_per_km + tie_break
    record["per_km"] = record["least_per_km"] = running + empty * per_litre
    record["per_kg_km"] = (full - empty) * per_litre / truck.capacity_kg
    if (task.slowdown or not travel.one_speed) and per_litre and any(truck.fuel.empty[1:]):
        record["minds_speed"], record["least_per_km"] = True, least_per_km(task, truck)
    record["fuel_empty"], record["fuel_ratio"], record["fuel_surplus"] = truck.fuel
    record["per_hour"], record["cooling"] = truck.cost_per_hour, truck.cooling_cost_per_kg_hour
    record["reefer"], record["dispatch"] = truck.reefer_l_per_hour * per_litre, truck.dispatch_cost
    if task.spread:
        record["risk_per_hour_late"], record["undue_risk"] = risk_prices(task, truck)


def encode_holds(frame: Frame) -> Records:
    """After the zones comes one for the jobs that only pick up, which any trip holds."""

    def hold(truck: Truck, zone: str) -> tuple[float, ...]:
        limit, trip = truck.limits_kg.get(zone, -1.0), truck.open_trip
        if trip and (cargo := trip.cargo.get(zone)):
            cooled_until = frame.hours(trip.departed + cargo.cooled)
            return limit, cargo.kg, cargo.exposure, cargo.decay_per_hour, cooled_until
        return limit, -1.0, 0.0, 0.0, 0.0

    holds = [
        [*(hold(t, zone) for zone in frame.zones), (t.capacity_kg, 0, 0, 0, 0)] for t, *_ in frame.groups
    ]
    return _for_each_truck(frame, np.array(holds, dtype_of(layout.Hold)))


def encode_spaces(frame: Frame, units: Sequence[str], stretch: Stretch) -> Records:
    spaces = np.zeros((len(frame.groups), len(units)), dtype_of(layout.Space))
    for row, (truck, *_) in zip(spaces, frame.groups, strict=True):
        limits, peak = dict(truck.capacity.amounts()), stretch.loads.get(truck.id, NOTHING)
        aboard = truck.open_trip.goods + truck.open_trip.pickups if truck.open_trip else NOTHING
        for number, unit in enumerate(units):
            limit = limits.get(unit, IMPOSSIBLE)
            row[number] = limit, max(limit, peak.amount(unit)), aboard.amount(unit)
    return _for_each_truck(frame, spaces)


def encode_breaks(frame: Frame) -> Records:
    most = max(len(group[0].breaks) for group in frame.groups)
    breaks = np.zeros((len(frame.groups), most), dtype_of(layout.BreakRule))
    for row, (truck, *_) in zip(breaks, frame.groups, strict=True):
        duty = truck.duty_so_far()
        for number, rule in enumerate(truck.breaks):
            spell = (
                duty.spells[number] if duty and duty.spells else Spell(duty.began if duty else truck.ready)
            )
            window = frame.hours(rule.opens), frame.hours(rule.closes)
            limits = min(rule.after_driving / HOUR, IMPOSSIBLE), min(rule.after_duty / HOUR, IMPOSSIBLE)
            so_far = frame.hours(spell.since), spell.driven / HOUR, spell.has_rested
            row[number] = rule.length / HOUR, *window, *limits, *so_far
    return _for_each_truck(frame, breaks)


def who_may_take_what(frame: Frame) -> tuple[NDArray[np.bool_], NDArray[np.intp]]:
    """A table by profile and node, and the profile of each group of trucks."""
    examples: dict[Hashable, tuple[int, Job]] = {}
    columns = [examples.setdefault(needs_of(job), (len(examples), job))[0] for job in frame.jobs]
    verdicts = [[may_take(group[0], job) for _, job in examples.values()] for group in frame.groups]
    distinct, profiles = np.unique(np.array(verdicts), axis=0, return_inverse=True)
    table = np.ones((len(distinct), len(frame.places)), np.bool_)
    table[:, 1 : len(frame.jobs) + 1] = distinct[:, columns]
    return table, profiles.ravel()


def _for_each_truck(frame: Frame, by_group: Records) -> Records:
    return np.repeat(by_group, [len(group) for group in frame.groups], axis=0)
