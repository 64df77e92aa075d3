"""Finds the features that a task uses, so that it pays for no others."""

import numpy as np
from numpy.typing import NDArray

from coldroute_solver.ahnoa.frame import Frame
from coldroute_solver.kernels.instance import IMPOSSIBLE, NEVER, Records, Rules, Travel
from coldroute_solver.pricing import HOUR, price_per_litre
from coldroute_solver.task import Spread, Task

_DETOUR_PER_HOUR_LATE = 20


def rules_for(
    frame: Frame,
    nodes: Records,
    fleet: Records,
    travel: Travel,
    may_take: NDArray[np.bool_],
    units: list[str],
    longest_row: int,
) -> Rules:
    task, irregular, barred = frame.task, frame.is_irregular, not may_take.all()
    on_the_road, reloads = bool(fleet["is_out"].any()), bool((fleet["max_trips"] > 1).any())
    lateness, released = bool((nodes["closes"] < NEVER).any()), bool((nodes["ready"] > 0).any())
    windowed = lateness or released or irregular or _has_windows(nodes, fleet)
    priced = lateness or task.spread is not None or _has_cold_chain_costs(nodes, fleet)
    scheduled = bool((fleet["max_duty"] < IMPOSSIBLE).any() or fleet["break_count"].any())
    longest_step = _longest_step(nodes, travel) + fleet["reload"].max()
    may_run_out = longest_row * longest_step > (fleet["ends"] - fleet["ready"]).min()
    has_limits = (
        len(task.zones) > 1 or fleet["mixes_zones"].any() or (fleet["max_stops"] < len(frame.jobs)).any()
    )
    rules = Rules(
        job_count=len(frame.jobs),
        timed=bool(priced or windowed or scheduled or on_the_road or may_run_out),
        priced=priced,
        windowed=windowed,
        unhurried=priced and not (windowed or scheduled or "kg" in units),
        lateness=lateness,
        restricted=bool(on_the_road or has_limits or barred or units),
        barred=barred,
        has_places=len(frame.homes) > 1,
        released=released,
        slowed=bool(task.slowdown),
        irregular=irregular,
        scheduled=scheduled,
        narrowed=bool(released or scheduled or units),
        by_trial=irregular and (priced or scheduled),
        no_zone=frame.no_zone,
        has_choice_of_trip=len(frame.kinds) > 1 or reloads or on_the_road,
        per_litre=float(price_per_litre(task)),
        late_per_hour=_lateness_rate(task, fleet, travel),
        change_cost=float(task.change_cost),
        least_dispatch=0.0 if reloads else float(fleet["dispatch"][~fleet["is_out"]].min(initial=IMPOSSIBLE)),
        least_per_km=float((fleet["least_per_km"] + fleet["per_hour"] * travel.pace).min()),
    )
    return _with_spread(rules, task.spread) if task.spread else rules


def _with_spread(rules: Rules, spread: Spread) -> Rules:
    return rules._replace(
        miss_share=1.0 - spread.on_time_share,
        variance_per_hour=spread.per_second / HOUR,
        leg_spread=float(spread.leg),
        day_spread=float(spread.day),
    )


def is_rough(rules: Rules) -> bool:
    """Whether prices jump, and so estimates are poor. Rush hours with no breaks or duty limit are smooth."""
    return rules.by_trial and (rules.scheduled or not rules.slowed)


def _lateness_rate(task: Task, fleet: Records, travel: Travel) -> float:
    """Only goods aboard can miss a hard window, and a dispatcher would take a long detour to prevent it."""
    driving = (fleet["per_hour"] + fleet["per_km"] / (travel.pace or 1.0)).max()
    rate = max(task.prices.late_per_hour, fleet["risk_per_hour_late"].max())
    return float(rate + (_DETOUR_PER_HOUR_LATE * driving if task.hard_windows else 0))


def _has_windows(nodes: Records, fleet: Records) -> bool:
    first, last = (
        fleet["free_at"][fleet["is_out"]].min(initial=0.0),
        max(fleet["ends"].max(), fleet["open_ends"].max()),
    )
    return bool((nodes["opens"] > first).any() or (nodes["deadline"] < last).any())


def _has_cold_chain_costs(nodes: Records, fleet: Records) -> bool:
    rates = [fleet[name] for name in ("per_kg_km", "per_hour", "cooling", "reefer", "minds_speed")]
    return any(rate.any() for rate in (*rates, nodes["worth"] * nodes["decay"], nodes["max_aboard"] < NEVER))


def _longest_step(nodes: Records, travel: Travel) -> float:
    """More hours than any leg and its stop can take."""
    km = travel.km.max() if travel.tabled else travel.farthest
    return float((km * travel.pace if travel.one_speed else travel.hours.max()) + nodes["service"].max())
