"""The real `coldroute serve` between ordinary clients, on each transport."""

import json
import subprocess

import psutil
import pytest

from tests.servers.kafka import KafkaClient
from tests.servers.mosquitto import MqttClient
from tests.servers.serve import event, fleet_of_full_trucks, order, orders_in, small_fleet


class OverMqtt:
    def __init__(self, broker, fleet):
        self.flags, self._base = ("--mqtt", broker.url), f"coldroute/{fleet}"
        self.client = MqttClient(broker.port, f"{self._base}/vehicles/+/route", f"{self._base}/+")

    def send(self, channel, message, vehicle="truck"):
        truck_topics = {"positions": f"vehicles/{vehicle}/position", "vehicles": f"vehicles/{vehicle}/events"}
        self.client.send(f"{self._base}/{truck_topics.get(channel, channel)}", message)

    def routes(self):
        return self.client.messages(f"{self._base}/vehicles/truck/route")

    def plans(self):
        return self.client.messages(f"{self._base}/plan")

    def refusals(self):
        return self.client.messages(f"{self._base}/rejected")


class OverKafka:
    def __init__(self, address, fleet):
        self.flags, self._fleet = ("--kafka", address), fleet
        self.client = KafkaClient(address)

    def send(self, channel, message, vehicle="truck"):
        self.client.send(f"coldroute.{channel}", message)

    def routes(self):
        return self.client.messages("coldroute.routes", key=f"{self._fleet}/truck")

    def plans(self):
        return self.client.messages("coldroute.plans", key=self._fleet)

    def refusals(self):
        return self.client.messages("coldroute.rejected", key=self._fleet)


@pytest.fixture
def fleet():
    """One bulk truck with goods to spare, and three orders along a road."""
    truck = small_fleet()["vehicles"][0] | {"count": None, "spare_kg": 50, "max_trips": 1}
    orders = [order(name, x_km, 0.0) for name, x_km in (("near", 20.0), ("middle", 30.0), ("far", 40.0))]
    return small_fleet(loading="bulk", vehicles=[truck], orders=orders)


@pytest.fixture(params=["mosquitto", "hivemq", "kafka"])
def wire(request, fleet):
    kind = OverKafka if request.param == "kafka" else OverMqtt
    wire = kind(request.getfixturevalue(request.param), fleet["fleet"])
    with wire.client:
        yield wire


def test_a_moving_truck_is_rerouted_junk_is_refused_and_the_metrics_tell(serve, fleet, wire):
    name, daemon = fleet["fleet"], serve([fleet], *wire.flags)
    morning = daemon.wait_for(wire.routes, "the first route")[-1]
    assert orders_in(morning) == ["near", "middle", "far"]
    planned_co2 = daemon.metric("coldroute_planned_co2_grams", fleet=name)
    assert planned_co2 == pytest.approx(daemon.plan(name)["co2_kg"] * 1000, abs=1)

    _drive_off(daemon, wire, name)
    _send_junk(daemon, wire, name)
    # This one lies on the way to the first stop, but the truck keeps the stop that it is driving to.
    wire.send("orders", event(name, "order.created", order=order("new", 10.0, 3.0)))
    revised = daemon.wait_for(lambda: [r for r in wire.routes() if "new" in orders_in(r)], "a new route")[0]

    first = revised["trips"][0]["stops"][0]
    assert (first["order"], first["locked"]) == ("near", True)
    assert sorted(orders_in(revised)) == ["far", "middle", "near", "new"]
    assert (revised["change"], revised["fleet"]) == ("stops", name)
    assert revised["revision"] > morning["revision"]
    daemon.wait_for(lambda: any("new" in orders_in(plan) for plan in wire.plans()), "the plan")
    assert daemon.metric("coldroute_planned_co2_grams", fleet=name) > planned_co2

    wire.send("vehicles", event(name, "order.delivered", vehicle="truck", order={"id": "near"}))
    daemon.wait_for(lambda: daemon.metric("coldroute_emitted_co2_grams_total", fleet=name), "emissions")
    _check_metrics(daemon, name, wire.flags[0].removeprefix("--"))
    _check_processes(daemon)


def test_forty_trucks_get_their_routes_and_new_ones_within_the_receive_maximum_of_hivemq(serve, hivemq):
    fleet = fleet_of_full_trucks(40)
    name, routes = fleet["fleet"], f"coldroute/{fleet['fleet']}/vehicles/+/route"
    daemon = serve([fleet], "--mqtt", hivemq.url)
    with MqttClient(hivemq.port, routes) as trucks:

        def loaded_with(kg):
            stops = [
                (r["vehicle"], s) for r in trucks.messages(routes) for t in r["trips"] for s in t["stops"]
            ]
            return {vehicle for vehicle, stop in stops if stop["kg"] == kg}

        daemon.wait_for(lambda: len(loaded_with(900)) == 40, "every route")
        for number in range(40):
            change = event(name, "order.changed", order={"id": f"o{number}", "kg": 800})
            trucks.send(f"coldroute/{name}/orders", change)
        daemon.wait_for(lambda: len(loaded_with(800)) == 40, "every new route")
    assert daemon.metric("coldroute_reconnects_total") == 0


def _drive_off(daemon, wire, name):
    wire.send("vehicles", event(name, "vehicle.departed", vehicle="truck"))
    daemon.wait_for(lambda: daemon.metric("coldroute_vehicles", state="driving"), "the departure")
    for x_km in (0.01, 0.02):
        wire.send(
            "positions", event(name, "vehicle.position", vehicle="truck", location={"x_km": x_km, "y_km": 0})
        )
    daemon.wait_for(
        lambda: daemon.metric("coldroute_events_total", type="vehicle.position") == 2, "positions"
    )


def _send_junk(daemon, wire, name):
    def created(label, **fields):
        return event(name, "order.created", id=label, order=order(label, **fields))

    ghost = event(name, "vehicle.position", id="ghost", vehicle="ghost", location={"x_km": 1, "y_km": 1})
    wire.send("positions", ghost, vehicle="ghost")
    for message in (
        b"\xff\x00 junk",
        event(name, "order.invented", id="kind"),
        created("text", kg="heavy"),
        created("zone", zone="tepid"),
        json.dumps(created("nan", kg=float("nan"))).encode(),
        created("negative", kg=-4),
    ):
        wire.send("orders", message)
    causes = {
        None: ("not_json", "not JSON"),
        "ghost": ("unknown_vehicle", "'ghost'"),
        "kind": ("unknown_type", "'order.invented'"),
        "text": ("invalid", "order.kg"),
        "zone": ("unknown_zone", "'tepid'"),
        "nan": ("invalid", "finite"),
        "negative": ("invalid", "greater than or equal to 0"),
    }
    daemon.wait_for(lambda: causes.keys() <= {refusal["event"] for refusal in wire.refusals()}, "refusals")
    refusals = {refusal["event"]: refusal for refusal in wire.refusals()}
    for label, (reason, words) in causes.items():
        assert refusals[label]["reason"] == reason
        assert words in refusals[label]["detail"]


def _check_metrics(daemon, name, transport):
    assert daemon.metric("coldroute_incurred_cost_total", fleet=name, part="dispatch") == 40
    assert daemon.metric("coldroute_planned_cost", fleet=name, part="transport") > 0
    assert daemon.metric("coldroute_orders", state="delivered") == 1
    assert daemon.metric("coldroute_events_total", fleet=name, outcome="refused") >= 7
    assert daemon.metric("coldroute_solve_duration_seconds_count") >= 2
    assert daemon.metric("coldroute_publish_delay_seconds_count", transport=transport) >= 1
    assert daemon.metric("coldroute_transport_up", transport=transport) == 1
    text = daemon.http.get("/metrics").text
    check = subprocess.run(["promtool", "check", "metrics"], input=text, capture_output=True, text=True)
    assert (check.returncode, check.stdout + check.stderr) == (0, "")


def _check_processes(daemon):
    process = psutil.Process(daemon.process.pid)
    assert not [part for part in process.memory_maps() if "llvmlite" in part.path or "sklearn" in part.path]
    children = process.children()
    assert daemon.stop() == 0
    assert "Traceback" not in daemon.log
    assert all(child.status() == psutil.STATUS_ZOMBIE for child in psutil.wait_procs(children, 5)[1])


@pytest.mark.usefixtures("idle_search")
def test_two_fleets_on_both_transports_with_trackers_and_an_event_from_before_the_start(
    serve, mosquitto, kafka
):
    grid = [order(f"o{n}", n % 7 * 3.0, n // 7 * 4.0, kg=90) for n in range(28)]
    north = small_fleet(orders=grid)
    van = {"id": "van", "capacity_kg": 100, "tracker": "ann/phone"}
    depot = {"location": {"lat": 50.0, "lon": 8.0}, "opens": "00:00", "closes": "23:59"}
    south = small_fleet(depot=depot, vehicles=[van])
    with KafkaClient(kafka) as office, MqttClient(mosquitto.port, "coldroute/+/plan") as trucks:
        office.send(
            "coldroute.orders", event(north["fleet"], "order.created", order=order("early")), b"any key"
        )
        # With a budget of seconds, a busy machine would not get to every kind of step.
        flags = ("--mqtt", mosquitto.url, "--kafka", kafka, "--tracker", "owntracks", "--iterations", "20")
        daemon = serve([north, south], *flags)
        late = order("late", location={"lat": 50.1, "lon": 8.0})
        trucks.send(f"coldroute/{south['fleet']}/orders", event(south["fleet"], "order.created", order=late))
        trucks.send(
            "owntracks/ann/phone", {"_type": "location", "lat": 50.0, "lon": 8.0, "tst": 1_700_000_000}
        )
        office.send("coldroute.orders", event("nowhere", "order.created", order=order("stray")))

        def planned(plans):
            return {name for plan in plans for name in orders_in(plan)}

        daemon.wait_for(lambda: "early" in planned(trucks.messages(f"coldroute/{north['fleet']}/plan")))
        daemon.wait_for(lambda: planned(office.messages("coldroute.plans", key=south["fleet"])) == {"late"})
        daemon.wait_for(lambda: daemon.metric("coldroute_events_total", type="vehicle.position") == 1)
        daemon.wait_for(lambda: daemon.metric("coldroute_refusals_total", fleet="", reason="unknown_fleet"))
        assert office.messages("coldroute.rejected", key="nowhere") == []
    assert "late" not in orders_in(daemon.plan(north["fleet"]))
    for kind in ("nutcracker", "genetic", "local_search"):
        assert daemon.metric("coldroute_search_steps_total", fleet=north["fleet"], kind=kind) > 0
