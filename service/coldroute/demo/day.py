"""A day played through a broker, the daemon and simulated trucks in one process."""

import asyncio
from collections.abc import Sequence
from contextlib import AsyncExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from coldroute.daemon.clock import Clock, FastClock
from coldroute.daemon.runner import FleetRunner
from coldroute.daemon.settings import Settings
from coldroute.demo.broker import embedded_broker
from coldroute.demo.radios import Radio, mqtt_radio
from coldroute.demo.scenarios import Scenario, Stage
from coldroute.demo.screen import Screen
from coldroute.demo.trucks import Trucks
from coldroute.serving import running
from coldroute_schemas.events import Event
from coldroute_schemas.plan import Plan
from coldroute_schemas.service_day import ServiceDay
from coldroute_solver.settings import Search

_SLICE_SECONDS = 180
_GPS_SECONDS = 120
_POLL_SECONDS = 0.1
_LAST_PUSH_SECONDS = 1.5


async def play(scenario: Scenario, screen: Screen, speed: float, http: tuple[str, int]) -> Plan:
    """The day as it was driven."""
    problem = scenario.problem
    assert problem.date is not None
    day = ServiceDay(problem, problem.date)
    clock = FastClock(day.opens, speed)
    search = Search(seconds=min(1.0, 0.6 * _SLICE_SECONDS / speed))
    trucks = Trucks([problem], clock, _GPS_SECONDS, lambda news: screen.tell(day.stamp(clock.now()), news))
    async with AsyncExitStack() as stack:
        state = Path(stack.enter_context(TemporaryDirectory(prefix="coldroute-demo-")))
        broker = await stack.enter_async_context(embedded_broker())
        radio = await stack.enter_async_context(mqtt_radio(broker, [problem.fleet]))
        settings = Settings(mqtt=broker, http=http, state=state, slice_seconds=_SLICE_SECONDS, search=search)
        daemon = await stack.enter_async_context(running(settings, [problem], clock))
        tasks = await stack.enter_async_context(asyncio.TaskGroup())
        await daemon.ready()
        await screen.open(daemon.url, f"mqtt://{broker}")
        driving = tasks.create_task(trucks.run(radio))
        clock.run()
        stage = Stage(day, clock, trucks, daemon.fleets[problem.fleet])
        ordering = tasks.create_task(_send_when_due(scenario.events, stage, radio, screen))
        mishaps = [tasks.create_task(mishap(stage)) for mishap in scenario.mishaps]
        plan = await _watch(stage.runner, day, clock, screen, ordering)
        await asyncio.sleep(_LAST_PUSH_SECONDS)  # So that the page, too, shows the day's end.
        for task in (driving, *mishaps):
            task.cancel()
    return plan


async def _send_when_due(events: Sequence[Event], stage: Stage, radio: Radio, screen: Screen) -> None:
    for event in events:
        await stage.wait_until(due := stage.day.instant(event.time))
        await radio.send([event])
        screen.tell(stage.day.stamp(due), event)


async def _watch(
    runner: FleetRunner, day: ServiceDay, clock: Clock, screen: Screen, ordering: asyncio.Task[None]
) -> Plan:
    """Shows the progress until everything planned has been driven, or the depot closes."""
    plan, told, alerted = runner.status.last.plan, 0, set[str]()
    while (status := await runner.status.current()).date == day.date:
        plan, figures = status.plan, status.figures
        screen.show_progress(day.stamp(clock.now()), figures)
        for time, refusal in runner.refusals[told:]:
            screen.tell(day.stamp(time), refusal)
            told += 1
        for alert in (alert for alert in status.alerts if alert.cause not in alerted):
            screen.tell(day.stamp(clock.now()), alert)
            alerted.add(alert.cause)
        is_out = any(figures.vehicles.get(state) for state in ("driving", "serving", "returning"))
        is_open = any(figures.orders.get(state) for state in ("pending", "planned", "aboard"))
        is_priced = abs(plan.cost.total - figures.incurred_today.total) < 0.01  # The plan lags by a slice.
        if ordering.done() and is_priced and not is_out and not is_open:
            break
        await asyncio.sleep(_POLL_SECONDS)
    return plan
