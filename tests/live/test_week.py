"""Whole weeks against the model in `week/`: nothing is lost, doubled or invented."""

import pytest

from tests.live.week.playing import Week

RARE_WEEKS = {
    570: "a carried trip turns out to have been two",
    585: "a truck that GPS never saw away is back in the yard",
    597: "a turn while parked for the night",
    599: "a return is heard before its trip's departure",
    604: "a breakdown, with a load that the route disagreed with",
    679: "one return ends hours of silence and of changing routes",
    712: "two parts of an order, one unconfirmed on the trip before",
    749: "a short stay in the yard, at the end of a gap",
    804: "a changed order is passed by, and delivered next morning",
    816: "stops that may have been made no longer fit",
    817: "a late confirmation, whose kilos tell which part it is for",
    977: "a pickup is cancelled just before it is confirmed",
    1049: "an order is raised after its truck has left unheard",
    1067: "a departure in the morning is not that of yesterday's trip",
    1073: "a second part is confirmed soon after the first trip's return",
    1160: "a stop that was overtaken is cancelled",
    1162: "a departure is heard after its return, with no stop between",
}


@pytest.mark.parametrize("seed", [*range(20), *RARE_WEEKS])
def test_a_week_ends_with_every_order_and_kilometre_accounted_for(seed):
    week = Week(seed)
    assert week.play() == []
    assert any(call.is_reported for trip in week.trips for call in trip.calls)
