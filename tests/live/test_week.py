"""Whole weeks against the model in `week/`: nothing is lost, doubled or invented."""

import pytest

from tests.live.week.playing import Week

RARE_WEEKS = [
    6107,
    20214,
    20456,
    20476,
    20561,
    20722,
    20843,
    20857,
    21154,
    21246,
    21342,
    21424,
    30140,
    30539,
    40345,
    40394,
    41235,
    41424,
    50147,
    30471,
    50506,
    50775,
    51221,
    60082,
    60683,
    60769,
    61027,
    41180,
    50619,
    50947,
    61023,
    61234,
    70051,
    70198,
    70212,
    70353,
    70436,
    70543,
    70617,
    70983,
    71207,
    80003,
    80096,
    80232,
    570,
    597,
    604,
    749,
    816,
    1067,
    1285,
    1324,
    1346,
    1394,
    1437,
    1512,
    1784,
    1837,
    2023,
    2167,
    2193,
    2419,
]
"""With coincidences of gaps, nights away, breakdowns and late reports that take thousands of days to meet."""


@pytest.mark.parametrize("seed", [*range(20), *RARE_WEEKS])
def test_a_week_ends_with_every_order_and_kilometre_accounted_for(seed):
    week = Week(seed)
    assert week.play() == []
    assert any(call.is_reported for trip in week.trips for call in trip.calls)
