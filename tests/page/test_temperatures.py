"""A warm box, as the dispatcher and the driver see it."""

from playwright.sync_api import expect

from tests.page.moving_clock import MovingClock, daemon_at
from tests.page.test_working_day import API, FLEET, HOSTILE, TUESDAY, assert_is_tidy, link_of


def test_the_order_has_a_chart_with_its_gap_and_the_driver_is_warned(page, phone):
    order = {
        "id": HOSTILE,
        "location": {"lat": 46.3, "lon": 4.85},
        "kg": 30,
        "zone": "chilled",
        "vehicle": "van-1",
    }
    clock = MovingClock(f"{TUESDAY}T07:55Z")
    with daemon_at(clock, FLEET | {"orders": [order]}) as http:

        def post(kind, minute, **fields):
            event = {"type": kind, "fleet": "dairy", "vehicle": "van-1", "time": f"{TUESDAY}T08:{minute:02}Z"}
            http.post(f"{API}/events", json=event | fields).raise_for_status()

        page.goto(str(http.base_url))
        phone.goto(link_of(page, "van-1"))
        clock.jump_to(f"{TUESDAY}T08:59Z")
        post("vehicle.departed", 0, id="left")
        for minute in (0, 5, *range(25, 60)):
            post("vehicle.position", minute, temperatures_c={"chilled": 3 if minute < 25 else 11})
        expect(phone.locator("#now")).to_contain_text("past their temperature limit")
        page.get_by_role("button", name="All trucks").click()
        page.locator("#attention").get_by_role("button", name="Past limit").click()
        record = page.locator("#order-temperatures")
        expect(record).to_contain_text("Excursion van-1 · since 08:25, peak 11 °C")
        expect(record).to_contain_text("20 min not measured")
        expect(record.locator(".gap")).to_have_count(1)
        expect(record.locator(".range")).to_have_count(2)
        for screen in (page, phone):
            assert_is_tidy(screen)
