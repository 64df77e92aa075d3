"""Simulated trucks that hear their routes over a radio, drive them, and report back."""

import asyncio
from collections.abc import Callable, Sequence

from pydantic import ValidationError

from coldroute.daemon.clock import Clock
from coldroute.demo.radios import Radio
from coldroute.simulation.driver import Driver
from coldroute_schemas.events import Event, VehicleDelayed
from coldroute_schemas.plan import RouteMessage
from coldroute_schemas.problem import Problem
from coldroute_solver.network import offline_network

_TICK_SECONDS = 0.1


class Trucks:
    """Every vehicle of some fleets. `on_news` is told each route that comes and each event that goes."""

    def __init__(
        self,
        problems: Sequence[Problem],
        clock: Clock,
        gps_seconds: float,
        on_news: Callable[[RouteMessage | Event], None] = lambda _: None,
    ) -> None:
        self._clock, self._on_news = clock, on_news
        self._unsent: list[Event] = []
        self._drivers: dict[tuple[str, str], Driver] = {}
        for problem in problems:
            network = offline_network(problem)
            for vehicle in problem.vehicles_by_id():
                driver = Driver(problem, vehicle, network, clock.now(), gps_seconds=gps_seconds)
                self._drivers[problem.fleet, vehicle] = driver

    def driver(self, fleet: str, vehicle: str) -> Driver:
        return self._drivers[fleet, vehicle]

    def hold_up(self, delay: VehicleDelayed) -> None:
        """Its driver reports it."""
        self.driver(delay.fleet, delay.vehicle).delay(delay.minutes * 60)
        self._unsent.append(delay)

    async def run(self, radio: Radio) -> None:
        """Until it is cancelled or the radio fails. With a new radio, the trucks carry on."""
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._listen(radio))
            tasks.create_task(self._drive(radio))

    async def _listen(self, radio: Radio) -> None:
        async for payload in radio.routes():
            try:
                route = RouteMessage.model_validate_json(payload)
            except ValidationError:
                continue  # Such as the empty message that clears a retained route.
            if driver := self._drivers.get((route.fleet, route.vehicle)):
                self._unsent += driver.drive(self._clock.now())
                driver.receive(route)
                self._on_news(route)

    async def _drive(self, radio: Radio) -> None:
        while True:
            now = self._clock.now()
            self._unsent += [event for driver in self._drivers.values() for event in driver.drive(now)]
            batch = self._unsent.copy()
            await radio.send(batch)
            del self._unsent[: len(batch)]
            for event in batch:
                self._on_news(event)
            await asyncio.sleep(_TICK_SECONDS)
