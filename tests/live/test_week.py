"""Whole weeks against the model in `week/`: nothing is lost, doubled or invented."""

import pytest

from tests.live.week.playing import Week


@pytest.mark.parametrize("seed", range(20))
def test_a_week_ends_with_every_order_and_kilometre_accounted_for(seed):
    week = Week(seed)
    assert week.play() == []
    assert any(call.is_reported for trip in week.trips for call in trip.calls)
