"""The days that the demo can play."""

import asyncio
from collections.abc import Callable, Coroutine
from pathlib import Path
from typing import NamedTuple

from coldroute.daemon.clock import Clock
from coldroute.daemon.runner import FleetRunner
from coldroute.demo.trucks import Trucks
from coldroute.formats.files import load_events, load_problem
from coldroute_schemas.events import Event, Refusal, VehicleDelayed
from coldroute_schemas.plan import Route
from coldroute_schemas.problem import Problem
from coldroute_schemas.service_day import ServiceDay

_EXAMPLES = Path(__file__).parents[1] / "examples"
_WARMS_PER_MINUTE, _WARMEST_C = 0.12, -6.0


class Stage(NamedTuple):
    day: ServiceDay
    clock: Clock
    trucks: Trucks
    runner: FleetRunner

    async def wait_until(self, instant: float) -> None:
        await asyncio.sleep((instant - self.clock.now()) / self.clock.rate)

    def busiest(self, zone: str) -> str | None:
        """The vehicle with the most stops of a zone ahead."""

        def ahead(route: Route) -> int:
            return sum(
                stop.zone == zone and not stop.locked for trip in route.trips[:1] for stop in trip.stops
            )

        route = max(self.runner.status.last.plan.routes, key=ahead, default=None)
        return route.vehicle if route else None


class Scenario(NamedTuple):
    title: str
    problem: Problem
    events: list[Event]
    mishaps: tuple[Callable[[Stage], Coroutine[None, None, None]], ...] = ()


def paper() -> Scenario:
    title = "The day of Wu et al. (2023): 60 orders, then five changes on the road."
    return Scenario(title, load_problem(_EXAMPLES / "paper" / "day.json"), _events("paper"))


def wholesale() -> Scenario:
    title = "A wholesaler's morning: 72 orders, a warming freezer, a late order and a jam."
    problem = load_problem(_EXAMPLES / "wholesale" / "fleet.toml", _EXAMPLES / "wholesale" / "orders.csv")
    return Scenario(title, problem, _events("wholesale"), (_freezer_fails, _jam))


def _events(folder: str) -> list[Event]:
    return [
        event for event in load_events(_EXAMPLES / folder / "events.jsonl") if not isinstance(event, Refusal)
    ]


async def _freezer_fails(stage: Stage) -> None:
    await stage.wait_until(fails := stage.day.instant("07:00"))
    problem, vehicle = stage.runner.problem, stage.busiest("frozen")
    celsius = setpoint = next(zone.setpoint_c for zone in problem.zones if zone.id == "frozen")
    while vehicle and celsius < _WARMEST_C:
        celsius = setpoint + _WARMS_PER_MINUTE * (stage.clock.now() - fails) / 60
        stage.trucks.driver(problem.fleet, vehicle).temperatures_c = {"frozen": round(celsius, 1)}
        await stage.wait_until(stage.clock.now() + 60)


async def _jam(stage: Stage) -> None:
    await stage.wait_until(begins := stage.day.instant("08:00"))
    if vehicle := stage.busiest("chilled"):
        fleet, time = stage.runner.problem.fleet, stage.day.stamp(begins).isoformat()
        stage.trucks.hold_up(
            VehicleDelayed(
                type="vehicle.delayed", id="jam", fleet=fleet, time=time, vehicle=vehicle, minutes=35.0
            )
        )
