"""What past days add to the page, in Chromium."""

import datetime as dt
from zoneinfo import ZoneInfo

from playwright.sync_api import expect

from benchmarks.past_days import created, driven_day, write_day
from coldroute_schemas.checks import parse_problem
from coldroute_schemas.order import Order
from coldroute_schemas.service_day import ServiceDay
from coldroute_schemas.traffic import Traffic
from tests.history.town import NOISE, customers
from tests.page.test_dispatching import choose, visit
from tests.servers.serve import order, small_fleet


def test_a_waiting_trip_says_why_and_a_stop_at_risk_needs_attention(page, serve, tmp_path):
    fleet = small_fleet(on_time_share=0.95)
    fleet["depot"]["max_hold_minutes"], now = 240, dt.datetime.now(ZoneInfo(fleet["timezone"]))
    past = parse_problem(fleet | {"orders": customers(20)})
    rough = Traffic(**NOISE | {"leg_spread": 0.3})
    for back in (1, 2):
        date = now.date() - dt.timedelta(days=back)
        late = created(Order(**order("usual", -6, -5)), ServiceDay(past, date).instant("15:00"))
        driven = driven_day(past, rough, date, share=1, fix_seconds=None, seed=back)
        write_day(tmp_path / "past", past, date, [*driven, late])
    window = ["00:00", f"{now + dt.timedelta(minutes=125):%H:%M:%S}"]
    fleet["orders"] = [
        order("far", 100, 0, window=window, vehicle="truck-1"),
        order("near", -5, -5, vehicle="truck-2"),
    ]
    visit(page, serve([fleet], "--history", tmp_path / "past"), fleet["fleet"])

    expect(page.locator("#attention")).to_contain_text("At risk")
    expect(page.locator("#attention")).to_contain_text("order far may miss its window")
    expect(page.locator("#trucks")).to_contain_text("Waits for orders until 15:00")
    expect(choose(page, "truck-2")).to_contain_text("about 1 more is likely by 15:00")
    page.keyboard.press("Escape")
    expect(choose(page, "truck-1")).to_contain_text("% risk of lateness")
