"""The daemon's own memory and its store over a week of 1,000 orders a day, on a fast clock.

    python -m benchmarks.daemon_week

The daemon has a process to itself. Simulated trucks drive its routes through mosquitto.
"""

import argparse
import asyncio
import datetime as dt
import json
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path

import httpx
import psutil

from benchmarks.tables import print_table
from benchmarks.works import CITY
from coldroute.cli.search_options import warm_up_solver
from coldroute.daemon.clock import FastClock
from coldroute.daemon.settings import Settings
from coldroute.demo.radios import mqtt_radio
from coldroute.demo.trucks import Trucks
from coldroute.store.database import FILE_NAME
from coldroute.transports.access import MqttAccess
from coldroute_schemas.checks import parse_problem
from coldroute_schemas.events import OrderCreated
from coldroute_schemas.problem import Problem
from coldroute_schemas.service_day import ServiceDay
from coldroute_solver.settings import Search
from tests.servers.mosquitto import Mosquitto
from tests.servers.process import free_port, is_listening, wait_for

DAY = 86_400
RETENTION_DAYS = 2
START_SECONDS = 30
"""Real time for the daemon to start in, before the first day opens."""


async def play_day(
    settings: Settings, problem: Problem, day: ServiceDay, clock: FastClock, pid: int
) -> list[str]:
    """The orders come the evening before."""
    stamp = day.stamp(clock.now()).isoformat()
    orders = [order.model_copy(update={"date": day.date}) for order in problem.orders]
    events = [
        OrderCreated(
            type="order.created", id=f"{day.date}/{order.id}", fleet=problem.fleet, time=stamp, order=order
        )
        for order in orders
    ]
    process, peak, plan = psutil.Process(pid), 0, {"routes": []}
    url = _url(settings, f"api/fleets/{problem.fleet}/plan")
    async with (
        mqtt_radio(settings.mqtt, [problem.fleet]) as radio,
        httpx.AsyncClient(trust_env=False, timeout=120) as http,
    ):
        await radio.send(events)
        await asyncio.sleep(max(0, day.opens - 3600 - clock.now()) / clock.rate)
        async with mqtt_radio(settings.mqtt, [problem.fleet]) as cabs:
            driving = asyncio.create_task(Trucks([problem], clock, gps_seconds=120).run(cabs))
            while clock.now() < day.closes + 3600:
                await asyncio.sleep(0.5)
                peak = max(peak, process.memory_info().rss)
                if (latest := (await http.get(url)).json()).get("date") == str(day.date):
                    plan = latest
            driving.cancel()
            await asyncio.gather(driving, return_exceptions=True)
    stops = [stop for route in plan["routes"] for trip in route["trips"] for stop in trip["stops"]]
    delivered = sum(stop["status"] == "delivered" for stop in stops)
    stored = (settings.state / FILE_NAME).stat().st_size
    return [str(day.date), str(delivered), f"{peak / 1e6:.0f}", f"{stored / 1e6:.1f}"]


def _url(settings: Settings, path: str) -> str:
    return "http://{}:{}/{}".format(*settings.http, path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--day-seconds", type=float, default=40, help="real seconds for each day")
    parser.add_argument("--days", type=int, default=7)
    arguments, problem = parser.parse_args(), parse_problem(json.loads(CITY.read_text()))
    days = [ServiceDay(problem, problem.date + dt.timedelta(number)) for number in range(arguments.days)]
    warm_up_solver()
    with (
        tempfile.TemporaryDirectory() as name,
        Mosquitto(Path(name) / "mqtt", "max_queued_messages 100000") as broker,
    ):
        settings = Settings(
            mqtt=MqttAccess.of(broker.url),
            state=Path(name) / "state",
            http=("127.0.0.1", free_port()),
            slice_seconds=900,
            search=Search(seconds=0.1),
            retention_days=RETENTION_DAYS,
        )
        rate = DAY / arguments.day_seconds
        clock = FastClock(days[0].opens - START_SECONDS * rate, rate)
        clock.run()
        (brief := Path(name) / "daemon.pickle").write_bytes(
            pickle.dumps((settings, problem.model_copy(update={"orders": []}), clock))
        )
        daemon = subprocess.Popen([sys.executable, "-m", "benchmarks.fast_daemon", brief])
        try:
            wait_for(lambda: is_listening(settings.http[1]), "the daemon")
            wait_for(
                lambda: httpx.get(_url(settings, "readyz"), trust_env=False, timeout=120).is_success,
                "readiness",
            )
            rows = [asyncio.run(play_day(settings, problem, day, clock, daemon.pid)) for day in days]
        finally:
            daemon.kill()
            daemon.wait()
    print_table(
        ["Day", "Delivered", "Peak MB of the daemon", f"Store MB, {RETENTION_DAYS} days' events"], rows
    )


if __name__ == "__main__":
    main()
