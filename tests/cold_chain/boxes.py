"""Readings for a live fleet under test, and the records that come of them."""

import datetime as dt

from coldroute.cold_chain.records import Recorder
from coldroute.cold_chain.traces import Traces
from coldroute.store.documents import documents_to_come
from tests.live.harness import DATE, at


def read(live, since, levels, zone="chilled", vehicle="t1", every=1, slices=True):
    """One reading every so many minutes, with no fix, and a slice after each. Returns the routes sent."""
    routes = []
    for number, celsius in enumerate(levels):
        live.report("position", at(since) + number * every * 60, vehicle, temperatures_c={zone: celsius})
        routes += live.slice().values() if slices else ()
    return routes


def recorder_of(live):
    return Recorder(Traces([*live.documents, *documents_to_come(live.fleet, live.now)]), dt.UTC, live.now)


def record_of(live, order, date=DATE):
    [carriage] = live.fleet.carriages(order, dt.date.fromisoformat(date), live.now)
    return recorder_of(live).record(carriage)


def told(live, *kinds):
    return [alert for alert in live.published_alerts if alert.kind in kinds]
