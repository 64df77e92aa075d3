"""Somebody who keeps a sheet and sends it, and a colleague who takes changes by phone."""

import datetime as dt
import json

from tests.adoption.helpers import written
from tests.servers.serve import event, order, orders_in

HEADER = "id,x,y,kg"


class Office:
    def __init__(self, run, folder, daemon, fleet, day, broker=None):
        """`broker` is a URL and a client. With none, sheets go over HTTP."""
        self.run, self.folder, self.daemon, self.day, self.broker = run, folder, daemon, day, broker
        self.name, self.fleet_file = fleet["fleet"], written(folder / "fleet.json", fleet)
        self.next_day = day + dt.timedelta(days=1)

    def send(self, rows, *flags, header=HEADER, file="orders.csv", dated=True):
        """`rows` are separated by blanks. Returns once the daemon has taken what was sent."""
        sheet = written(self.folder / file, "\n".join([header, *rows.split()]) + "\n")
        way = ["--mqtt", self.broker[0]] if self.broker else ["--http", self.daemon.url]
        result = self.run("send", self.fleet_file, sheet, *way, *(["--date", self.day] * dated), *flags)
        if self.broker:
            last = event(self.name, "order.created")
            last["order"] = order(last["id"], date="2999-01-01")
            self.broker[1].send(f"coldroute/{self.name}/orders", last)
            self.daemon.wait_for(lambda: last["id"] in self.listing("2999-01-01"), "the last event")
        return result

    def phone(self, kind, name, vehicle_of_event=None, **fields):
        about = order(name, **fields) if kind == "created" else {"id": name} | fields
        truck = {"vehicle": vehicle_of_event} if vehicle_of_event else {}
        answer = self.daemon.post(
            event(self.name, f"order.{kind}", order=about | {"date": str(self.day)}, **truck)
        )
        assert answer.status_code == 202, answer.text

    def vehicle_of(self, name):
        routes = self.daemon.plan(self.name)["routes"]
        return next((route["vehicle"] for route in routes if name in orders_in(route)), None)

    def post_lines(self, lines):
        for line in lines.splitlines():
            assert self.daemon.post(json.loads(line)).status_code == 202

    def listing(self, day=None):
        answer = self.daemon.http.get(
            f"/api/fleets/{self.name}/orders", params={"date": str(day or self.day)}
        )
        return {entry["order"]["id"]: entry for entry in answer.raise_for_status().json()["orders"]}

    def open(self, field="kg", day=None):
        ended = ("cancelled", "delivered", "failed")
        return {
            name: e["order"].get(field) for name, e in self.listing(day).items() if e["state"] not in ended
        }


def said(result, word):
    """The lines that begin with it, without it."""
    return [
        line.removeprefix(f"{word}: ") for line in result.err.splitlines() if line.startswith(f"{word}: ")
    ]
