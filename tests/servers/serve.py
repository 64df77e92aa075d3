"""The real `coldroute serve` as a process, and a fleet that can be served at any hour."""

import datetime as dt
import json
import os
import sys
import uuid

import httpx
from prometheus_client.parser import text_string_to_metric_families

from tests.servers.process import Server, free_port


def midday_zone():
    """A time zone in which it is now about noon, so that no test meets the end of a day."""
    return f"Etc/GMT{dt.datetime.now(dt.UTC).hour - 12:+d}"


def small_fleet(**changes):
    """Three trucks on a plane and no orders, under a name that no other test has."""
    zone = {"id": "chilled", "min_c": 1, "max_c": 6, "setpoint_c": 3}
    fuel = {"kind": "linear", "empty_l_per_100km": 10, "full_l_per_100km": 14}
    return {
        "fleet": f"fleet-{uuid.uuid4().hex[:8]}",
        "timezone": midday_zone(),
        "depot": {"location": {"x_km": 0, "y_km": 0}, "opens": "00:00", "closes": "23:59"},
        "travel": {"kind": "straight", "speed_kmh": 50},
        "prices": {"fuel_per_l": 1.6, "carbon_per_kg": 0.1},
        "zones": [zone | {"price_per_kg": 5, "decay_per_hour": 0.005}],
        "vehicles": [
            {
                "id": "truck",
                "count": 3,
                "capacity_kg": 1000,
                "max_trips": 3,
                "dispatch_cost": 40,
                "fuel": fuel,
            }
        ],
    } | changes


def fleet_of_full_trucks(count):
    """Each truck is filled by one order, so each gets a route."""
    truck = small_fleet()["vehicles"][0] | {"count": count, "max_trips": 1}
    return small_fleet(vehicles=[truck], orders=[order(f"o{n}", 1.0 + n, kg=900) for n in range(count)])


def event(fleet, kind, **fields):
    """An event that happens now."""
    now = dt.datetime.now(dt.UTC).isoformat()
    return {"type": kind, "id": uuid.uuid4().hex, "fleet": fleet, "time": now} | fields


def order(name, x_km=5.0, y_km=5.0, **fields):
    return {"id": name, "location": {"x_km": x_km, "y_km": y_km}, "kg": 1, "zone": "chilled"} | fields


def orders_in(plan):
    """The ids on the routes of a plan, or of one route message, in their order."""
    trips = [trip for route in plan.get("routes", [plan]) for trip in route["trips"]]
    return [stop["order"] for trip in trips for stop in trip["stops"]]


class Serve(Server):
    """`fleets` are dictionaries or paths. `start` waits for /readyz; `launch` does not wait."""

    def __init__(self, folder, fleets, *flags, env=None):
        folder.mkdir(parents=True, exist_ok=True)
        port = free_port()
        paths = [_written(folder, fleet) if isinstance(fleet, dict) else fleet for fleet in fleets]
        search = [] if "--iterations" in flags else ["--seconds", "0.1"]
        defaults = ["--http", f"127.0.0.1:{port}", "--slice-seconds", "0.3", *search]
        command = [sys.executable, "-m", "coldroute", "serve", *paths, *defaults, *flags]
        super().__init__(command, folder / "serve.log", port, os.environ | (env or {}))
        self.url = f"http://127.0.0.1:{port}"
        token = (env or {}).get("COLDROUTE_TOKEN")
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        self.http = httpx.Client(base_url=self.url, headers=headers, timeout=60, trust_env=False)

    def __exit__(self, *_):
        self.kill()
        self.http.close()

    def is_up(self):
        return self.status("/readyz") == 200

    def status(self, path):
        """The status code, or None while nothing listens."""
        try:
            return self.http.get(path).status_code
        except httpx.TransportError:
            return None

    def reasons(self):
        """Why it is not ready, as one text."""
        return "\n".join(self.http.get("/readyz").json()["reasons"]) if self.status("/readyz") else ""

    def plan(self, fleet):
        return self.http.get(f"/api/fleets/{fleet}/plan").raise_for_status().json()

    def post(self, message):
        return self.http.post(f"/api/fleets/{message['fleet']}/events", json=message)

    def metric(self, name, **labels):
        """The sum of the samples that have these labels."""
        families = text_string_to_metric_families(self.http.get("/metrics").raise_for_status().text)
        samples = (sample for family in families for sample in family.samples)
        return sum(s.value for s in samples if s.name == name and labels.items() <= s.labels.items())


def _written(folder, fleet):
    path = folder / f"{fleet['fleet']}.json"
    path.write_text(json.dumps(fleet))
    return path
