"""Finds the features that a task uses, so that it pays for no others."""

import math

from coldroute_solver.kernels.instance import IMPOSSIBLE, NEVER, NONE, Records, Rules, Travel
from coldroute_solver.pricing import HOUR, price_per_litre
from coldroute_solver.task import Task

_DETOUR_PER_HOUR_LATE = 20


def rules_for(
    task: Task, nodes: Records, fleet: Records, travel: Travel, kinds: int, longest_row: int
) -> Rules:
    on_the_road, reloads = bool(fleet["start"].any()), bool((fleet["max_trips"] > 1).any())
    lateness = bool((nodes["closes"] < NEVER).any())
    windowed = lateness or _has_windows(nodes, fleet)
    speed_matters = not travel.one_speed and bool(price_per_litre(task) and fleet["fuel_empty"][:, 1:].any())
    priced = lateness or speed_matters or _has_cold_chain_costs(nodes, fleet)
    may_run_out = longest_row * _longest_step(nodes, travel) > (fleet["ends"] - fleet["ready"]).min()
    has_limits = len(task.zones) > 1 or fleet["mixes_zones"].any() or (nodes["pin"] != NONE).any()
    return Rules(
        job_count=len(nodes) - 1 - int((fleet["start"] > 0).sum()),
        timed=bool(priced or windowed or on_the_road or may_run_out),
        priced=priced,
        windowed=windowed,
        lateness=lateness,
        restricted=bool(on_the_road or has_limits),
        speed_matters=speed_matters,
        has_choice_of_trip=kinds > 1 or reloads or on_the_road,
        reload=task.reload / HOUR,
        per_litre=float(price_per_litre(task)),
        late_per_hour=_lateness_rate(task, fleet, travel),
        change_cost=float(task.change_cost),
        least_dispatch=0.0
        if reloads
        else float(fleet["dispatch"][fleet["start"] == 0].min(initial=IMPOSSIBLE)),
        least_per_km=float((fleet["least_per_km"] + fleet["per_hour"] * travel.pace).min()),
    )


def _lateness_rate(task: Task, fleet: Records, travel: Travel) -> float:
    """Only goods aboard can miss a hard window, and a dispatcher would take a long detour to prevent it."""
    driving = (fleet["per_hour"] + fleet["per_km"] / (travel.pace or 1.0)).max()
    return float(task.prices.late_per_hour + (_DETOUR_PER_HOUR_LATE * driving if task.hard_windows else 0))


def _has_windows(nodes: Records, fleet: Records) -> bool:
    first, last = min(0.0, fleet["free_at"].min()), max(fleet["ends"].max(), fleet["open_ends"].max())
    return bool((nodes["opens"] > first).any() or (nodes["deadline"] < last).any())


def _has_cold_chain_costs(nodes: Records, fleet: Records) -> bool:
    rates = [fleet[name] for name in ("per_kg_km", "per_hour", "cooling", "reefer")]
    return any(rate.any() for rate in (*rates, nodes["worth"] * nodes["decay"], nodes["max_aboard"] < NEVER))


def _longest_step(nodes: Records, travel: Travel) -> float:
    """More hours than any leg and its stop can take."""
    km = travel.km.max() if travel.tabled else math.pi / 2 * nodes["depot_km"].max() + 1
    return float((km * travel.pace if travel.one_speed else travel.hours.max()) + nodes["service"].max())
