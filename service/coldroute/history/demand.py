"""When, where and how much is ordered during a day: the orders of past days like it, moved onto today."""

import datetime as dt
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from coldroute.history.digests import Digest
from coldroute.history.validation import FEWEST_DAYS, Score
from coldroute.live.state.setup import Setup
from coldroute_schemas.problem import RoadTravel
from coldroute_schemas.resolving import resolve_order
from coldroute_solver.learnt import Forecast, Timing
from coldroute_solver.morning import job_of
from coldroute_solver.task import PastOrder

_MOST_DAYS, _ENOUGH_DAYS, _MOST_ORDERS = 30, 5, 15_000
_MOST_PLACES_ON_ROADS = 200
"""A road server is asked about so many past doors. Other past orders move to the nearest of them."""


class Demand(NamedTuple):
    forecast: Forecast
    score: Score
    """Of the number of orders still to come, hour by hour. The fleet file expects none."""


def learn_demand(
    setup: Setup, digests: Sequence[Digest], date: dt.date, timing: Timing | None
) -> Demand | None:
    """None where too few days have orders."""
    days = [digest for digest in digests if digest.order_count]
    alike = [day for day in days if (day.date.weekday() >= 5) == (date.weekday() >= 5)]
    days = (alike if len(alike) >= FEWEST_DAYS else days)[-_MOST_DAYS:]
    while len(days) > _ENOUGH_DAYS and sum(len(day.late_orders) for day in days) > _MOST_ORDERS:
        del days[0]
    if len(days) < FEWEST_DAYS:
        return None
    hours = setup.hours(date)
    forecast = Forecast(
        date, [_moved(setup, day, date, timing) for day in days], hours.opens - setup.longest_loading
    )
    if isinstance(setup.problem.travel, RoadTravel):
        forecast = _on_few_places(setup, forecast)
    return Demand(forecast, _score(forecast, hours.closes))


def _moved(setup: Setup, digest: Digest, date: dt.date, timing: Timing | None) -> list[PastOrder]:
    """Without the orders that the fleet file would now refuse."""
    problem, hours, orders = setup.problem, setup.hours(date), []
    for seconds, order in digest.late_orders:
        placed = hours.midnight + seconds
        if placed <= min(hours.cutoff_for(None), hours.closes) and not any(
            setup.check.objections(order, hours)
        ):
            job = job_of(resolve_order(order, problem), problem, hours)
            orders.append(PastOrder(placed, timing.job(job) if timing else job))
    return orders


def _on_few_places(setup: Setup, forecast: Forecast) -> Forecast:
    counts = Counter(order.job.place for day in forecast.days for order in day)
    if not (places := [place for place, _ in counts.most_common(_MOST_PLACES_ON_ROADS)]):
        return forecast
    scale = np.array(setup.geometry.metres_per_unit(places[0]))
    _, found = KDTree(np.array(places) * scale).query(np.array(list(counts)) * scale)
    nearest = {place: places[number] for place, number in zip(counts, found, strict=True)}
    days = [
        [o._replace(job=replace(o.job, place=nearest[o.job.place])) for o in day] for day in forecast.days
    ]
    return replace(forecast, days=days, places=places)


def _score(forecast: Forecast, closes: float) -> Score:
    """Each day is held out in turn."""
    last = max((day[-1].placed for day in forecast.days if day), default=forecast.since)
    hours = np.arange(forecast.since, min(last + 1, closes), 3600)
    placed = ([order.placed for order in day] for day in forecast.days)
    to_come = np.array([len(times) - np.searchsorted(times, hours, "right") for times in placed], float)
    by_others = (to_come.sum(axis=0) - to_come) / (len(to_come) - 1)
    by_file, learnt = float(to_come.mean()), float(np.abs(to_come - by_others).mean())
    return Score("Orders to come", sum(map(len, forecast.days)), by_file, learnt, learnt <= by_file)
