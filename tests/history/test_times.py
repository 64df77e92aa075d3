"""What is learnt of roads and doors, from days whose truth is known."""

import datetime as dt
import random
from statistics import correlation, mean

import pytest

from benchmarks.past_days import driven_day, write_day
from coldroute.history import folder as history_folder
from coldroute.history.digests import Memory
from coldroute.history.learning import do_homework
from coldroute.history.lesson import Homework
from coldroute.history.summary import summary_of
from coldroute_schemas.service_day import ServiceDay
from coldroute_schemas.traffic import Traffic
from coldroute_solver.network import place_of
from coldroute_solver.slowdown import Slowdown
from tests.history.town import NOISE, SLOW, TODAY, customers, drive, findings, past_dates, town

TOWN = town(customers(100), on_time_share=0.95)


def pace_at(timing, *times, date=TODAY):
    hours = ServiceDay(TOWN, date)
    return [timing.slowdown(Slowdown(), hours).factor_at(hours.instant(time)) for time in times]


def door_factors(timing):
    return [timing.service * timing.door(place_of(order.location)).factor for order in TOWN.orders]


def true_door_factors():
    dice = (random.Random(f"0 {order.location.x_km} {order.location.y_km}") for order in TOWN.orders)
    return [1.4 * each.lognormvariate(-0.045, 0.3) for each in dice]


def assert_is_the_truth(timing, within=0.1):
    assert pace_at(timing, "09:15", "10:45", "12:30", "13:30") == pytest.approx(
        [1.2, 1.8, 1.2, 1.2], rel=within
    )
    assert mean(door_factors(timing)) == pytest.approx(mean(true_door_factors()), rel=within)
    assert correlation(door_factors(timing), true_door_factors()) > 0.75


def only(*kinds):
    return lambda events: (event for event in events if event[1] in ("order.created", *kinds))


SOURCES = {
    "both": lambda events: events,
    "gps": only("vehicle.position"),
    "reports": only("vehicle.departed", "order.delivered", "vehicle.returned"),
}


@pytest.mark.parametrize("source", SOURCES)
def test_rush_hours_doors_and_spreads_are_found_although_all_have_lunch_at_noon(tmp_path, source):
    times = findings(drive(tmp_path, TOWN, edit=SOURCES[source], lunch="12:00"), TOWN).times
    assert_is_the_truth(times.timing)
    assert times.timing.spread(0.95).variance(900) ** 0.5 / 900 == pytest.approx(0.15, abs=0.04)
    assert times.service_spread == pytest.approx(0.2, abs=0.07)
    assert all(score.is_used for score in times.scores)
    assert all(score.learnt < 0.7 * score.by_file for score in times.scores if score.samples > 20)


@pytest.mark.parametrize("source", ["gps", "reports"])
def test_a_wait_for_a_window_is_no_service(tmp_path, source):
    fleet = town(customers(100, windows=True), on_time_share=0.95)
    timing = findings(
        drive(tmp_path, fleet, Traffic(**NOISE), edit=SOURCES[source], stops=4), fleet
    ).times.timing
    assert (timing.service, timing.doors, timing.pace) == (1, {}, ())


def test_gaps_jumps_repeats_wrong_clocks_and_junk_do_not_poison_it(tmp_path):
    def spoil(events):
        dice = random.Random(1)
        for time, kind, fields in events:
            is_fix, vehicle = kind == "vehicle.position", fields.get("vehicle")
            if is_fix and vehicle == "van-1":
                time += 3600
            elif is_fix and vehicle == "van-2":
                time -= 1024 * 7 * 86_400  # A receiver's week counter has wrapped.
            elif is_fix and time % 7200 < 1200:
                continue
            elif is_fix and dice.random() < 0.02:
                fields = fields | {"location": {"x_km": 900.0, "y_km": 0.0}}
            elif kind == "order.delivered" and vehicle == "van-3":
                time = time // 86_400 * 86_400 + 17.5 * 3600  # From paper, in the evening.
            yield from [(time, kind, fields)] * (1 + (is_fix and dice.random() < 0.05))

    for path in drive(tmp_path, TOWN, edit=spoil).iterdir():
        junk = (
            b'[1]\n{"fleet": "test", "type": "vehicle.position", "time": 5}\n\xff\xfe{\n{"fleet": "other"}\n'
        )
        path.write_bytes(path.read_bytes() + junk)
    found = findings(tmp_path, TOWN)
    assert_is_the_truth(found.times.timing)
    left_out = found.days[0].left_out
    assert (left_out["lines that are no events"], left_out["events of other fleets"]) == (3, 1)
    assert left_out["trucks whose tracker and driver disagree on the time"] == 1
    assert left_out["events dated outside their day"] > 100


def test_positions_alone_with_no_order_known_still_give_the_pace(tmp_path):
    drive(tmp_path, TOWN, days=3, edit=lambda events: (e for e in events if e[1] == "vehicle.position"))
    found = findings(tmp_path, town([], on_time_share=0.95))
    assert pace_at(found.times.timing, "10:45", "13:00") == pytest.approx([1.8, 1.2], rel=0.12)
    assert summary_of(found).doors == []


def test_a_weekend_has_its_own_pace(tmp_path):
    for date in past_dates(9):
        traffic = Traffic(**NOISE) if date.weekday() >= 5 else SLOW.model_copy(update={"service_factor": 1})
        write_day(tmp_path, TOWN, date, driven_day(TOWN, traffic, date, fix_seconds=None, share=1))
    timing = findings(tmp_path, TOWN).times.timing
    assert pace_at(timing, "10:45") == pytest.approx([1.8], rel=0.12)
    assert pace_at(timing, "10:45", date=TODAY + dt.timedelta(days=5)) == pytest.approx([1], rel=0.12)


def test_thin_data_shrinks_towards_the_file_and_one_day_is_not_enough(tmp_path):
    few, twice = town(customers(6), on_time_share=0.95), Traffic(slowdown={"00:00": 2}, **NOISE)
    paces = [
        findings(drive(tmp_path / str(n), few, twice, days=n, share=1), few).times.timing.pace
        for n in (2, 14)
    ]
    thin, ample = (max(factor for _, factor in pace[0]) for pace in paces)
    assert 1.3 < thin < 1.8 < ample < 2.1
    one_day = findings(drive(tmp_path / "one", TOWN, days=1), TOWN)
    assert one_day.learnt.timing is None
    assert "on_time_share has no effect yet" in one_day.remarks[0]


def test_orders_that_state_no_service_time_get_the_usual_one(tmp_path):
    def unstate(events):
        for time, kind, fields in events:
            yield (
                time,
                kind,
                {"order": fields["order"] | {"service_minutes": 0}} if kind == "order.created" else fields,
            )

    timing = findings(drive(tmp_path, TOWN, Traffic(**NOISE), days=3, edit=unstate), TOWN).times.timing
    assert timing.unstated == pytest.approx(8 * 60, rel=0.08)


def test_the_planned_day_and_later_ones_are_not_read(tmp_path):
    before = findings(drive(tmp_path, TOWN, days=3, fix_seconds=None), TOWN).learnt
    for date in (TODAY, TODAY + dt.timedelta(days=1)):
        path = write_day(tmp_path, TOWN, date, driven_day(TOWN, Traffic(service_factor=5), date))
        with (tmp_path / f"{past_dates(1)[0]}.jsonl").open("a") as yesterday:
            yesterday.write(path.read_text())
    assert findings(tmp_path, TOWN).learnt == before


def test_a_roll_over_reads_only_the_new_day_and_gives_the_same(tmp_path, monkeypatch):
    drive(tmp_path, TOWN, days=4, fix_seconds=None)
    work, read, payloads_of = (
        Homework(TOWN, TODAY, None, tmp_path, None, None),
        [],
        history_folder.payloads_of,
    )
    at_once, yesterday = do_homework(work), do_homework(work._replace(date=past_dates(1)[0]))
    monkeypatch.setattr(
        history_folder, "payloads_of", lambda path: read.append(path.stem) or payloads_of(path)
    )
    assert do_homework(work._replace(memory=yesterday.memory)) == at_once
    assert read == [str(past_dates(1)[0])]
    again = do_homework(work._replace(memory=at_once.memory[:-9]))
    assert (again.learnt, len(Memory.unpacked(again.memory, "").days)) == (at_once.learnt, 4)
    assert "damaged" in again.remarks[0]
