"""Where a truck stood still, from a whole day of its fixes at once."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coldroute.live.state.geometry import Geometry
from coldroute_schemas.service_day import Span
from coldroute_solver.network import Place

_THINNED_TO = 30.0
"""Seconds. Between closer fixes, noise hides whether a truck moves."""
_STILL_METRES, _CRAWL_METRES = 60.0, 150.0
_LAST_METRES = 6.0
"""The seconds in which a truck is still driving, but near enough to pass for standing."""
_USUAL_GAP, _LONGEST_GAP = 150.0, 6 * 60.0


class Stay(NamedTuple):
    place: Place
    since: float
    until: float
    """Its first fix and its last."""
    arrives: float | None
    leaves: float | None
    """Halfway to the fix before it, and to the one after. None beside a gap."""


class Trace(NamedTuple):
    stays: list[Stay]
    gaps: list[Span]
    """Silences after which the truck was elsewhere."""


def trace_of(fixes: Sequence[float], geometry: Geometry, depot: Place, top_speed: float) -> Trace:
    """`fixes` are a time, an x and a y, over and over, in any order."""
    rows = np.array(fixes).reshape(-1, 3)
    rows = rows[np.isfinite(rows).all(axis=1)]
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    rows = rows[np.unique(rows[:, 0] // _THINNED_TO, return_index=True)[1]]
    scale = np.array(geometry.metres_per_unit(depot))
    if len(rows) >= 3:
        rows = rows[~_are_jumps(rows[:, 0], rows[:, 1:] * scale, top_speed)]
    if len(rows) < 3:
        return Trace([], [])
    times, metres = rows[:, 0], rows[:, 1:] * scale
    pauses, is_still = np.diff(times), _lengths(np.diff(metres, axis=0)) <= _STILL_METRES
    is_gap = ~is_still & (pauses > min(max(_USUAL_GAP, 2.5 * float(np.median(pauses))), _LONGEST_GAP))

    def edge(step: int, inwards: float) -> float | None:
        is_seen = 0 <= step < len(pauses) and not is_gap[step]
        return times.item(step) + pauses.item(step) / 2 + inwards if is_seen else None

    runs = np.flatnonzero(np.diff(is_still, prepend=False, append=False)).reshape(-1, 2).tolist()
    stays = [
        Stay(
            Place(*rows[a : b + 1, 1:].mean(axis=0).tolist()),
            times.item(a),
            times.item(b),
            edge(a - 1, _LAST_METRES),
            edge(b, -_LAST_METRES),
        )
        for a, b in runs
        if math.dist(metres[a], metres[b]) <= _CRAWL_METRES
    ]
    return Trace(stays, list(zip(times[:-1][is_gap].tolist(), times[1:][is_gap].tolist(), strict=True)))


def _are_jumps(
    times: NDArray[np.float64], metres: NDArray[np.float64], top_speed: float
) -> NDArray[np.bool_]:
    """Single fixes that are out of reach of both neighbours, or away from a place where those agree."""
    steps, pauses = _lengths(np.diff(metres, axis=0)), np.diff(times)
    too_quick = steps > _CRAWL_METRES + top_speed * pauses
    is_back = _lengths(metres[2:] - metres[:-2]) <= _STILL_METRES
    is_away = np.minimum(steps[:-1], steps[1:]) > _STILL_METRES
    return np.asarray(np.r_[False, (too_quick[:-1] & too_quick[1:]) | (is_back & is_away), False])


def _lengths(steps: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.asarray(np.hypot(steps[:, 0], steps[:, 1]))
