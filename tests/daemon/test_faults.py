"""One node under a steady stream of orders: none is lost and none doubled, whatever breaks."""

import os
import random
import resource
import signal
import time

import psutil
import pytest

from tests.daemon.stream import OrderStream, assert_revisions_rise, by_http, by_kafka, by_mqtt
from tests.servers.kafka import Kafka, KafkaClient
from tests.servers.mosquitto import MqttClient
from tests.servers.process import free_port, wait_for
from tests.servers.proxy import Proxy
from tests.servers.serve import event, order, orders_in, small_fleet

KILLS = int(os.environ.get("COLDROUTE_TEST_KILLS", "2"))
ROUTES = "coldroute/+/vehicles/+/route"


def workers_of(daemon):
    children = psutil.Process(daemon.process.pid).children()
    return [child for child in children if is_running(child) and "spawn_main" in " ".join(child.cmdline())]


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.timeout(120 + 60 * KILLS)
@pytest.mark.usefixtures("idle_search")
def test_sigkill_at_random_moments(serve, mosquitto, kafka, tmp_path):
    fleet, moments = small_fleet(), random.Random(KILLS)
    name = fleet["fleet"]
    daemon = serve([fleet], "--mqtt", mosquitto.url, "--kafka", kafka, "--state", tmp_path / "state")
    with MqttClient(mosquitto.port, ROUTES) as trucks, KafkaClient(kafka) as office:
        with (
            OrderStream(name, by_mqtt(trucks), by_kafka(office), by_http(daemon), pause=0.03) as stream,
        ):
            for kill in range(KILLS):
                if kill % 3 != 1:  # The others hit it while it starts and recovers.
                    daemon.wait_for(daemon.is_up)
                    stream.go_on(daemon)
                time.sleep(moments.uniform(0, 2.5))
                workers = workers_of(daemon)
                daemon.kill()
                wait_for(lambda workers=workers: not any(map(is_running, workers)), "the workers to end")
                daemon.launch()
            daemon.wait_for(daemon.is_up)
            stream.go_on(daemon)
        stream.assert_planned_once(daemon)
        daemon.wait_for(lambda: daemon.metric("coldroute_outbox_messages") == 0)
        assert_revisions_rise(trucks.messages(ROUTES))
        assert_revisions_rise([r for r in office.messages("coldroute.routes") if r["fleet"] == name])
        # The broker is shared, so the daemon also reads and refuses the junk of other tests.
        assert not {refusal["event"] for refusal in office.messages("coldroute.rejected")} & stream.event_ids
    print(f"{len(stream.acknowledged)} orders through {KILLS} kills")


def test_mosquitto_restarts_and_the_connection_is_cut(serve, mosquitto, tmp_path):
    fleet = small_fleet()
    with Proxy(mosquitto.port) as proxy, MqttClient(mosquitto.port, ROUTES) as client:
        daemon = serve([fleet], "--mqtt", f"mqtt://127.0.0.1:{proxy.port}", "--state", tmp_path / "state")
        with OrderStream(fleet["fleet"], by_mqtt(client), by_http(daemon)) as stream:
            for interrupt, resume in ((proxy.cut, proxy.mend), (mosquitto.stop, mosquitto.start)):
                stream.go_on(daemon)
                interrupt()
                daemon.wait_for(lambda: daemon.status("/readyz") == 503, "/readyz to tell")
                assert daemon.status("/healthz") == 200
                assert daemon.metric("coldroute_transport_up", transport="mqtt") == 0
                if interrupt == proxy.cut:
                    stream.go_on(daemon)
                resume()
                daemon.wait_for(daemon.is_up)
            stream.go_on(daemon)
        stream.assert_planned_once(daemon)
        assert daemon.metric("coldroute_reconnects_total", transport="mqtt") >= 2
        _check_lost_routes_are_retained_again(daemon, mosquitto, stream.acknowledged)


def _check_lost_routes_are_retained_again(daemon, mosquitto, orders):
    mosquitto.kill()
    (mosquitto.log_path.parent / "mosquitto.db").unlink()
    mosquitto.start()
    with MqttClient(mosquitto.port, ROUTES) as truck:

        def retained():
            last = {route["vehicle"]: route for route in truck.messages(ROUTES)}
            return sorted(name for route in last.values() for name in orders_in(route))

        daemon.wait_for(lambda: retained() == sorted(orders), "the routes")


def test_kafka_restarts_and_the_connection_is_cut(serve, tmp_path):
    fleet, hidden, shown = small_fleet(), free_port(), free_port()
    broker = Kafka(tmp_path / "kafka", {"RELAYED": hidden}, advertised={"RELAYED": shown})
    with broker, Proxy(hidden, shown) as proxy, KafkaClient(broker.address) as office:
        daemon = serve([fleet], "--kafka", f"127.0.0.1:{shown}", "--state", tmp_path / "state")
        with OrderStream(fleet["fleet"], by_kafka(office), by_http(daemon)) as stream:
            for interrupt, resume in ((proxy.cut, proxy.mend), (broker.stop, broker.start)):
                stream.go_on(daemon)
                interrupt()
                daemon.wait_for(lambda: daemon.status("/readyz") == 503, "/readyz to tell")
                resume()
                daemon.wait_for(daemon.is_up)
            stream.go_on(daemon)
        stream.assert_planned_once(daemon)

        def published():
            return sorted(orders_in(office.messages("coldroute.plans")[-1]))

        daemon.wait_for(lambda: published() == sorted(stream.acknowledged), "the plan on Kafka")
        assert_revisions_rise(office.messages("coldroute.routes"))


@pytest.mark.usefixtures("idle_search")
def test_a_killed_and_a_hung_worker_are_replaced_while_orders_are_inserted(serve):
    fleet = small_fleet()
    daemon = serve([fleet])
    with OrderStream(fleet["fleet"], by_http(daemon)) as stream:
        for restarts, blow in enumerate((signal.SIGKILL, signal.SIGSTOP), start=1):
            [worker] = workers_of(daemon)
            worker.send_signal(blow)
            daemon.wait_for(lambda n=restarts: daemon.metric("coldroute_worker_restarts_total") == n)
            assert not is_running(worker)
            daemon.wait_for(daemon.is_up)
        solved = daemon.metric("coldroute_slices_total", result="solved")
        daemon.wait_for(lambda: daemon.metric("coldroute_slices_total", result="solved") > solved)
    stream.assert_planned_once(daemon)
    assert daemon.metric("coldroute_slices_total", result="fallback") >= 1


def test_a_full_disk_acknowledges_nothing_and_loses_nothing(serve, mosquitto, tmp_path):
    fleet = small_fleet()
    name = fleet["fleet"]
    daemon = serve([fleet], "--mqtt", mosquitto.url, "--state", tmp_path / "state")
    limit = resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE)
    with MqttClient(mosquitto.port, ROUTES) as client:
        with OrderStream(name, by_mqtt(client)) as stream:
            for ending in ("room is made", "the daemon is killed"):
                stream.go_on(daemon)
                resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (1, limit[1]))
                answer = daemon.post(event(name, "order.created", order=order("turned away")))
                assert (answer.status_code, answer.json()["reason"]) == (503, "not_stored")
                assert "store" in daemon.http.get("/readyz").json()["reasons"][0]
                assert daemon.metric("coldroute_store_up") == 0
                stream.go_on(daemon)
                if ending == "room is made":
                    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, limit)
                    daemon.wait_for(daemon.is_up)
                else:
                    daemon.kill()
                    daemon.start()
        stream.assert_planned_once(daemon)
        assert_revisions_rise(client.messages(ROUTES))
