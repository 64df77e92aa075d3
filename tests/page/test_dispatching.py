"""The page in Chromium, against one running daemon. Each test has a fleet of its own."""

import json

import pytest
from playwright.sync_api import expect

from tests.servers.process import wait_for
from tests.servers.serve import Serve, event, order, orders_in, small_fleet

HOSTILE = "<script>alert(1)</script><img src=x onerror=alert(2)>"
MAP_MARGIN = 44
DAY = {"opens": "00:00", "closes": "23:59"}
FLEETS = [
    small_fleet(fleet="pushed"),
    small_fleet(fleet="hostile", currency="<img src=x>"),
    small_fleet(fleet="typed"),
    small_fleet(fleet="pinned", orders=[order("milk", vehicle="truck-1")]),
    small_fleet(fleet="broken", orders=[order("milk")]),
    small_fleet(
        fleet="troubled",
        windows="soft",
        live={"silent_minutes": 0.02},
        orders=[order("milk", vehicle="truck-1", window=["01:00", "02:00"]), order("whale", kg=5000)],
    ),
    small_fleet(fleet="quiet", orders=[order(f"stop-{n}", n % 10, n // 10) for n in range(100)]),
    small_fleet(
        fleet="earth",
        depot=DAY | {"location": {"lat": -16.8, "lon": 179.99}},
        orders=[order("milk", location={"lat": -16.81, "lon": -179.99})],
    ),
    small_fleet(
        fleet="matrix",
        depot=DAY | {"location": {"index": 0}},
        travel={"kind": "matrix", "metres": [[0, 900], [900, 0]], "seconds": [[0, 600], [600, 0]]},
    ),
]


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    with Serve(tmp_path_factory.mktemp("page"), FLEETS) as daemon:
        yield daemon


def visit(page, daemon, fleet):
    page.goto(f"{daemon.url}/#{fleet}")
    expect(page.locator("#totals")).to_contain_text("of 3 trucks")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def choose(page, vehicle):
    page.locator("#trucks").get_by_role("button", name=vehicle).click()
    return page.locator("#truck")


def fill_order(page, fields):
    press(page, "New order")
    for label, value in fields.items():
        page.locator("#new-order").get_by_label(label).fill(value)


def stops_by_truck(daemon, fleet):
    return {route["vehicle"]: orders_in(route) for route in daemon.plan(fleet)["routes"] if route["trips"]}


def test_a_new_order_appears_on_a_route_without_a_reload(page, daemon):
    visit(page, daemon, "pushed")
    page.on("load", lambda _: pytest.fail("the page was reloaded"))
    truck = choose(page, "truck-2")
    expect(truck).to_contain_text("No stops today")
    daemon.post(event("pushed", "order.created", order=order("yoghurt", kg=12, vehicle="truck-2")))
    expect(truck.get_by_role("button", name="yoghurt")).to_contain_text("12 kg")
    expect(page.locator("#totals")).to_contain_text("of 1 order")
    expect(page.locator("#changes")).to_contain_text("truck-2")


def test_markup_in_names_shows_as_text(page, daemon):
    visit(page, daemon, "hostile")
    for fields in [order("<script>", vehicle="truck-1") | {"name": HOSTILE}, order(HOSTILE, kg=5000)]:
        daemon.post(event("hostile", "order.created", order=fields)).raise_for_status()
    daemon.post(event("hostile", "order.created", id=f"refused {HOSTILE}", order=order("x", zone=HOSTILE)))
    expect(page.locator("#attention li", has_text=HOSTILE)).to_have_count(2)
    choose(page, "truck-1").get_by_role("button", name="<script>").click()
    expect(page.locator("#order-title")).to_have_text(f"Order <script> · {HOSTILE}")
    press(page, "Close")

    stage = page.locator("#map").bounding_box()  # It frames the depot and the stop, 45 degrees apart.
    x, y = stage["x"] + (stage["width"] + stage["height"]) / 2 - MAP_MARGIN, stage["y"] + MAP_MARGIN

    def hover():
        page.mouse.move(x, y)
        return page.locator(".leaflet-tooltip").count()

    wait_for(hover, "the stop's tooltip", timeout=30)
    expect(page.locator(".leaflet-tooltip")).to_contain_text(HOSTILE)
    expect(page.locator("body script, img[src=x]")).to_have_count(0)


def test_a_dispatcher_adds_an_order_and_cancels_it(page, daemon):
    visit(page, daemon, "typed")
    fields = {"Order id": "007", "Weight": "8.5", "East": "3", "North": "-4", "Not after": "22:00"}
    fill_order(page, fields)
    press(page, "Add order")
    daemon.wait_for(lambda: orders_in(daemon.plan("typed")) == ["007"])
    [stop] = daemon.plan("typed")["routes"][0]["trips"][0]["stops"]
    assert (stop["kg"], stop["location"]) == (8.5, {"x_km": 3, "y_km": -4})

    fill_order(page, fields | {"Weight": "9"})
    press(page, "Add order")
    expect(page.locator("#new-order .fault")).to_contain_text("007")
    press(page, "Close")

    page.get_by_role("searchbox").fill("007")
    page.locator("#trucks").get_by_role("button", name="007").click()
    press(page, "Cancel order")
    press(page, "Cancel the order")
    daemon.wait_for(lambda: orders_in(daemon.plan("typed")) == [])


def test_an_order_is_pinned_with_the_keyboard_alone(page, daemon):
    visit(page, daemon, "pinned")
    page.get_by_role("searchbox").focus()
    page.keyboard.type("milk")
    expect(page.locator("#trucks button")).to_have_count(1)
    for key in ("Tab", "Enter", "ArrowDown", "ArrowDown", "Tab", "Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    daemon.wait_for(lambda: stops_by_truck(daemon, "pinned") == {"truck-3": ["milk"]})
    expect(page.locator("#trucks button")).to_contain_text("truck-3")


def test_a_truck_is_taken_out_of_service_and_put_back(page, daemon):
    visit(page, daemon, "broken")
    [vehicle] = daemon.wait_for(lambda: stops_by_truck(daemon, "broken"))
    truck = choose(page, vehicle)
    press(page, "Take out of service")
    press(page, "Take out")
    expect(truck).to_contain_text("Out of service")
    daemon.wait_for(lambda: set(stops_by_truck(daemon, "broken")) - {vehicle})
    press(page, "Put back in service")
    press(page, "Put back")
    expect(truck).not_to_contain_text("Out of service")


def test_trouble_is_listed_with_its_reason_on_a_phone_too(page, daemon):
    page.set_viewport_size({"width": 360, "height": 740})
    visit(page, daemon, "troubled")
    daemon.post(event("troubled", "vehicle.departed", vehicle="truck-1")).raise_for_status()
    fix = {"location": {"x_km": 0.1, "y_km": 0.1}, "temperatures_c": {"chilled": 14}}
    daemon.post(event("troubled", "vehicle.position", vehicle="truck-1", **fix)).raise_for_status()
    [unassigned] = daemon.wait_for(lambda: daemon.plan("troubled")["unassigned"])
    expect(page.locator("#attention li", has_text="whale")).to_contain_text(unassigned["detail"])
    for tag, subject in [("Temperature", "truck-1"), ("Silent", "truck-1"), ("Late", "milk")]:
        notice = page.locator("#attention li", has=page.get_by_text(tag, exact=True))
        expect(notice).to_contain_text(subject)
    expect(page.locator("#trucks .alarm")).to_have_text("14 °C")
    expect(page.locator("#map .truck .troubled")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_a_place_is_picked_on_a_map_that_spans_the_date_line(page, daemon):
    visit(page, daemon, "pushed")
    page.get_by_label("Fleet").select_option("earth")
    expect(page).to_have_title("earth · coldroute")
    fill_order(page, {"Order id": "between"})
    press(page, "Pick the place on the map")
    page.locator("#map").click()
    expect(page.get_by_label("Order id")).to_have_value("between")
    assert float(page.get_by_label("Latitude").input_value()) == pytest.approx(-16.805, abs=0.001)
    assert abs(float(page.get_by_label("Longitude").input_value())) == pytest.approx(180, abs=0.001)


def test_a_fleet_without_coordinates_gets_the_timeline(page, daemon):
    visit(page, daemon, "matrix")
    expect(page.locator("#map")).to_be_hidden()
    fill_order(page, {"Order id": "milk", "Weight": "5", "Row of the travel matrix": "1"})
    press(page, "Add order")
    expect(page.locator("#timeline").get_by_title("milk")).to_be_visible()


def test_a_push_holds_only_what_has_changed(daemon):
    daemon.wait_for(lambda: len(orders_in(daemon.plan("quiet"))) == 100)
    with daemon.http.stream("GET", "/api/page/fleets/quiet/stream") as stream:
        pushes = (json.loads(line.removeprefix("data:")) for line in stream.iter_lines() if line)
        assert any(name.startswith("routes/") for name in next(pushes))
        fix = event("quiet", "vehicle.position", vehicle="truck-3", location={"x_km": 0.01, "y_km": 0})
        daemon.post(fix).raise_for_status()
        moved = next(push for push in pushes if "trucks/truck-3" in push)
    assert not moved.keys() & {"fleet", "trucks/truck-1", "trucks/truck-2"}
    assert moved["trucks/truck-3"]["at"] == [0.01, 0]


def test_only_the_pages_own_files_are_served(daemon):
    assert "default-src 'none'" in daemon.http.get("/").headers["content-security-policy"]
    assert daemon.status("/static/..%2Frouter.py") == 404
    assert daemon.status("/api/page/fleets/nobody/stream") == 404
