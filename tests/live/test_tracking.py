"""Progress from GPS, with the faults that real trackers have."""

import random

import pytest

from tests.live.harness import Harness, at, clock, event, order, point, problem, refusal, truck

LINE = [order(name, 10 * number, service_minutes=5) for number, name in enumerate("abc", 1)]


def planned(**fields):
    live = Harness(problem(LINE, prices={"fuel_per_l": 1}, **fields))
    assert live.trips == {"t1": [["a", "b", "c"]]}
    return live


def under_way():
    live = planned()
    live.report("departed", "08:00")
    live.fix("08:01", 1)
    live.slice()
    return live


def x_at(minute):
    """Out along the line with five minutes at each stop, and home."""
    if minute >= 45:
        return max(0, 75 - minute)
    return max(0, minute // 15 * 10 + min(minute % 15, 10)) if minute > 0 else 0


def messy_trace(dice):
    for second in range(-300, 80 * 60, 20):
        time, x = at("08:00") + second, x_at(second / 60)
        fix = {"vehicle": "t1", "location": point(x + dice.gauss(0, 0.015), dice.gauss(0, 0.015))}
        fault = dice.random()
        if fault < 0.05:
            yield (
                time,
                event("vehicle.position", time, vehicle="t1", location=point(x, 40 + dice.random() * 50)),
            )
        elif fault < 0.10:
            yield time, event("vehicle.position", time - dice.uniform(6e8, 7e8), **fix)
        elif fault < 0.15:
            yield time + 70, event("vehicle.position", time, **fix)
        elif fault < 0.90:
            yield from [(time, event("vehicle.position", time, **fix))] * dice.choice([1, 1, 2])


@pytest.mark.parametrize("seed", range(5))
def test_a_whole_trip_is_inferred_from_a_messy_trace(seed):
    live = planned()
    for received, fix in sorted(messy_trace(random.Random(seed)), key=lambda pair: pair[0]):
        live.fleet.apply(fix, received)
        if received % 300 == 0:
            live.slice(received)
    live.slice("09:30")
    trip = live.trip()
    times = [trip.departs, *(stop.arrives for stop in trip.stops), trip.returns]
    expected = [at(time) for time in ("08:00", "08:10", "08:25", "08:40", "09:15")]
    assert [time.timestamp() for time in times] == pytest.approx(expected, abs=90)
    assert (set(live.states.values()), live.vehicle().state) == ({"delivered"}, "idle")
    assert (live.plan.distance_km, live.fleet.figures().route_changes) == (60, 0)


def test_late_repeated_and_jumping_fixes_are_ignored():
    live = under_way()
    outcomes = [live.fix("08:01", 1), live.fix("08:00:30", 0.5), live.fix("08:02", 2, 80)]
    assert [outcome.status for outcome in outcomes] == ["ignored"] * 3
    assert live.vehicle().location.x_km == 1


def test_a_jump_is_believed_when_the_next_fix_agrees():
    live = under_way()
    live.fix("08:02", 2, 80)
    assert refusal(live.fix("08:03", 2.5, 80)) == "applied"


def test_zero_zero_is_no_fix_on_earth():
    depot = {"location": {"lat": 0.001, "lon": 0.001}}
    live = Harness(problem(depot=depot))
    for time in ("08:01", "08:02"):
        assert refusal(live.report("position", time, location={"lat": 0, "lon": 0})) == "ignored"


@pytest.mark.parametrize("year", [2004, 2046])
def test_a_clock_in_the_wrong_year_is_replaced_by_the_time_of_receipt(year):
    live = under_way()
    fix = event("vehicle.position", f"{year}-01-01T00:00:00+00:00", vehicle="t1", location=point(2))
    live.fleet.apply(fix, at("08:12"))
    live.slice("08:12")
    assert clock(live.stops["a"].arrives) == "08:20"
    assert refusal(live.fix("08:13", 3)) == "applied"


def test_a_gap_over_a_stop_delivers_nothing():
    live = under_way()
    live.fix("08:18", 13)
    assert live.states == {"a": "unconfirmed", "b": "aboard", "c": "aboard"}


def test_a_queue_just_beyond_the_next_stop_is_no_stay_there():
    live = under_way()
    live.fix("08:10", 10)
    live.stay("08:10:30", "08:15", 10.13)
    live.fix("08:16", 11)
    assert live.states["a"] == "unconfirmed"


def test_etas_follow_the_truck_and_are_sent_only_past_the_threshold():
    live = under_way()
    live.fix("08:06", 2)
    assert live.slice() == {}
    assert clock(live.stops["c"].arrives) == "08:44"
    live.fix("08:10", 3)
    message = live.slice()["t1"]
    assert (message.change, message.why) == ("times", "The times are 7 min later.")
    assert live.fleet.figures().route_changes == 0


def test_a_few_quick_positions_along_the_first_leg_show_the_departure():
    live = planned()
    for x in (2, 4, 6):
        live.fix("08:00:01", x)
    live.slice()
    assert [stop.locked for stop in live.trip().stops] == [True, False, False]


def test_a_truck_that_comes_from_its_driver_s_home_has_not_left():
    live = Harness(problem(LINE), start="06:00")
    for minute in range(8):
        live.fix(at("07:00") + minute * 60, 8 - minute)
    assert live.vehicle().state == "idle"


def test_an_errand_from_the_yard_does_not_use_up_the_trip():
    live = planned()
    for time, x in (("08:00", 0), ("08:01", 1), ("08:02", 2)):
        live.fix(time, x)
    live.stay("08:05", "08:25", 0)
    live.slice()
    assert live.trips["t1"][-1] == ["a", "b", "c"]
    assert set(live.states.values()) == {"planned"}


def test_a_driver_who_stays_at_a_later_stop_is_followed():
    live = under_way()
    live.stay("08:30", "08:35", 30)
    live.slice()
    assert (live.trips["t1"][0][0], live.stops["c"].status) == ("c", "serving")
    live.fix("08:36", 29)
    assert live.states == {"a": "aboard", "b": "aboard", "c": "delivered"}


def test_after_a_confirmation_out_of_turn_the_rest_is_planned_from_there():
    live = under_way()
    live.deliver("08:35", "c")
    live.slice()
    assert live.trips == {"t1": [["c", "b", "a"]]}
    assert live.stops["b"].locked


def test_confirmations_override_what_was_inferred():
    live = Harness(problem(LINE[:1], [truck(cost_per_hour=60)]))
    live.fix("08:02", 2)
    live.stay("08:10", "08:15", 10)
    live.stay("08:25", "08:30", 0)
    live.slice()
    assert live.states == {"a": "delivered"}
    live.report("departed", "07:58")
    live.send("order.failed", "08:15", order={"id": "a"}, vehicle="t1")
    live.report("returned", "08:27")
    live.slice()
    assert live.states == {"a": "failed"}
    assert (clock(live.trip().departs), clock(live.trip().returns)) == ("07:58", "08:27")
    assert live.plan.cost.transport == pytest.approx(20 + 29)


def test_lingering_where_a_delivery_has_failed_does_not_deliver_its_reissue():
    live = Harness(problem([order("a", 5), order("b", 10)], loading="bulk"))
    live.report("departed", "08:00")
    live.stay("08:05", "08:06", 5)
    live.send("order.failed", "08:06", vehicle="t1", order={"id": "a"})
    live.send("order.reissued", "08:07", order={"id": "a"})
    live.send("route.pinned", "08:07", vehicle="t1", orders=["a", "b"])
    live.slice()
    live.stay("08:07", "08:30", 5)
    live.fix("08:32", 7)
    assert live.states["a"] == "unconfirmed"
