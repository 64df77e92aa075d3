import json

from tests.adoption.helpers import written
from tests.servers.process import free_port
from tests.servers.serve import event, small_fleet

SHEET = "Order ID;x;y;Weight (kg)\n007;1,5;2;10\n008;3;4;20\n"


def stops_of(daemon, name):
    routes = daemon.plan(name)["routes"]
    return {
        stop["order"]: stop["kg"] for route in routes for trip in route["trips"] for stop in trip["stops"]
    }


def test_a_sheet_reaches_the_fleet_on_every_transport_and_takes_effect_once(
    run, tmp_path, serve, mosquitto, kafka, monkeypatch
):
    fields, token = small_fleet(), "a-token-for-this-test"
    name, fleet, sheet = fields["fleet"], written(tmp_path / "fleet.json", fields), tmp_path / "orders.csv"
    daemon = serve([fleet], "--mqtt", mosquitto.url, "--kafka", kafka, env={"COLDROUTE_TOKEN": token})

    def send(text, *flags):
        return run("send", fleet, written(sheet, text), "--http", daemon.url, *flags)

    def wait_until_planned(stops):
        daemon.wait_for(lambda: stops_of(daemon, name) == stops, f"the stops {stops}")

    assert "set COLDROUTE_TOKEN" in send(SHEET).err
    monkeypatch.setenv("COLDROUTE_TOKEN", token)
    assert send(SHEET).out == f"Sent 2 orders to {name}: 2 new.\n"
    assert daemon.post(event(name, "order.changed", order={"id": "008", "vehicle": "truck-3"})).is_success
    assert send(SHEET).out == f"Sent 2 orders to {name}: 2 sent before.\n"

    edited = SHEET.replace("20", "25") + "009;5;6;30\n"
    result = send(edited)
    assert (result.code, result.out) == (1, f"Sent 3 orders to {name}: 1 sent before, 1 refused, 1 new.\n")
    assert "order 008: kg 20 -> 25; --update changes it" in result.err
    assert send(edited, "--update").code == 0
    wait_until_planned({"007": 10, "008": 25, "009": 30})
    pinned = next(route for route in daemon.plan(name)["routes"] if route["vehicle"] == "truck-3")
    assert '"008"' in json.dumps(pinned)

    assert send(SHEET + "by mqtt;1;1;1\n", "--mqtt", mosquitto.url, "--update").code == 0
    assert send(SHEET + "by kafka;2;2;2\n", "--kafka", kafka).code == 0
    wait_until_planned({"007": 10, "008": 20, "009": 30, "by mqtt": 1, "by kafka": 2})


def test_a_sheet_with_a_fault_sends_nothing(run, tmp_path):
    fleet = written(tmp_path / "fleet.json", small_fleet())
    result = run("send", fleet, written(tmp_path / "orders.csv", SHEET + "009;1;1;much\n"), "--dry-run")
    assert (result.code, result.out) == (2, "")
    assert "row 4" in result.err


def test_nobody_listening_is_told_plainly(run, tmp_path):
    files = written(tmp_path / "fleet.json", small_fleet()), written(tmp_path / "orders.csv", SHEET)
    for flag in ("--http", "--mqtt", "--kafka"):
        result = run("send", *files, flag, f"127.0.0.1:{free_port()}")
        assert result.code == 1
        assert "error: cannot" in result.err
