"""A sheet as a fleet's master list, against the real daemon. Each test has days of its own."""

import datetime as dt
import hashlib
import json
import random
import shutil
from functools import partial
from itertools import count

import pytest

from coldroute.sending import by_broker, by_http
from coldroute_schemas.problem import Problem
from coldroute_schemas.service_day import current_day
from tests.adoption.office import HEADER, Office, said
from tests.servers.mosquitto import Mosquitto, MqttClient
from tests.servers.serve import Serve, event, small_fleet

DEPOT = small_fleet()["depot"]
FLEETS = {
    "usual": small_fleet(),
    "busy": small_fleet(),
    "closing": small_fleet(depot=DEPOT | {"closes": "15:00"}),
    "past its cut-off": small_fleet(depot=DEPOT | {"order_cutoff": "10:00"}),
}
TODAY = current_day(Problem.model_validate(FLEETS["usual"]), dt.datetime.now(dt.UTC).timestamp()).date
ABC = "a,1,1,10 b,2,2,20 c,3,3,30"
DATED = f"{HEADER},date"
_later_days = (TODAY + dt.timedelta(days=n) for n in count(10, 3))
over_http = pytest.mark.parametrize("office", ["http"], indirect=True)
over_mqtt = pytest.mark.parametrize("office", ["mqtt"], indirect=True)


@pytest.fixture(scope="module")
def servers(tmp_path_factory):
    folder = tmp_path_factory.mktemp("master-list")
    with (
        Mosquitto(folder / "broker") as broker,
        Serve(folder / "daemon", FLEETS.values(), "--mqtt", broker.url) as daemon,
        MqttClient(broker.port, "unused") as client,
    ):
        yield daemon, (broker.url, client)


@pytest.fixture(params=["http", "mqtt"])
def office(request, servers, run, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    daemon, broker = servers
    return Office(
        run, tmp_path, daemon, FLEETS["usual"], next(_later_days), broker if request.param == "mqtt" else None
    )


@pytest.fixture
def posts(monkeypatch):
    posted, post = [], by_http.Daemon.post
    monkeypatch.setattr(by_http.Daemon, "post", lambda self, sent: posted.append(sent) or post(self, sent))
    return posted


def of_today(office, fleet):
    return Office(office.run, office.folder, office.daemon, FLEETS[fleet], TODAY, office.broker)


def change_machine(office):
    shutil.rmtree(office.folder / "state")


def send_as_the_release(office, name, kg):
    row = {"id": name, "location": {"x_km": 1.0, "y_km": 1.0}, "kg": float(kg), "zone": "chilled"}
    rest = {
        "window": None,
        "service_minutes": 0.0,
        "price_per_kg": None,
        "priority": 0,
        "vehicle": None,
        "name": None,
    }
    digest = hashlib.sha256(
        f"{office.day}{json.dumps(row | rest, separators=(',', ':'))}".encode()
    ).hexdigest()
    created = event(
        office.name, "order.created", id=f"sheet-{digest[:32]}", order=row | {"date": str(office.day)}
    )
    assert office.daemon.post(created).status_code == 202


def test_a_corrected_order_that_was_cancelled_stays_cancelled(office):
    office.send(ABC)
    office.send(corrected := ABC.replace("20", "25"), "--update")
    office.phone("cancelled", "b")
    for flags in ([], ["--update"]):
        result = office.send(corrected, *flags)
        assert (result.code, office.open()) == (0, {"a": 10, "c": 30})
        assert ("stay cancelled" if office.broker else "stays cancelled: order b") in result.err
    result = office.send(ABC, "--update")
    assert office.broker or (result.code, said(result, "refused")) == (
        1,
        ["order b: kg 25 -> 20; it stays cancelled"],
    )
    office.send("a,1,1,10 c,3,3,30", "--cancel-missing")
    office.send(ABC, "--update")
    assert office.open() == {"a": 10, "c": 30}


def test_orders_that_were_delivered_or_have_failed_stay_so(office):
    office, (done, failed) = of_today(office, "busy"), [f"{name}-{office.day}" for name in "df"]
    office.send(rows := f"{done},1,1,10 {failed},2,2,20")
    for kind, name in (("delivered", done), ("failed", failed)):
        office.daemon.wait_for(partial(office.vehicle_of, name), "a route")
        office.phone(kind, name, office.vehicle_of(name))
    result = office.send(rows, "--update")
    assert (result.code, office.open()) == (0, {})
    assert office.broker or said(result, "stays delivered") + said(result, "stays failed") == [
        f"order {done}",
        f"order {failed}",
    ]
    change_machine(office)
    office.send(rows.replace(",20", ",21"), "--update")
    assert office.open() == {}


def test_only_the_cells_that_changed_take_effect_and_are_listed(office):
    office.send(ABC)
    office.phone("changed", "a", kg=11)
    office.phone("changed", "b", location={"x_km": 9, "y_km": 9})
    refused = office.send(edited := ABC.replace("20", "25"))
    assert (refused.code, said(refused, "refused")) == (1, ["order b: kg 20 -> 25; --update changes it"])
    assert office.open()["b"] == 20
    for rows, edit, kg in [(edited, "20 -> 25", 25), (ABC, "25 -> 20", 20), (edited, "20 -> 25", 25)]:
        result = office.send(rows, "--update")
        assert (result.code, said(result, "updated")) == (0, [f"order b: kg {edit}"])
        assert "2 sent before, 1 updated" in result.out + result.err
        assert office.open() == {"a": 11, "b": kg, "c": 30}
    assert office.open("location")["b"] == {"x_km": 9, "y_km": 9}


@over_http
def test_a_long_sheet_with_two_changes_takes_two_posts(office, posts):
    rows = " ".join(f"{n},1,1,{1000 + n}" for n in range(250))
    office.send(rows)
    posts.clear()
    result = office.send(rows.replace(",1007", ",7").replace(",1200", ",8"), "--update")
    assert result.out.endswith(": 248 sent before, 2 updated.\n")
    assert [sent.order.model_fields_set for sent in posts] == [{"id", "date", "kg"}] * 2


def test_an_emptied_cell_clears_its_field_and_a_column_that_is_gone_does_not(office):
    header = f"{HEADER},window start,window end,service time,priority,name"
    office.send("a,1,1,10,08:00,20:00,5,2,Ann", header=header)
    full = office.listing()["a"]["order"]
    assert not said(office.send("a,1,1,10", "--update"), "updated")
    assert office.listing()["a"]["order"] == full
    result = office.send("a,1,1,10,,,,,", "--update", header=header)
    assert "service_minutes 5 -> 0, priority 2 -> 0, name 'Ann' -> none" in result.err
    assert not any(office.open(field)["a"] for field in ("window", "service_minutes", "priority", "name"))


def test_an_empty_cell_never_undoes_a_dispatchers_pin(office):
    header = f"{HEADER},vehicle"
    office.send("a,1,1,10, b,2,2,20,truck-1 c,3,3,30,truck-1", header=header)
    office.phone("changed", "a", vehicle="truck-2")
    office.phone("changed", "b", vehicle="truck-3")
    result = office.send("a,1,1,11, b,2,2,21, c,3,3,31,", "--update", header=header)
    assert office.open("vehicle") == {
        "a": "truck-2",
        "b": "truck-3",
        "c": "truck-1" if office.broker else None,
    }
    assert len(said(result, "kept")) == (2 if office.broker else 1)


def test_a_removed_row_is_listed_then_cancelled_and_can_be_put_back(office):
    office.send(ABC)
    office.phone("created", "by phone")
    for _ in range(2):
        result = office.send(shorter := "a,1,1,10 c,3,3,30", "--update")
        assert said(result, "missing") == [
            f"order b: still open on {office.day}; --cancel-missing cancels it"
        ]
        assert (result.code, "b" in office.open()) == (0, True)
        assert said(office.send(shorter, "--cancel-missing"), "cancelled") == ["order b"]
        assert set(office.open()) == {"a", "c", "by phone"}
        assert not said(office.send(shorter), "missing")
        assert said(office.send(ABC), "put back") == ["order b"]
    office.send("", "--cancel-missing")
    assert set(office.open()) == {"by phone"}


def test_a_second_sheet_for_the_day_is_left_alone_and_a_renamed_one_is_known(office):
    office.send(ABC)
    result = office.send("x,1,1,1 y,1,1,1", "--cancel-missing", file="south.csv")
    assert said(result, "not cancelled")[0].startswith("orders a, b, c")
    office.send("a,1,1,10 b,2,2,20", "--cancel-missing", file="orders (2).csv")
    assert set(office.open()) == {"a", "b", "x", "y"}


def test_rows_that_where_leaves_out_are_not_missing(office):
    header, rows = f"{HEADER},tour", "a,1,1,1,N b,1,1,1,N c,1,1,1,S"
    office.send(rows, header=header)
    office.send(rows, "--where", "tour=N", "--cancel-missing", header=header)
    assert set(office.open()) == {"a", "b", "c"}
    office.send("a,1,1,1,N c,1,1,1,S", "--where", "Tour=n", "--cancel-missing", header=header)
    assert set(office.open()) == {"a", "c"}


def test_only_the_days_that_are_sent_have_missing_rows(office):
    first, second = office.day, office.next_day
    office.send(f"a,1,1,1,{first} b,1,1,1,{first} c,1,1,1,{second} d,1,1,1,{second}", header=DATED)
    office.send(
        f"a,1,1,1,{first} c,1,1,1,{second}", "--where", f"date={first}", "--cancel-missing", header=DATED
    )
    assert (set(office.open()), set(office.open(day=second))) == ({"a"}, {"c", "d"})


def test_a_corrected_date_moves_the_order(office):
    first, second = office.day, office.next_day
    office.send(rows := f"a,1,1,1,{first} b,1,1,2,{first}", header=DATED)
    result = office.send(f"a,1,1,1,{first} b,1,1,2,{second}", "--update", header=DATED)
    assert said(result, "moved") == [f"order b: from {first} to {second}"]
    assert (office.open(), office.open(day=second)) == ({"a": 1}, {"b": 2})
    back = office.send(rows, "--update", header=DATED)
    assert f"still open on {second} too: order b" in back.err


def test_a_corrected_date_without_update_leaves_the_other_open_and_says_so(office):
    office.send(f"a,1,1,1,{office.day} b,1,1,2,{office.day}", header=DATED)
    result = office.send(f"a,1,1,1,{office.day} b,1,1,2,{office.next_day}", header=DATED)
    assert f"still open on {office.day}" in said(result, "missing")[0]


def test_an_id_that_recurs_each_day_does_not_move(office):
    office.send(ABC)
    result = office.send(ABC, "--date", office.next_day, "--update", "--cancel-missing", dated=False)
    assert not said(result, "moved")
    assert office.open() == office.open(day=office.next_day) == {"a": 10, "b": 20, "c": 30}


def test_undated_rows_get_their_day_named_and_a_warning_where_it_is_too_late(office):
    office, tag = of_today(office, "closing"), office.day
    rows = f"near{tag},1,1,1, far{tag},100,0,1, early{tag},1,1,1,08:00-09:00"
    result = office.send(rows, header=f"{HEADER},window", dated=False)
    assert (result.code, f"are for {TODAY:%A} {TODAY}." in result.err) == (0, True)
    far, early = said(result, "warning")
    assert f"order far{tag}: no vehicle can get there and back" in far
    assert f"order early{tag}: no vehicle can get there before the window closes; --date" in early
    assert not said(office.send(rows, "--date", tag, header=f"{HEADER},window", dated=False), "warning")


def test_a_sheet_after_the_cut_off_is_told_of_date(office):
    result = of_today(office, "past its cut-off").send(ABC, dated=False)
    assert "its orders closed at 10:00; --date" in said(result, "warning")[0]
    assert result.code == (0 if office.broker else 1)


def test_another_machine_needs_no_record(office):
    office.send(ABC)
    office.send("a,1,1,10 b,2,2,20", "--cancel-missing")
    office.phone("changed", "a", kg=11)
    change_machine(office)
    result = office.send(ABC.replace("20", "25"), "--update", file="copy.csv")
    assert office.open() == {"a": 11, "b": 25, "c": 30}
    assert ("cannot be told" if office.broker else "updated: order b: kg 20 -> 25") in result.err
    change_machine(office)
    office.send("a,1,1,10 b,2,2,25", "--cancel-missing")
    assert ("c" in office.open()) == bool(office.broker)


@over_mqtt
def test_a_record_that_is_out_of_date_or_damaged_hides_no_edit(office):
    office.send(ABC)
    direct = Office(office.run, office.folder, office.daemon, FLEETS["usual"], office.day)
    direct.send(ABC.replace("20", "25"), "--update")
    office.send(ABC, "--update")
    assert office.open()["b"] == 20
    for record in (office.folder / "state").rglob("*.json"):
        record.write_text("[{")
    assert office.send(ABC.replace("20", "26"), "--update").code == 0
    assert office.open()["b"] == 26


@over_http
def test_orders_with_no_listed_form_are_taken_over_without_undoing_anything(office):
    for name in "abcd":
        send_as_the_release(office, name, 10)
    office.phone("changed", "a", kg=11)
    office.phone("changed", "b", vehicle="truck-2")
    for kg in (12, 13):
        result = office.send(
            f"a,1,1,10, b,1,1,{kg}, c,1,1,10,", "--update", "--cancel-missing", header=f"{HEADER},vehicle"
        )
        assert (result.code, office.open()) == (0, {"a": 11, "b": kg, "c": 10, "d": 10})
        assert office.open("vehicle")["b"] == "truck-2"
    assert said(office.send("a,1,1,10 b,1,1,13", "--cancel-missing"), "cancelled") == ["order c"]


@over_http
def test_a_daemon_that_cannot_list_its_orders_still_gets_the_changes(office, monkeypatch):
    ask = by_http.Daemon._ask
    monkeypatch.setattr(
        by_http.Daemon,
        "_ask",
        lambda self, method, what, **options: ask(self, method, what.replace("orders", "nothing"), **options),
    )
    assert office.send(ABC).out.endswith(": 3 new.\n")
    office.phone("changed", "a", kg=11)
    result = office.send("a,1,1,10 b,2,2,25", "--update", "--cancel-missing")
    assert result.out.endswith(": 1 sent before, 1 updated, 1 cancelled.\n")
    assert ("too old" in result.err, office.open()) == (True, {"a": 11, "b": 25})


def test_a_send_that_broke_off_is_finished_by_the_next(office, monkeypatch):
    office.send(ABC)
    post, publish, tries = by_http.Daemon.post, by_broker.publish_on_mqtt, count()

    def post_two(daemon, sent):
        if next(tries) == 2:
            raise ConnectionError("the line is down")
        return post(daemon, sent)

    async def publish_all_but_one(url, events):
        await publish(url, events[:-1])
        raise ConnectionError("the line is down")

    with monkeypatch.context() as broken:
        broken.setattr(by_http.Daemon, "post", post_two)
        broken.setattr(by_broker, "publish_on_mqtt", publish_all_but_one)
        result = office.send("a,1,1,10 d,4,4,40", "--cancel-missing")
    assert (result.code, set(office.open())) == (1, {"a", "c", "d"})
    assert office.send("a,1,1,10 b,2,2,20", "--cancel-missing").code == 0
    assert set(office.open()) == {"a", "b"}


def test_a_dry_run_prints_the_events_and_leaves_no_trace(office):
    office.send(ABC)
    for _ in range(2):
        result = office.send("a,1,1,15 b,2,2,20", "--update", "--cancel-missing", "--dry-run")
        assert said(result, "would be updated") == ["order a: kg 10 -> 15"]
    assert office.open() == {"a": 10, "b": 20, "c": 30}
    office.post_lines(result.out)
    assert office.open() == {"a": 15, "b": 20}


@over_http
def test_a_users_text_stays_text_and_one_id_is_one_order(office):
    office.send("a,1,1,1,x", header=f"{HEADER},name")
    result = office.send("a,1,1,1,[red]\u202ey", header=f"{HEADER},name")
    assert "'x' -> '[red]\\u202ey'" in result.err
    twice = office.send(f"a,1,1,1, a,1,1,2,{office.day}", header=DATED)
    assert (twice.code, "the id 'a'" in twice.err) == (2, True)


def test_random_edits_and_calls_agree_with_a_plain_model(office):
    chance, header = random.Random(1), f"{HEADER},priority"
    sheet, listed, fleet, called_off = {}, {}, {}, set()
    for _ in range(15):
        for name in chance.sample("abcdef", 3):
            if chance.random() < 0.25:
                sheet.pop(name, None)
            else:
                sheet[name] = {"kg": chance.choice([1, 2]), "priority": chance.choice([0, 1])}
        if fleet and chance.random() < 0.6:
            name, field = chance.choice(sorted(fleet)), chance.choice(["kg", "priority"])
            if chance.random() < 0.15:
                office.phone("cancelled", name)
                called_off.add(name)
                del fleet[name]
            else:
                fleet[name][field] = chance.choice([1, 2, 3])
                office.phone("changed", name, **{field: fleet[name][field]})
        update, cancel = chance.random() < 0.7, chance.random() < 0.5
        rows = " ".join(f"{name},1,1,{row['kg']},{row['priority'] or ''}" for name, row in sheet.items())
        office.send(rows, *["--update"] * update, *["--cancel-missing"] * cancel, header=header)

        for name in sheet.keys() - called_off:
            if name not in fleet:
                fleet[name], listed[name] = dict(sheet[name]), sheet[name]
            elif update:
                fleet[name] |= dict(sheet[name].items() - listed[name].items())
                listed[name] = sheet[name]
        fleet = {name: fields for name, fields in fleet.items() if name in sheet or not cancel}
        for field in ("kg", "priority"):
            assert {n: v or 0 for n, v in office.open(field).items()} == {
                n: f[field] for n, f in fleet.items()
            }
