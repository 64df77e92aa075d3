"""Through the real daemon and its restarts, orders and late reports end up on their own day."""

import asyncio
import datetime as dt
from functools import partial

from coldroute.reports.sources import Period, stored_history
from coldroute.store.archive import Archive
from tests.compatibility import fleets
from tests.compatibility.fleets import MONDAY, TUESDAY, at, fleet_file, order, point, stops_of
from tests.compatibility.served_days import NORTH
from tests.daemon.in_process import serving

FRIDAY = "2026-06-12"
FLEET = fleet_file(fleet=NORTH)
event = partial(fleets.event, fleet=NORTH)


def filed_under(day, folder):
    with Archive(folder) as archive:
        return [each.id for each in archive.events(NORTH, dt.date.fromisoformat(day))]


def test_an_undated_order_before_mondays_first_slice_is_planned_for_monday(tmp_path):
    friday = event("order.created", "09:00", FRIDAY, order=order("inn", 5))
    created = event("order.created", "07:00", order=order("shop", 10))

    async def play():
        async with serving([FLEET], at("09:00", FRIDAY), state=tmp_path) as rig:
            await rig.play([friday])
        async with serving([FLEET], at("07:00"), holds_slices=True, state=tmp_path) as rig:
            answer = await rig.http.post(f"/api/fleets/{NORTH}/events", json=created)
            assert (answer.status_code, answer.json()["status"]) == (202, "applied")
            rig.start_slices()
            await rig.slice()
            return await rig.plan()

    plan = asyncio.run(play())
    assert (plan["date"], [stop["order"] for stop in stops_of(plan)]) == (MONDAY, ["shop"])
    assert (filed_under(FRIDAY, tmp_path), filed_under(MONDAY, tmp_path)) == ([friday["id"]], [created["id"]])


def test_a_paper_note_entered_the_next_day_is_booked_on_its_own(tmp_path):
    monday = [
        event("order.created", "07:30", order=order("shop", 10, kg=11, vehicle="t1")),
        event("vehicle.departed", "08:00", vehicle="t1"),
        event("order.failed", "08:10", vehicle="t1", order={"id": "shop"}, reason="nobody there"),
        event("vehicle.returned", "08:20", vehicle="t1"),
        event("order.created", "09:00", order=order("inn", 20, kg=7, vehicle="t2")),
    ]
    fix = event("vehicle.position", "07:00", TUESDAY, vehicle="t1", location=point(0))
    note = event("order.delivered", "07:05", TUESDAY, vehicle="t2", order={"id": "inn", "date": MONDAY})

    async def play():
        async with serving([FLEET], at("07:30"), state=tmp_path) as rig:
            await rig.play(monday)
        async with serving([FLEET], at("07:00", TUESDAY), holds_slices=True, state=tmp_path) as rig:
            await rig.post(fix)
            rig.start_slices()
            await rig.play([note])
            await check_tuesday(rig)
        async with serving([FLEET], at("07:10", TUESDAY), state=tmp_path) as rig:
            await rig.slice()
            await check_tuesday(rig)

    async def check_tuesday(rig):
        assert (await rig.orders(date=MONDAY))[MONDAY, "inn"] == "delivered"
        assert await rig.count("coldroute_incurred_today_cost") == 0
        assert await rig.count("coldroute_driven_meters_total") == 60_000
        async with rig.page() as pushes:
            parts = await anext(pushes)
        assert (parts["fleet"]["date"], parts["curve"]) == (TUESDAY, [])

    asyncio.run(play())
    with Archive(tmp_path) as archive:
        [(day, ledger)] = stored_history(archive, NORTH, Period()).days
    assert str(day) == MONDAY
    assert (sum(entry.delivered_kg for entry in ledger), sum(entry.bill.km for entry in ledger)) == (7, 60)
    assert filed_under(MONDAY, tmp_path) == [each["id"] for each in (*monday, note)]
    assert filed_under(TUESDAY, tmp_path) == [fix["id"]]
