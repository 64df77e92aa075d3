"""The routing rules on the page, in Chromium."""

import datetime as dt

import pytest
from playwright.sync_api import expect

from tests.page.test_dispatching import HOSTILE, choose, fill_order, press, visit
from tests.servers.serve import Serve, event, order, orders_in, small_fleet

TRUCK = small_fleet()["vehicles"][0] | {"capacity": {"pallets": 4}, "skills": ["tail-lift"]}
SHOP = {
    "id": "C7",
    "location": {"x_km": 25, "y_km": 5},
    "name": "Deli",
    "address": "1 Quay",
    "notes": HOSTILE,
}
RULES = {
    "depots": [{"id": "east", "location": {"x_km": 20, "y_km": 0}}],
    "sites": [SHOP | {"windows": [["06:00", "22:00"]]}],
}
RESTING = {"depot": "east", "ends_at": "last_stop", "breaks": [{"minutes": 15, "after_driving_minutes": 10}]}
FLEETS = [
    small_fleet(
        fleet="shown",
        vehicles=[TRUCK | RESTING],
        orders=[
            {
                "id": "milk",
                "site": "C7",
                "kg": 9,
                "zone": "chilled",
                "size": {"pallets": 2},
                "vehicle": "truck-1",
            },
            {
                "id": "crates",
                "location": {"x_km": 31, "y_km": 9},
                "kg": 0,
                "pickup_kg": 30,
                "vehicle": "truck-1",
            },
        ],
        **RULES,
    ),
    small_fleet(fleet="split", orders=[order("whale", kg=1500, split=True)]),
    small_fleet(fleet="typed", vehicles=[TRUCK], **RULES),
    small_fleet(fleet="unsure", orders=[order("milk", 1, 0, service_minutes=10, vehicle="truck-1")]),
]


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    with Serve(tmp_path_factory.mktemp("rules"), FLEETS) as daemon:
        yield daemon


def test_depots_breaks_and_a_stops_details_are_shown(page, daemon):
    visit(page, daemon, "shown")
    expect(page.locator("#map .depot")).to_have_text(["main", "east"])
    truck = choose(page, "truck-1")
    for words in ("of 4 pallets", "Leaves east with 9 kg", "Break until", "picks up 30 kg", "Ends the day"):
        expect(truck).to_contain_text(words)
    milk = truck.get_by_role("button", name="milk")
    for words in ("9 kg, 2 pallets", "06:00\u201322:00", "1 Quay", HOSTILE):
        expect(milk).to_contain_text(words)
    milk.click()
    expect(page.locator("#order-facts")).to_contain_text(HOSTILE)
    press(page, "Close")
    press(page, "Timeline")
    expect(page.locator("#timeline").get_by_title("Break").first).to_be_visible()
    expect(page.locator("body script, img[src=x]")).to_have_count(0)


def test_either_part_opens_and_pins_the_whole_order(page, daemon):
    visit(page, daemon, "split")
    page.get_by_role("searchbox").fill("whale")
    page.locator("#trucks").get_by_role("button", name="part 2 of 2").click()
    expect(page.locator("#order-facts dt")).to_have_text(["Part 1 of 2", "Part 2 of 2"])
    page.get_by_label("Pin to a truck").select_option("truck-3")
    press(page, "Save pin")
    expect(page.locator("#order")).to_be_hidden()
    page.get_by_role("searchbox").fill("truck-3")
    expect(page.locator("#trucks button")).to_have_count(1)
    expect(choose(page, "truck-3").get_by_role("button", name="pinned")).to_have_count(2)


def test_a_pickup_is_added_at_a_site_without_a_place_or_a_weight(page, daemon):
    visit(page, daemon, "typed")
    fill_order(page, {"Order id": "empties", "Site": "quay"})
    expect(page.locator("#sites option")).to_have_attribute("value", "C7")
    page.get_by_label("Site").fill("C7")
    expect(page.locator("#site-found")).to_have_text("Deli · 1 Quay")
    expect(page.locator("#place")).to_be_hidden()
    page.get_by_text("Pickup, notes and more").click()
    page.get_by_label("Pickup, pallets").fill("3")
    page.get_by_label("Needs tail-lift").check()
    press(page, "Add order")
    daemon.wait_for(lambda: orders_in(daemon.plan("typed")) == ["empties"])
    [stop] = next(r for r in daemon.plan("typed")["routes"] if r["trips"])["trips"][0]["stops"]
    assert (stop["location"], stop["address"], stop["pickup_size"]) == (
        SHOP["location"],
        "1 Quay",
        {"pallets": 3},
    )


def test_an_unconfirmed_stop_is_settled_from_its_alert(page, daemon):
    visit(page, daemon, "unsure")
    daemon.wait_for(lambda: orders_in(daemon.plan("unsure")))
    for minutes_ago, x_km in ((4, None), (2, 1), (1, 1.4)):  # It passes the door too quickly to be sure.
        time = (dt.datetime.now(dt.UTC) - dt.timedelta(minutes=minutes_ago)).isoformat()
        fix = {"type": "vehicle.position", "location": {"x_km": x_km, "y_km": 0}} if x_km else {}
        daemon.post(
            event("unsure", "vehicle.departed", vehicle="truck-1", time=time) | fix
        ).raise_for_status()
    page.locator("#attention").get_by_role("button", name="Unconfirmed milk").click()
    press(page, "Delivered or failed…")
    page.get_by_label("The driver says").select_option(label="It was delivered")
    press(page, "Save answer")
    expect(page.locator("#attention")).to_contain_text("All clear")
    expect(page.locator("#totals .figure").first).to_have_text("1of 1 order")
