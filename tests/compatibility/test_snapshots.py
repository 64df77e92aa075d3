"""Each snapshot that the release wrote opens whole, and its day goes on."""

from collections import Counter

import pytest

from tests.compatibility.dispatching import Dispatcher
from tests.compatibility.recorded import assert_still_said, recorded

CASES = recorded("snapshots")


@pytest.fixture(params=CASES)
def case(request):
    return CASES[request.param]


@pytest.fixture
def desk(case):
    return Dispatcher(case["fleet_file"], case["now"], case["snapshot"])


def test_it_shows_what_the_release_showed(case, desk):
    old, new = case["shown"], desk.shown()
    unhidden = {f"{order['date']}/{order['id']}" for order in [case["hidden"]] if order}
    assert new["orders"].keys() - old["orders"].keys() <= unhidden
    for key in unhidden & new["orders"].keys():  # The release did not count it.
        new["figures"]["orders"] = Counter(new["figures"]["orders"])
        new["figures"]["orders"][new["orders"][key]["state"]] -= 1
    assert_still_said(old, new)
    assert new["routes"].keys() == old["routes"].keys()


def test_it_shows_the_same_once_stored_again(case, desk):
    again = Dispatcher(case["fleet_file"], case["now"], desk.fleet.snapshot().decode())
    assert again.shown() == desk.shown()


def test_a_slice_changes_no_route_needlessly_and_books_what_was_due(case, desk):
    needed = case["next_slice"]["changed"] + ([case["hidden"]["vehicle"]] if case["hidden"] else [])
    assert set(desk.slice()) <= set(needed)
    assert_still_said(case["next_slice"]["ledger"], desk.booked(), "ledger")
    for route in desk.fleet.routes():
        assert route.revision >= case["shown"]["routes"].get(route.vehicle, {"revision": 1})["revision"]


def test_the_day_ends_with_each_order_delivered_once(case, desk):
    for message in case["then"]:
        desk.send(message)
    assert_still_said(case["orders_then"], desk.shown()["orders"], "orders")

    desk.finish_the_day()

    booked = Counter()
    for entry in desk.ledger:
        booked[entry.order] += entry.delivered_kg
    assert {name: kg for name, kg in booked.items() if kg} == pytest.approx(case["owed"])
    assert desk.handed_over <= Counter(case["owed"])
    for view in desk.fleet.orders():
        assert (view.state == "delivered") >= (view.order.id in case["owed"]), view
        assert view.state not in ("pending", "planned", "aboard"), view
    numbers = [entry.number for entry in desk.ledger]
    assert numbers == list(range(numbers[0], numbers[0] + len(numbers)))
