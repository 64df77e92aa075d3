"""A delivery's record, against figures worked out by hand and against a plain model."""

import datetime as dt
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coldroute.cold_chain.records import Recorder
from coldroute.cold_chain.traces import Traces
from coldroute.live.fleet import LiveFleet
from coldroute.live.results import Band, Carriage, Readings, Series
from coldroute.store.documents import reading_documents
from tests.cold_chain.boxes import read, record_of, recorder_of, told
from tests.live.harness import PERISHABLE, Harness, at, clock, order, problem, truck


def under_way(*orders, zone=PERISHABLE):
    live = Harness(problem(orders or [order("a", 60, kg=50)], [truck(max_trips=2)], zones=[zone]))
    live.report("loading", "08:00")
    live.report("departed", "08:00")
    return live


def test_the_figures_are_those_worked_out_by_hand():
    live = under_way()
    read(live, "08:00", [3, 3, 13, 8, 3], every=5)
    live.fleet = LiveFleet.restore(live.problem, live.fleet.snapshot())
    read(live, "08:50", [2, 2], every=5)
    live.deliver("09:00", "a")
    read(live, "09:01", [20])
    record = record_of(live, "a")
    assert (record.verdict, record.lowest_c, record.highest_c, len(record.readings)) == (
        "excursion",
        2,
        13,
        7,
    )
    assert (record.minutes_in_range, record.minutes_out_of_range, record.minutes_unmeasured) == (20, 10, 30)
    assert [(clock(gap.starts), clock(gap.ends)) for gap in record.gaps] == [("08:20", "08:50")]
    [excursion] = record.excursions
    assert (clock(excursion.starts), clock(excursion.ends), excursion.peak_c) == ("08:10", "08:20", 13)
    # 10 min at 3 C, 5 at 13, 5 at 8 and 10 at 2: exp(-10000/T) is 1.876, 6.649, 3.572 and 1.645 times 1e-16.
    assert record.mean_kinetic_c == pytest.approx(10_000 / -math.log(86.315e-16 / 30) - 273.15, abs=0.01)
    assert record.loss == pytest.approx(500 * -math.expm1(-0.02 * (50 + 5 * 3 + 5 * 3**0.5) / 60), abs=1e-3)
    assert record.loss == pytest.approx(sum(entry.bill.spoilage for entry in live.ledger), abs=1e-3)


@pytest.mark.parametrize(
    ("readings", "verdict", "unmeasured"),
    [(0, "not_measured", 60), (5, "incomplete", 40), (12, "in_range", 0)],
)
def test_a_gap_is_never_in_range(readings, verdict, unmeasured):
    live = under_way()
    read(live, "08:00", [3] * readings, every=5)
    live.deliver("09:00", "a")
    record = record_of(live, "a")
    assert (record.verdict, record.minutes_unmeasured) == (verdict, unmeasured)
    assert record.minutes_in_range == 60 - unmeasured


@pytest.mark.parametrize("slices", [True, False])
def test_d2_an_excursion_stays_on_record_with_the_orders_that_were_aboard(slices):
    live = under_way(order("a", 5), order("b", 12), order("c", 40))
    live.deliver("08:05", "a")
    read(live, "08:09", [3, 9, 11], slices=slices)
    live.deliver("08:12", "b")
    read(live, "08:12", [8, 3], slices=slices)
    live.slice()
    live.slice("08:14")
    opened, closed = told(live, "excursion")
    assert (opened.state, closed.state, closed.id) == ("open", "closed", opened.id)
    assert (clock(closed.since), clock(closed.closed), closed.peak_c) == ("08:10", "08:13", 11)
    [excursion] = recorder_of(live).excursions(live.fleet.carried_today(live.now)[0].carriages)
    assert excursion.orders == closed.orders == ["b", "c"]
    assert [record_of(live, name).minutes_out_of_range for name in "abc"] == [0, 2, 3]


def test_an_excursion_ends_for_good_with_the_last_handover():
    live = under_way(order("a", 5))
    read(live, "08:02", [9, 10])
    live.deliver("08:05", "a")
    read(live, "08:06", [14, 18, 3])
    assert [(alert.state, clock(alert.closed or alert.since)) for alert in told(live, "excursion")] == [
        ("open", "08:02"),
        ("closed", "08:05"),
    ]
    assert record_of(live, "a").excursions[0].peak_c == 10


def test_an_open_door_is_tolerated_and_one_good_reading_does_not_hide_a_failing_reefer():
    live = under_way(zone=PERISHABLE | {"tolerance_minutes": 8})
    read(live, "08:00", [3] * 12 + [7, 10, 12, 13, 13, 9, 7] + [3] * 11)
    record = record_of(live, "a")
    assert (record.verdict, record.minutes_out_of_range, record.highest_c) == ("in_range", 7, 13)
    assert told(live, "excursion", "warming") == []
    read(live, "08:30", [7] * 5 + [5.9] + [7] * 5)
    assert [clock(alert.since) for alert in told(live, "excursion")] == ["08:30"]
    assert [(each.ends, each.minutes) for each in record_of(live, "a").excursions] == [(None, 10)]


def test_d5_old_readings_go_on_record_and_raise_no_present_alert():
    live = under_way()
    live.deliver("09:00", "a")
    live.report("returned", "10:00")
    live.slice("2026-06-17T07:00Z")
    live.create("2026-06-17T07:00Z", order("b", 5))
    live.slice("2026-06-17T08:00Z")
    live.report("departed", "2026-06-17T08:00Z")
    read(live, "08:00", [3] * 6 + [15] * 6, every=5)
    assert told(live, "excursion", "warming", "past_limit") == []
    assert live.fleet.vehicles(live.now)[0].temperatures_c == {}
    assert (record_of(live, "a").minutes_out_of_range, record_of(live, "a").highest_c) == (30, 15)
    assert record_of(live, "b", "2026-06-17").verdict == "not_measured"


def test_readings_that_come_late_or_twice_are_on_record_once():
    live = under_way()
    read(live, "08:20", [3, 3], every=10)
    read(live, "08:00", [3, 12, 3, 3], every=10)
    assert [celsius for _, celsius in record_of(live, "a").readings] == [3, 12, 3, 3]


def test_a_load_is_on_record_from_its_reported_loading_and_leaves_the_state_within_the_hour():
    live = Harness(problem([order("a", 60, ready="08:20")]))
    live.report("loading", "08:05")
    read(live, "08:00", [3] * 70)
    assert (clock(record_of(live, "a").loaded), len(record_of(live, "a").readings)) == ("08:05", 65)
    assert len(live.fleet.unfiled_readings()[0].by_zone["chilled"].steps) < 31


@settings(derandomize=True, max_examples=150, deadline=None)
@given(
    st.dictionaries(st.integers(0, 90), st.integers(-300, 1200), max_size=30),
    st.lists(st.integers(0, 90), min_size=2, max_size=2, unique=True).map(sorted),
    st.randoms(use_true_random=False),
)
def test_a_record_agrees_with_a_count_minute_by_minute(readings, span, dice):
    midnight, band, batches = at("23:20"), Band(1, 6, 0, 600), [Readings("t1", n) for n in range(3)]
    for minute in dice.sample([*readings, *readings], 2 * len(readings)):
        series = dice.choice(batches).by_zone.setdefault("chilled", Series())
        series.steps.append(int(midnight) + minute * 60 - series.last)
        series.hundredths.append(readings[minute])
        series.last += series.steps[-1]
    times = (midnight + minute * 60 for minute in span)
    goods = Carriage("a", dt.date(2026, 6, 15), None, "t1", "chilled", 1, band, *times, "delivered", 0)
    record = Recorder(Traces(reading_documents(batches)), dt.UTC, 0).record(goods)

    def level(minute):
        last = max((each for each in readings if each <= minute), default=-99)
        following = min([span[1], *(each for each in readings if each > minute)])
        return readings[last] / 100 if following - last <= 10 else None

    levels = [celsius for celsius in map(level, range(*span)) if celsius is not None]
    seen = [*levels, *(c / 100 for minute, c in readings.items() if span[0] <= minute <= span[1])]
    outside = sum(not 1 <= celsius <= 6 for celsius in levels)
    assert (record.minutes_out_of_range, record.minutes_in_range) == (outside, len(levels) - outside)
    assert record.minutes_unmeasured == span[1] - span[0] - len(levels)
    assert (record.lowest_c, record.highest_c) == (min(seen, default=None), max(seen, default=None))
    assert sum(each.minutes for each in record.excursions) == outside
    assert bool(record.excursions) == any(not 1 <= celsius <= 6 for celsius in seen)
