"""Split orders, pickups and depots in a report."""

import csv
import datetime as dt

import pytest

import coldroute
from coldroute.reports.files import write_report
from coldroute.reports.shares import shares_of
from coldroute.reports.sources import Period, replayed_history
from tests.adoption.helpers import fleet
from tests.reports.ledgers import DAY, TRIP, entry

YESTERDAY = DAY - dt.timedelta(days=1)
LEDGER = [
    entry("stop", "big", vehicle="a", kg=100, direct_km=10, co2_kg=1),
    entry("stop", "big", vehicle="a", trip=2, kg=100, direct_km=10, co2_kg=2),
    entry("stop", "big", vehicle="b", kg=50, direct_km=10, co2_kg=4, pickup_kg=7, depot="=east"),
    entry("stop", "big", vehicle="a", trip=3, kg=5, direct_km=10, co2_kg=8, order_date=YESTERDAY),
]


def test_a_pickup_takes_its_share_until_it_is_corrected_away():
    ledger = [*TRIP, entry("stop", "crates", pickup_kg=200, direct_km=20)]
    crates = list(shares_of(ledger))[-1].tally
    assert (crates.deliveries, crates.pickup_kg, crates.bill.co2_kg) == (0, 200, pytest.approx(8))
    corrected = shares_of([*ledger, entry("correction", "crates", pickup_kg=-200)])
    assert [share.tally.bill.co2_kg for share in corrected] == [4, 12, 0]


def test_parts_are_one_order_and_one_delivery(tmp_path, monkeypatch):
    monkeypatch.setattr("coldroute.reports.page.charts_of", lambda *_: [])  # They are slow to draw.
    problem = coldroute.load(fleet(depots=[{"id": "=east", "location": {"lat": 45, "lon": 5}}]))
    write_report(replayed_history(problem, LEDGER, Period()), tmp_path)

    def table(name, *columns):
        rows = csv.DictReader((tmp_path / f"{name}.csv").read_text("utf-8-sig").splitlines())
        return [[row[column] for column in columns] for row in rows]

    assert table("orders", "vehicle", "deliveries", "delivered_kg", "co2_kg", "pickup_kg", "order_date") == [
        ["a, b", "1", "250", "7", "7", ""],
        ["a", "1", "5", "8", "0", str(YESTERDAY)],
    ]
    assert table("vehicles", "vehicle", "depot", "deliveries") == [["a", "main", "2"], ["b", "'=east", "0"]]
    assert table("days", "deliveries") == [["2"]]
    assert ",cost_total,currency,pickup_kg,order_date,depot," in (tmp_path / "orders.csv").read_text()
    page = (tmp_path / "report.html").read_text()
    assert all(words in page for words in ("By depot", "=east", "Picked up"))
