"""What the daemon's benchmarks share: a 1,000-order city whose day is now, and load to put on it."""

import datetime as dt
import json
import math
import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import httpx

from benchmarks.works import CITY
from tests.servers.serve import Serve, event, small_fleet


def city(trucks: int = 100) -> dict:
    """Under a fresh name, and open round the clock in a zone where it is noon."""
    fleet, fresh = json.loads(CITY.read_text()), small_fleet()
    del fleet["date"]
    fleet["depot"] |= {"opens": "00:00", "closes": "23:59"}
    fleet["vehicles"][0]["count"] = trucks
    return fleet | {"fleet": fresh["fleet"], "timezone": fresh["timezone"]}


def fixes(fleet: dict, count: int, seconds_ago: float) -> Iterator[tuple[str, bytes]]:
    """(vehicle, position): every truck drives straight out of the depot, and reports each second."""
    trucks, depot = fleet["vehicles"][0]["count"], fleet["depot"]["location"]
    began = dt.datetime.now(dt.UTC) - dt.timedelta(seconds=seconds_ago)
    for number in range(count):
        second, truck = divmod(number, trucks)
        degrees, vehicle = second * 5e-5, f"truck-{truck + 1}"
        position = {
            "type": "vehicle.position",
            "fleet": fleet["fleet"],
            "vehicle": vehicle,
            "time": (began + dt.timedelta(seconds=second)).isoformat(),
            "location": {
                "lat": round(depot["lat"] + degrees * math.cos(truck), 6),
                "lon": round(depot["lon"] + degrees * math.sin(truck), 6),
            },
            "speed_kmh": 20.0,
            "temperatures_c": {"chilled": 3.0},
        }
        yield vehicle, json.dumps(position).encode()


@contextmanager
def changing_orders(daemon: Serve, fleet: dict, per_second: float) -> Iterator[None]:
    """Orders keep moving a little, so that every slice has something to solve and to publish."""
    stop, chance = threading.Event(), random.Random(1)

    def change() -> None:
        while not stop.wait(1 / per_second):
            order = chance.choice(fleet["orders"])
            place = {axis: value + chance.uniform(-0.02, 0.02) for axis, value in order["location"].items()}
            with suppress(httpx.TransportError):
                daemon.post(
                    event(fleet["fleet"], "order.changed", order={"id": order["id"], "location": place})
                )

    thread = threading.Thread(target=change)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
