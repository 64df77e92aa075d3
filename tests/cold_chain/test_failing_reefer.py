"""A reefer fails mid-trip: from a tracker's messages on a real broker to the auditor's page."""

import csv
import datetime as dt
import subprocess
import sys
import uuid
from contextlib import ExitStack

import pytest

from coldroute.formats.trackers import parse_feed
from coldroute.transports.access import KafkaAccess, MqttAccess
from tests.live.harness import CHILLED, DATE, FROZEN, FUEL, at, iso
from tests.page.moving_clock import MovingClock, daemon_at
from tests.servers.mosquitto import MqttClient
from tests.servers.process import wait_for

HOSTILE = "=<img src=x>/ice"
LEVELS = [-20 + minute / 10 for minute in range(41)]
"""It passes -18 C after 20 minutes."""


def fleet():
    def order(name, north, east, zone="chilled", **fields):
        location = {"lat": 45.75 + north / 100, "lon": 4.85 + east / 100}
        return {"id": name, "location": location, "kg": 10, "zone": zone} | fields

    van = {"id": "van", "capacity_kg": 100, "compartments": {"frozen": 50, "chilled": 50}, "tracker": "7"}
    return {
        "fleet": f"fleet-{uuid.uuid4().hex[:8]}",
        "date": DATE,
        "depot": {"location": {"lat": 45.75, "lon": 4.85}, "opens": "08:00", "closes": "18:00"},
        "travel": {"kind": "straight", "speed_kmh": 60},
        "zones": [CHILLED, FROZEN | {"tolerance_minutes": 5, "limit_minutes": 10}],
        "vehicles": [
            van
            | {"cost_per_km": 1, "fuel": FUEL, "refrigerant": {"charge_kg": 2, "leak_rate": 0.1, "gwp": 3650}}
        ],
        "orders": [
            order("first", 10, 0, window=["08:00", "08:20"], service_minutes=20),
            order("b", 20, 0, service_minutes=30),
            order("c", 20, 12, service_minutes=30),
            order(HOSTILE, 5, 12, "frozen"),
        ],
    }


class Day:
    def __init__(self, mqtt, name):
        self.mqtt, self.name, self.api = mqtt, name, f"/api/fleets/{name}"
        self.clock, self.http = MovingClock(iso("07:55")), None

    def post(self, kind, time, **fields):
        self.clock.jump_to(iso(time))
        event = {"type": kind, "id": kind, "fleet": self.name, "vehicle": "van", "time": iso(time)} | fields
        self.http.post(f"{self.api}/events", json=event).raise_for_status()

    def track(self, minutes):
        """As Traccar forwards a Teltonika's unsigned tenths; at the first door it has no satellites."""
        self.clock.jump_to(iso(at("08:00") + minutes[-1] * 60))
        for minute in minutes:
            attributes = {"io72": 2**16 + round(LEVELS[minute] * 10), "io73": 30}
            position = {"latitude": 45.75 + min(minute, 11) / 111, "longitude": 4.85, "valid": minute < 11}
            position |= {"fixTime": iso(at("08:00") + minute * 60), "attributes": attributes}
            self.mqtt.send("positions", {"position": position, "device": {"uniqueId": "7"}})

    def alerts(self, kind):
        return [a for a in self.mqtt.messages(f"coldroute/{self.name}/alerts") if a["kind"] == kind]

    def stops(self):
        routes = self.mqtt.messages(f"coldroute/{self.name}/vehicles/van/route")
        return routes[-1]["trips"][0]["stops"] if routes else []

    def records(self):
        answer = self.http.get(f"{self.api}/orders/{HOSTILE.replace('/', '%2F')}", params={"date": DATE})
        return answer.json().get("temperatures")


@pytest.mark.timeout(600)
@pytest.mark.parametrize("mode", ["one node", "cluster"])
def test_it_is_warned_of_planned_round_and_on_record_across_restarts(mode, mosquitto, request, tmp_path):
    fields, state = fleet(), tmp_path / "state"
    settings = {"mqtt": MqttAccess.of(mosquitto.url), "mqtt_trackers": [parse_feed("traccar")]}
    kafka = request.getfixturevalue("kafka") if mode == "cluster" else None
    settings |= (
        {"kafka": KafkaAccess(kafka), "cluster": True, "name": fields["fleet"]} if kafka else {"state": state}
    )
    with MqttClient(mosquitto.port, "coldroute/#") as mqtt, ExitStack() as running:
        day = Day(mqtt, fields["fleet"])

        def restart():
            running.close()
            day.http = running.enter_context(daemon_at(day.clock, fields, **settings))

        restart()
        assert [stop["order"] for stop in wait_for(day.stops, "a route")] == ["first", "b", "c", HOSTILE]
        day.post("vehicle.departed", "08:00")
        day.track(range(13))
        [warning] = wait_for(lambda: day.alerts("warming"), "the warning")
        assert (warning["expected"], warning["orders"]) == (f"{DATE}T08:20:00Z", [HOSTILE])
        wait_for(lambda: day.stops()[1]["order"] == HOSTILE, "the re-plan")
        day.track(range(13, 28))
        [opened] = wait_for(lambda: day.alerts("excursion"), "the alert")
        restart()
        day.track(range(28, 41))
        wait_for(lambda: day.alerts("past_limit") and day.stops()[1].get("warning"), "the flag")
        wait_for(lambda: len(day.records()[0]["readings"]) == 41, "all readings")
        day.post("order.delivered", "08:45", order={"id": HOSTILE})
        closed = wait_for(lambda: [a for a in day.alerts("excursion") if a["closed"]], "its end")[0]
        assert (closed["id"], closed["peak_c"]) == (opened["id"], -16)
        assert (closed["since"], closed["closed"]) == (f"{DATE}T08:21:00Z", f"{DATE}T08:45:00Z")
        [record] = day.records()
        figures = ("lowest_c", "highest_c", "minutes_in_range", "minutes_out_of_range", "minutes_unmeasured")
        assert [record[name] for name in figures] == [-20, -16, 21, 24, 0]

        day.clock.jump_to("2026-06-30T12:00Z")
        wait_for(lambda: day.http.get(f"{day.api}/plan").json()["date"] == "2026-06-30", "a much later day")
        restart()
        assert day.records() == [record]
    if kafka:
        coldroute("export", "--kafka", kafka, "--fleet", day.name, "--out", state)
    _check_the_report(state, tmp_path / "out", day.name)


def coldroute(*arguments):
    subprocess.run([sys.executable, "-m", "coldroute", *arguments], check=True)


def _check_the_report(state, out, name):
    def rows(file):
        return list(csv.DictReader((out / name / file).open(encoding="utf-8-sig")))

    coldroute("report", "--state", state, "--out", out, "--to", str(dt.date(2026, 6, 24)))
    [excursion] = rows("excursions.csv")
    assert (excursion["minutes"], excursion["peak_c"], excursion["orders"]) == (
        "24.0",
        "-16.0",
        f"'{HOSTILE}",
    )
    assert {row["order"]: row["verdict"] for row in rows("temperatures.csv")}[f"'{HOSTILE}"] == "excursion"
    assert [(row["days"], float(row["co2e_kg"])) for row in rows("refrigerant.csv")] == [("10", 20)]
    [total] = rows("days.csv")
    intensity = 1000 * float(total["wtw_co2_kg"]) / float(total["tonne_km"])
    assert float(total["wtw_g_per_tonne_km"]) == pytest.approx(intensity, rel=1e-4)
    coldroute("report", "--state", state, "--out", out, "--order", HOSTILE)
    [page] = (path.read_text() for path in (out / name).glob("order-*.html"))
    assert "from 08:21 to 08:45, with a peak of -16.0" in page
    assert "not certified" in page
    assert "<img src=x" not in page + (out / name / "report.html").read_text()
