"""An evening and the next day in Chromium, with no trackers: a dispatcher's page, and a driver's phone."""

import csv
import datetime as dt
import io
import re
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from tests.page.moving_clock import MovingClock, daemon_at
from tests.servers.process import wait_for

HOSTILE = "=1+<img src=x onerror=alert(1)>"
MONDAY, TUESDAY = "2026-06-15", "2026-06-16"
API = "/api/fleets/dairy"
FUEL = {"kind": "linear", "empty_l_per_100km": 10, "full_l_per_100km": 10}
FLEET = {
    "fleet": "dairy",
    "currency": "EUR",
    "depot": {"location": {"lat": 45.75, "lon": 4.85}, "opens": "08:00", "closes": "18:00"},
    "travel": {"kind": "straight", "speed_kmh": 40},
    "zones": [{"id": "chilled", "min_c": 1, "max_c": 6, "setpoint_c": 3}],
    "vehicles": [
        {"id": "van", "count": 2, "capacity_kg": 100, "max_trips": 2, "cost_per_km": 1, "fuel": FUEL}
    ],
}
SHEET = f"""id,name,lat,lon,kg,window,vehicle,address,notes
1,Bakery,45.77,4.85,20,08:00-08:05,van-1,1 Mill Lane,Ring twice
2,"{HOSTILE}",45.79,4.85,30,,van-1,"{HOSTILE}","{HOSTILE}"
3,School,45.73,4.85,25,08:00-08:05,van-2,3 Hill Road,
4,Hotel,45.71,4.85,15,,van-2,4 Quay,
"""


def press(page, name, within="body"):
    page.locator(within).get_by_role("button", name=name, exact=True).click()


def choose(page, vehicle):
    if page.locator("#truck").is_visible():
        press(page, "All trucks")
    page.locator("#trucks").get_by_role("button", name=vehicle).click()
    return page.locator("#truck")


def save(page, verb):
    press(page, verb, "dialog[open]")
    expect(page.locator("dialog[open]")).to_have_count(0)


def upload(page, text):
    press(page, "Upload a sheet")
    sheet = {"name": "orders.csv", "mimeType": "text/csv", "buffer": text.encode()}
    page.get_by_label("CSV file or workbook").set_input_files(sheet)
    return page.locator("#desk .effect")


def assert_is_tidy(page):
    """No user's text has become markup, and nothing is wider than the screen."""
    expect(page.locator("img[src=x]")).to_have_count(0)
    assert page.evaluate("document.documentElement.scrollWidth") == page.viewport_size["width"]


def routes(http, **query):
    plan = http.get(f"{API}/plan", params=query).json()
    return {
        r["vehicle"]: [[s["order"] for s in t["stops"]] for t in r["trips"]] for r in plan.get("routes", [])
    }


def outcome(http, order):
    return http.get(f"{API}/orders/{order}", params={"date": TUESDAY}).json()["outcome"]


def link_of(page, vehicle):
    choose(page, vehicle)
    press(page, "Driver's link")
    press(page, "Make a link")
    expect(page.get_by_role("img", name="QR code")).to_be_visible()
    link = page.get_by_label("Link, shown only now").input_value()
    press(page, "Close", "#desk")
    return link


def tap(phone, name):
    phone.wait_for_timeout(750)  # Or it is taken for a double tap.
    press(phone, name, "#now")


@pytest.mark.parametrize("width", [1440, 375])
def test_an_evening_and_the_next_day(page, phone, tmp_path, width):
    page.set_viewport_size({"width": width, "height": 900})
    clock = MovingClock(f"{MONDAY}T17:00Z")
    with daemon_at(clock, FLEET, state=tmp_path / "state") as http:
        page.goto(str(http.base_url))
        evening = _plan_tomorrow(page, http)
        clock.jump_to(f"{TUESDAY}T08:00Z")
        expect(page.locator("#days [aria-pressed=true]")).to_have_text("Today")
        wait_for(lambda: routes(http) == evening, "the evening's plan")
        phone.goto(link_of(page, "van-1"))
        _drive_and_fail_offline(phone, http, clock)
        _send_out_again(page, phone, http, clock)
        clock.jump_to("2026-06-17T07:00Z")
        _enter_the_paper_van(page, http)
    _check_the_report(tmp_path)


def _plan_tomorrow(page, http):
    press(page, "Tomorrow")
    expect(page.locator("#totals")).to_contain_text("Trucks needed")
    expect(upload(page, SHEET.replace(",15,", ",heavy,"))).to_contain_text("heavy")
    expect(page.get_by_role("button", name="Apply the changes")).to_be_disabled()
    press(page, "Close", "#desk")
    expect(upload(page, SHEET.replace(",15,", ",10,"))).to_contain_text("4 new")
    assert http.get(f"{API}/orders").json()["orders"] == []
    save(page, "Apply the changes")
    expect(upload(page, SHEET)).to_contain_text("order 4: kg 10 -> 15")
    save(page, "Apply the changes")
    expect(choose(page, "van-2")).to_contain_text("15 kg")
    expect(choose(page, "van-1")).to_contain_text(HOSTILE)

    press(page, "Print lists")
    expect(page.locator("#sheets table")).to_contain_text(["4 orders, 90 kg"])
    press(page, "Loading lists")
    expect(page.locator("#sheets table").first.locator("td.name")).to_have_text([HOSTILE, "Bakery"])
    press(page, "Drivers' sheets")
    expect(page.locator("#sheets table").first).to_contain_text(
        "1 Mill Lane08:00-08:0520 kg chilledRing twice"
    )
    assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) == 2
    with page.expect_download() as download:
        press(page, "Download CSV")
    rows = list(csv.DictReader(io.StringIO(download.value.path().read_text("utf-8-sig"))))
    assert [row["notes"] for row in rows if row["order"] == "2"] == [f"'{HOSTILE}"]
    assert_is_tidy(page)
    press(page, "Close", "#paperwork")

    press(page, "Freeze")
    save(page, "Freeze it")
    expect(page.locator("#day-actions")).to_contain_text("Plan frozen")
    evening = routes(http, date=TUESDAY)
    assert evening == {"van-1": [["1", "2"]], "van-2": [["3", "4"]]}
    return evening


def _drive_and_fail_offline(phone, http, clock):
    now = phone.locator("#now")
    expect(now).to_contain_text("50 kg chilled")
    phone.evaluate("navigator.serviceWorker.ready")
    tap(phone, "Departed")
    expect(now).to_contain_text("Ring twice")
    assert now.get_by_role("link", name="Navigate").get_attribute("href").endswith("45.77%2C4.85")
    wait_for(lambda: http.get(f"{API}/orders/1").json()["state"] == "aboard", "the departure")
    _pass_time(phone, clock, "08:04")
    tap(phone, "Delivered")
    wait_for(lambda: outcome(http, "1"), "the delivery")
    _pass_time(phone, clock, "08:08")

    phone.context.set_offline(True)
    tap(phone, "Failed")
    phone.get_by_label("Closed").check()
    phone.get_by_label("Or in your words").fill(HOSTILE)
    press(phone, "Report")
    expect(now).to_contain_text("Back to the depot")
    phone.reload()
    expect(phone.locator("#signal")).to_have_text("No signal · 1 to send")
    expect(now).to_contain_text("Back to the depot")
    assert_is_tidy(phone)
    clock.jump_to(f"{TUESDAY}T08:16Z")
    phone.context.set_offline(False)
    failure = wait_for(lambda: outcome(http, "2"), "the failure")
    assert (failure["result"], failure["reason"]) == ("failed", f"Closed: {HOSTILE}")
    assert f"{TUESDAY}T08:08" <= failure["time"] < f"{TUESDAY}T08:12"
    expect(phone.locator("#signal")).to_have_text("Online")
    _pass_time(phone, clock, "08:20")
    tap(phone, "Returned")
    expect(now).to_contain_text("All done")


def _pass_time(phone, clock, time):
    """The phone takes its time from the daemon, with its next route."""
    clock.jump_to(f"{TUESDAY}T{time}Z")
    for _ in range(2):
        with phone.expect_response("**/route"):
            phone.evaluate("dispatchEvent(new Event('online'))")


def _send_out_again(page, phone, http, clock):
    attention = page.locator("#attention")
    expect(attention.locator("li", has_text="Silent")).to_contain_text("van-2")
    press(page, "Acknowledge", "#attention li:has-text('Silent')")
    page.get_by_label("Note", exact=True).fill(HOSTILE)
    save(page, "Acknowledge")
    expect(attention.locator("li", has_text="Silent")).to_contain_text(HOSTILE)
    attention.get_by_role("button", name=re.compile("^Failed.*Closed")).click()
    press(page, "Send out again…")
    page.locator("#desk").get_by_label("Notes for the driver").fill("Open from nine")
    assert_is_tidy(page)
    save(page, "Send it out")
    expect(attention.locator("li")).to_have_count(1)

    expect(phone.locator("#notices")).to_contain_text(f"New: {HOSTILE}")
    press(phone, "OK")
    tap(phone, "Departed")
    expect(phone.locator("#now")).to_contain_text("Open from nine")
    _pass_time(phone, clock, "08:28")
    tap(phone, "Short")
    phone.get_by_label("Kilos handed over").fill("28")
    press(phone, "Report")
    expect(attention).to_contain_text("got 28 of 30 kg")
    _pass_time(phone, clock, "08:36")
    tap(phone, "Returned")
    expect(choose(page, "van-1")).to_contain_text("Finished")
    assert_is_tidy(phone)


def _enter_the_paper_van(page, http):
    expect(page.locator("#days [aria-pressed=true]")).to_have_text("Yesterday")
    expect(page.locator("#attention li")).to_have_count(2)
    page.locator("#attention").get_by_role("button", name="No word van-2").click()
    press(page, "Enter its day")
    page.get_by_label("4 · Hotel", exact=True).select_option("Failed")
    assert_is_tidy(page)
    save(page, "Save the day")
    expect(page.locator("#attention .tag")).to_have_text(["2", "Short", "Failed"])
    page.locator("#attention").get_by_role("button", name="Failed 4").click()
    press(page, "Correct the outcome…")
    page.get_by_label("The driver says").select_option("delivered")
    save(page, "Save answer")
    expect(page.locator("#totals .figure").first).to_have_text("4of 4 orders")
    wait_for(
        lambda: [a["orders"] for a in http.get(f"{API}/alerts?state=open").json()["alerts"]] == [["2"]], "it"
    )


def _check_the_report(folder):
    command = [
        sys.executable,
        "-m",
        "coldroute",
        "report",
        "--state",
        folder / "state",
        "--out",
        folder / "out",
    ]
    subprocess.run(command, check=True)

    def rows(name):
        return list(csv.DictReader((folder / "out/dairy" / name).open(encoding="utf-8-sig")))

    [day], trip_km = rows("days.csv"), 2 * 0.04 * 111.195
    assert (day["date"], float(day["delivered_kg"])) == (TUESDAY, 20 + 28 + 25 + 15)
    assert float(day["distance_km"]) == pytest.approx(3 * trip_km, abs=0.01)
    assert float(day["co2_kg"]) == pytest.approx(3 * trip_km * 0.1 * 2.66, abs=0.01)
    assert sum(float(row["cost_total"]) for row in rows("orders.csv")) == pytest.approx(
        float(day["cost_total"])
    )
    assert [(row["name"], row["state"], row["kg"]) for row in rows("undelivered.csv")] == [
        (f"'{HOSTILE}", "short", "2.0")
    ]
    assert {"failed", "short", "silent", "undelivered"} <= {row["kind"] for row in rows("alerts.csv")}
    assert not (folder / "out/dairy/unreported.csv").exists()
    assert "<img src=x" not in (folder / "out/dairy/report.html").read_text()


def test_the_desk_edits_moves_hires_and_reports(page, phone):
    orders = [
        {"id": name, "location": {"lat": lat, "lon": 4.85}, "kg": 30, "zone": "chilled", "window": window}
        for name, lat, window in [("near", 45.77, ["08:00", "08:10"]), ("far", 45.85, None)]
    ]
    clock = MovingClock(f"{TUESDAY}T07:50Z")
    with daemon_at(clock, FLEET | {"orders": orders}, token="writes", read_token="reads") as http:
        _sign_in(page, http, "writes")
        press(page, "Add a van")
        page.get_by_label("Name, with no spaces").fill("rent")
        page.get_by_label("Capacity, kg").fill("300")
        save(page, "Add the van")
        expect(choose(page, "rent")).to_contain_text("0 of 300 kg")

        [van] = routes(http)
        choose(page, van).get_by_role("button", name="far").click()
        press(page, "Move…")
        page.get_by_label("Position").select_option(label="first")
        expect(page.locator("#desk .effect")).to_contain_text(re.compile("order near is 2[0-9] min late"))
        page.locator("#desk").get_by_label("To", exact=False).first.select_option("rent")
        expect(page.locator("#desk .effect")).to_contain_text("+4.4 EUR")
        expect(page.locator("#desk .effect")).to_contain_text("It breaks no rule")
        assert list(routes(http)) == [van]
        save(page, "Move it")
        expect(page.locator("#truck").get_by_role("button", name="far")).to_have_count(0)
        choose(page, "rent").get_by_role("button", name="far").click()
        press(page, "Edit…")
        page.locator("#desk").get_by_label("Window").fill("soon")
        press(page, "Save changes")
        expect(page.locator("#desk .fault")).to_contain_text("08:00-10:00")
        page.locator("#desk").get_by_label("Window").fill("8:00-9:00, 14:00-15:00")
        page.locator("#desk").get_by_label("Weight").fill("35")
        save(page, "Save changes")
        expect(page.locator("#truck")).to_contain_text("35 kg")
        assert http.get(f"{API}/orders/far").json()["order"]["windows"] == [
            ["8:00", "9:00"],
            ["14:00", "15:00"],
        ]

        phone.context.grant_permissions(["geolocation"])
        phone.context.set_geolocation({"latitude": 45.76, "longitude": 4.85, "accuracy": 5})
        phone.goto(link_of(page, "rent"))
        press(phone, "Send my position on trips")
        clock.jump_to(f"{TUESDAY}T08:03Z")
        expect(page.locator("#clock b")).to_have_text("08:03")
        press(page, "Left, back or delayed")
        page.get_by_label("At, on").fill("08:00")
        save(page, "Save report")
        expect(page.locator("#map .truck")).to_have_count(1)
        press(page, "Driver's link")
        save(page, "Revoke its links")
        expect(phone.locator("#now")).to_contain_text("Ask the dispatcher for a new link")

        choose(page, van)
        press(page, "Take out of service")
        page.get_by_label("Last day out").fill(str(dt.date.fromisoformat(TUESDAY) + dt.timedelta(days=2)))
        save(page, "Take out")
        expect(page.locator("#truck")).to_contain_text("Out until Thu 18 Jun, 18:00")

        _sign_in(phone, http, "reads")
        expect(phone.locator("#totals")).to_contain_text("of 3 trucks")
        expect(phone.get_by_role("button", name="Print lists")).to_be_visible()
        expect(phone.locator(".writes:visible")).to_have_count(0)


def _sign_in(page, http, token):
    page.goto(str(http.base_url))
    page.get_by_label("Access token").fill(token)
    page.keyboard.press("Enter")
