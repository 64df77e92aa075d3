"""What was found, in the units that people use."""

import calendar
import datetime as dt
from collections import Counter

import numpy as np
from pydantic import BaseModel

from coldroute.history.learning import Findings
from coldroute.history.validation import Score, Times
from coldroute.live.state.setup import Setup
from coldroute_schemas.resolving import ResolvedOrder, orders_on
from coldroute_schemas.service_day import ServiceDay
from coldroute_schemas.site import Site
from coldroute_solver.learnt import Forecast, Timing, door_key
from coldroute_solver.morning import slowdown_of
from coldroute_solver.network import Place, place_of

_USUAL_LEG = 15 * 60.0


class Check(BaseModel):
    """The mean absolute error on held-out days."""

    what: str
    unit: str
    samples: int
    file_error: float
    learnt_error: float
    is_used: bool


class Pace(BaseModel):
    days: list[str]
    slowdown: dict[str, float]
    """As a fleet file would state it, with the file's own rush hours in it."""


class Door(BaseModel):
    door: str
    visits: int
    stated_minutes: float
    minutes: float
    spread: float


class Hour(BaseModel):
    hour: str
    orders: float
    kg: float


class Summary(BaseModel):
    fleet: str
    date: dt.date
    days: list[dt.date]
    events: int
    left_out: dict[str, int]
    held_out: list[Check]
    driving: list[Pace] = []
    service_factor: float | None = None
    spreads: dict[str, float] = {}
    """Standard deviations as shares of the mean: of a quarter of an hour's `leg`, a `service` and a `day`."""
    doors: list[Door] = []
    """Those that differ most from their stated time come first."""
    orders: list[Hour] = []
    """Placed in each hour of a day like this one."""
    remarks: list[str]


def summary_of(findings: Findings) -> Summary:
    setup, times, demand = Setup(findings.problem), findings.times, findings.demand
    left_out = sum((Counter(day.left_out) for day in findings.days), Counter[str]())
    left_out["legs and stops with a pause or a fault in them"] = times.outliers if times else 0
    summary = Summary(
        fleet=findings.problem.fleet,
        date=findings.date,
        days=[day.date for day in findings.days],
        events=sum(day.events for day in findings.days),
        left_out=+left_out,
        held_out=[_check(score, "min") for score in (times.scores if times else ())],
        remarks=[*findings.remarks, *_advice(findings)],
    )
    if times:
        timing = times.timing
        summary.driving = _paces(setup, timing, findings.date) if times.parts.driving else []
        summary.service_factor = timing.service if times.parts.service else None
        leg = timing.spread(1).variance(_USUAL_LEG) ** 0.5 / _USUAL_LEG
        spreads = {"leg": leg, "service": times.service_spread, "day": timing.day_spread}
        summary.spreads = {name: round(share, 3) for name, share in spreads.items()}
        summary.doors = _doors(setup, times, findings.date)
    if demand and demand.score.samples:
        summary.held_out.append(_check(demand.score, "orders"))
        summary.orders = _hours(demand.forecast, setup.hours(findings.date))
    return summary


def _check(score: Score, unit: str) -> Check:
    errors = {"file_error": round(score.by_file, 2), "learnt_error": round(score.learnt, 2)}
    return Check(what=score.what, unit=unit, samples=score.samples, is_used=score.is_used, **errors)


def _advice(findings: Findings) -> list[str]:
    problem, demand, advice = findings.problem, findings.demand, []
    if findings.times and not problem.on_time_share:
        advice.append("To plan with these times, set on_time_share in the fleet file, such as 0.95.")
    if demand and demand.score.samples and demand.score.is_used and not problem.holds_trips:
        advice.append("To let trips wait for such orders, set the depot's max_hold_minutes.")
    if findings.days and not findings.times and not problem.on_time_share:
        advice.append("Too few days have positions or confirmations to learn times from.")
    return advice


def _paces(setup: Setup, timing: Timing, date: dt.date) -> list[Pace]:
    alike: dict[tuple[tuple[str, float], ...], list[str]] = {}
    for weekday in range(7):
        hours = setup.hours(date + dt.timedelta(days=weekday - date.weekday()))
        slowdown = timing.slowdown(slowdown_of(setup.problem, hours), hours)
        instants = [hours.opens, *(at for at, _ in slowdown.changes if hours.opens < at < hours.closes)]
        steps = tuple((f"{hours.stamp(at):%H:%M}", round(slowdown.factor_at(at), 2)) for at in instants)
        alike.setdefault(steps, []).append(calendar.day_abbr[weekday])
    return [Pace(days=days, slowdown=dict(steps)) for steps, days in alike.items()]


def _doors(setup: Setup, times: Times, date: dt.date) -> list[Door]:
    """By the name of a site or an order there, or else by their coordinates."""
    named: list[ResolvedOrder | Site] = [*orders_on(setup.problem, date), *setup.problem.sites]
    names = {door_key(place_of(each.location)): each.name or each.id for each in named}
    samples = times.samples.where(times.samples.door >= 0)
    visits = np.bincount(samples.door)
    stated, learnt = (
        np.bincount(samples.door, s) / 60 for s in (samples.stated, samples.expected(times.timing).service)
    )
    doors = [
        Door(
            door=names.get(key) or _coordinates(setup, key),
            visits=visits[number],
            stated_minutes=round(stated[number] / visits[number], 1),
            minutes=round(learnt[number] / visits[number], 1),
            spread=times.timing.doors[key].spread,
        )
        for number in np.flatnonzero(visits).tolist()
        if (key := samples.door_keys[number]) in times.timing.doors
    ]
    return sorted(doors, key=lambda door: -abs(door.minutes - door.stated_minutes))


def _coordinates(setup: Setup, key: str) -> str:
    location = setup.geometry.location(Place(*map(float, key.split(","))))
    return ", ".join(f"{name} {value:.10g}" for name, value in location)


def _hours(forecast: Forecast, hours: ServiceDay) -> list[Hour]:
    orders, kg, days = Counter[int](), dict[int, float](), len(forecast.days)
    for placed, job in (order for day in forecast.days for order in day):
        orders[hour := int((placed - hours.midnight) // 3600)] += 1
        kg[hour] = kg.get(hour, 0.0) + job.kg
    return [
        Hour(
            hour=f"{hour % 24:02}:00", orders=round(orders[hour] / days, 1), kg=round(kg.get(hour, 0) / days)
        )
        for hour in range(min(orders), max(orders) + 1)
    ]
