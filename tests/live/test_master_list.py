"""Events from a sheet that is sent again and again undo nothing that others did."""

import pytest

from tests.live.harness import Harness, order, problem, refusal

ROW = order("a", 30)


@pytest.fixture
def live():
    harness = Harness(problem())
    assert from_sheet(harness, "created", "08:01", ROW) == "applied"
    return harness


def from_sheet(live, kind, time, fields):
    return refusal(live.send(f"order.{kind}", time, order=fields, from_sheet=True))


def test_only_what_differs_from_the_last_row_is_applied(live):
    live.change("08:02", "a", kg=15, vehicle="t1")
    assert from_sheet(live, "changed", "08:03", ROW | {"name": "Ann", "vehicle": None}) == "applied"
    [view] = live.fleet.orders()
    assert (view.order.kg, view.order.vehicle, view.order.name) == (15, "t1", "Ann")
    assert (view.listed.kg, view.listed.vehicle, view.listed.name) == (10, None, "Ann")


def test_a_row_does_not_revive_what_somebody_else_cancelled(live):
    live.cancel("08:02", "a")
    from_sheet(live, "cancelled", "08:03", {"id": "a"})
    assert from_sheet(live, "created", "08:04", ROW) == "order_cancelled"
    assert from_sheet(live, "changed", "08:04", ROW) == "applied"
    assert from_sheet(live, "changed", "08:04", ROW | {"kg": 11}) == "order_cancelled"
    assert live.states == {"a": "cancelled"}


def test_a_row_brings_back_what_a_sheet_cancelled(live):
    from_sheet(live, "cancelled", "08:02", {"id": "a"})
    assert from_sheet(live, "created", "08:03", ROW) == "applied"
    assert live.states == {"a": "pending"}


@pytest.mark.parametrize("end", ["delivered", "failed"])
def test_a_row_does_not_repeat_an_order_that_has_ended(live, end):
    live.slice("08:02")
    live.send(f"order.{end}", "08:40", order={"id": "a"}, vehicle="t1")
    assert from_sheet(live, "created", "08:41", ROW) == "duplicate_order"
    assert live.states == {"a": end}
