"""How a day's ledger is shared out, with figures worked out by hand."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coldroute.reports.shares import shares_of, total_of
from coldroute_solver.pricing import Bill, add_up
from tests.reports.ledgers import TRIP, entry


def tallies(ledger):
    return {share.order: share.tally for share in shares_of(ledger)}


def test_a_trip_is_shared_by_kilos_times_direct_distance():
    near, far = tallies(TRIP).values()  # 100 kg x 10 km against 100 kg x 30 km
    assert (near.bill.co2_kg, far.bill.co2_kg) == (4, 12)
    assert (near.bill.km, far.bill.km) == (15, 45)
    assert (near.tonne_km, far.tonne_km) == (1, 3)
    assert (near.bill.dispatch, far.bill.dispatch) == (10, 30)


def test_spoilage_and_lateness_stay_with_their_order():
    near, far = tallies(TRIP).values()
    assert (near.bill.spoilage, near.bill.lateness) == (7, 0)
    assert (far.bill.spoilage, far.bill.lateness) == (1, 5)


def test_dispatch_is_shared_over_the_day_and_fuel_over_the_trip():
    second_trip = [entry("stop", "late", trip=2, kg=400, direct_km=10, co2_kg=3)]
    shares = tallies(TRIP + second_trip)
    assert [tally.bill.dispatch for tally in shares.values()] == [5, 15, 20]
    assert [tally.bill.co2_kg for tally in shares.values()] == [4, 12, 3]


def test_a_trip_that_delivers_nothing_has_a_share_of_its_own():
    shares = tallies(
        [entry("stop", "refused", direct_km=10, co2_kg=3, spoilage=2), entry("return", co2_kg=2)]
    )
    assert shares[None].bill == Bill(co2_kg=5)
    assert (shares["refused"].deliveries, shares["refused"].bill) == (0, Bill(spoilage=2))


def test_a_correction_moves_the_shares():
    shares = tallies([*TRIP, entry("correction", "far", kg=-100)])
    assert (shares["near"].bill.co2_kg, shares["far"].bill.co2_kg) == (16, 0)
    assert total_of(shares.values()).deliveries == 1


def test_orders_at_the_depot_share_by_kilos():
    shares = tallies([entry("stop", "a", kg=1, co2_kg=4), entry("stop", "b", kg=3)])
    assert [tally.bill.co2_kg for tally in shares.values()] == [1, 3]


amounts = st.integers(0, 4000).map(lambda quarters: quarters / 4)
entries = st.builds(
    entry,
    st.just("stop"),
    st.sampled_from([None, "a", "b", "c"]),
    vehicle=st.sampled_from(["one", "two"]),
    trip=st.integers(1, 3),
    kg=amounts,
    direct_km=amounts,
    tonne_km=amounts,
    **dict.fromkeys(Bill._fields, st.integers(-100, 1000)),
)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(entries, max_size=12))
def test_shares_add_up_to_the_ledger(ledger):
    total = total_of(share.tally for share in shares_of(ledger))
    assert total.bill == pytest.approx(add_up(item.bill for item in ledger), abs=1e-6)
    assert total.tonne_km == pytest.approx(sum(item.tonne_km for item in ledger))
