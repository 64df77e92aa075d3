import datetime as dt

import pytest

from coldroute_schemas.checks import parse_problem
from coldroute_schemas.service_day import ServiceDay, current_day
from tests.adoption.helpers import fleet

JUNE_3 = dt.date(2026, 6, 3)


def problem_open(opens, closes, shift=None, **changes):
    fields = fleet(**changes)
    fields["depot"] |= {"opens": opens, "closes": closes}
    fields["vehicles"][0]["shift"] = shift
    return parse_problem(fields)


def local(day, *instants):
    return [f"{day.stamp(instant):%d %H:%M}" for instant in instants]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("8:30", "2026-06-03T08:30:00+02:00"),
        ("08:30:15", "2026-06-03T08:30:15+02:00"),
        ("24:00", "2026-06-04T00:00:00+02:00"),
        ("2026-06-03T08:30", "2026-06-03T08:30:00+02:00"),
        ("2026-06-03T08:30:00Z", "2026-06-03T10:30:00+02:00"),
    ],
)
def test_a_time_is_in_the_fleets_zone(text, expected):
    day = ServiceDay(problem_open("06:00", "20:00"), JUNE_3)
    assert day.stamp(day.instant(text)).isoformat() == expected


@pytest.mark.parametrize(
    ("window", "expected"),
    [
        (("23:00", "01:00"), ["03 23:00", "04 01:00"]),
        (("02:00", "04:00"), ["04 02:00", "04 04:00"]),
        (("05:00", "08:00"), ["04 05:00", "04 08:00"]),
        (("20:00", "23:00"), ["03 20:00", "03 23:00"]),
    ],
)
def test_the_small_hours_of_a_night_shift_are_the_next_morning(window, expected):
    day = ServiceDay(problem_open("22:00", "06:00"), JUNE_3)
    assert local(day, *day.windows([window])[0]) == expected


@pytest.mark.parametrize(
    ("hours", "windows", "expected"),
    [
        (("06:00", "03:00"), [("02:30", "08:00")], ["03 02:30", "03 08:00", "04 02:30", "04 08:00"]),
        (("04:00", "23:00"), [("22:00", "06:00")], ["02 22:00", "03 06:00", "03 22:00", "04 06:00"]),
        (("06:00", "20:00"), [("11:00", "14:00"), ("08:00", "12:00")], ["03 08:00", "03 14:00"]),
        (("06:00", "20:00"), [("04:00", "05:00")], ["03 04:00", "03 05:00"]),
        (("06:00", "2026-07-01T00:00"), [("08:00", "09:00")], ["03 08:00", "03 09:00"]),
    ],
)
def test_windows_are_where_they_meet_the_working_day(hours, windows, expected):
    day = ServiceDay(problem_open(*hours), JUNE_3)
    assert local(day, *(edge for window in day.windows(windows) for edge in window)) == expected


def test_the_day_spans_every_depot():
    night = {"id": "port", "location": {"lat": 45, "lon": 4}, "opens": "18:00", "closes": "02:00"}
    problem = problem_open("06:00", "20:00", depots=[night])
    day = ServiceDay(problem, JUNE_3)
    assert local(day, day.opens, day.closes) == ["03 06:00", "04 02:00"]
    assert local(day, *day.shift(problem.vehicles[0])) == ["03 06:00", "03 20:00"]


@pytest.mark.parametrize(("date", "hours"), [(dt.date(2026, 3, 28), 7), (dt.date(2026, 10, 24), 9)])
def test_a_night_with_a_clock_change(date, hours):
    day = ServiceDay(problem_open("22:00", "06:00"), date)
    assert day.closes - day.opens == hours * 3600


@pytest.mark.parametrize(
    ("hours", "shift", "expected"),
    [
        (("06:00", "20:00"), ("05:00", "14:00"), ["03 06:00", "03 14:00"]),
        (("06:00", "20:00"), ("14:00", "01:00"), ["03 14:00", "03 20:00"]),
        (("22:00", "06:00"), ("23:00", "07:00"), ["03 23:00", "04 06:00"]),
        (("22:00", "06:00"), ("01:00", "05:00"), ["04 01:00", "04 05:00"]),
        (("06:00", "03:00"), ("02:00", "10:00"), ["03 06:00", "03 10:00"]),
    ],
)
def test_a_shift_is_cut_to_the_depots_hours(hours, shift, expected):
    problem = problem_open(*hours, shift)
    day = ServiceDay(problem, JUNE_3)
    assert local(day, *day.shift(problem.vehicles[0])) == expected


@pytest.mark.parametrize("date", ["2026-06-03", None])
def test_dated_opening_hours_come_round_every_day(date):
    problem = problem_open("2026-06-03T22:00:00+02:00", "2026-06-04T06:00:00+02:00", date=date)
    day = ServiceDay(problem, dt.date(2026, 12, 10))
    assert local(day, day.opens, day.closes) == ["10 22:00", "11 06:00"]


@pytest.mark.parametrize(
    ("hours", "now", "date"),
    [
        (("06:00", "20:00"), "03T01:00", 3),
        (("06:00", "20:00"), "03T20:00", 4),
        (("22:00", "06:00"), "03T05:59", 2),
        (("22:00", "06:00"), "03T06:00", 3),
    ],
)
def test_the_current_day_is_the_first_that_has_not_closed(hours, now, date):
    instant = dt.datetime.fromisoformat(f"2026-06-{now}+02:00").timestamp()
    assert current_day(problem_open(*hours), instant).date == dt.date(2026, 6, date)
