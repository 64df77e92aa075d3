"""The shipped broker settings and ACL, on a real mosquitto."""

import getpass
import shutil
import subprocess
from pathlib import Path

import aiomqtt
import pytest

from coldroute.transports import topics
from tests.servers.mosquitto import MqttClient
from tests.servers.process import Server, free_port, wait_for
from tests.servers.serve import event, order, orders_in, small_fleet

SHIPPED = Path(__file__).parents[2] / "deploy" / "mosquitto"
TRUCK = "north/vehicles/truck-1"
PASSWORD = "a-password"
EVERY_TOPIC = [
    *(
        topic_of(fleet, vehicle)
        for fleet, vehicle in [("north", "truck-1"), ("north", "truck-2"), ("south", "truck-1")]
        for topic_of in (topics.mqtt_position, topics.mqtt_vehicle_events, topics.mqtt_route)
    ),
    *(topic_of("north") for topic_of in (topics.mqtt_orders, topics.mqtt_plan, topics.mqtt_rejected)),
]


@pytest.fixture
def broker(tmp_path):
    """With only the paths and the ports changed. `port` is the trucks', `inner_port` the daemon's."""
    port, inner_port = free_port(), free_port()
    (tmp_path / "passwords").write_text("".join(f"{u}:{PASSWORD}\n" for u in (TRUCK, "orders", "daemon")))
    subprocess.run(["mosquitto_passwd", "-U", tmp_path / "passwords"], check=True, capture_output=True)
    config = (
        (SHIPPED / "mosquitto.conf")
        .read_text()
        .replace("listener 1883", f"listener {port} 127.0.0.1")
        .replace("listener 1884", f"listener {inner_port} 127.0.0.1")
        .replace("/mosquitto/data", str(tmp_path))
        .replace("/etc/mosquitto", str(SHIPPED))
    )
    (tmp_path / "mosquitto.conf").write_text(f"user {getpass.getuser()}\nset_tcp_nodelay true\n{config}")
    command = [shutil.which("mosquitto") or "/usr/sbin/mosquitto", "-c", tmp_path / "mosquitto.conf"]
    with Server(command, tmp_path / "mosquitto.log", port) as server:
        server.inner_port = inner_port
        yield server


def client(broker, user, *filters):
    return MqttClient(
        broker.inner_port if user == "daemon" else broker.port, *filters, login=(user, PASSWORD)
    )


def passed(sender, receiver, allowed):
    """The topics that get through. An allowed one goes last, to show that the rest have had their turn."""
    for topic in EVERY_TOPIC:
        sender.send(topic, b"try")
    sender.send(allowed[0], b"end")
    wait_for(lambda: receiver.received and receiver.received[-1].payload == b"end")
    return [message.topic for message in receiver.received[:-1]]


@pytest.mark.parametrize(
    ("user", "allowed"),
    [
        (TRUCK, [f"coldroute/{TRUCK}/position", f"coldroute/{TRUCK}/events"]),
        ("orders", ["coldroute/north/orders"]),
    ],
)
def test_a_client_writes_only_its_own_topics(broker, user, allowed):
    with client(broker, "daemon", "coldroute/#") as daemon, client(broker, user) as sender:
        assert passed(sender, daemon, allowed) == allowed


@pytest.mark.parametrize(
    ("user", "allowed"),
    [(TRUCK, [f"coldroute/{TRUCK}/route"]), ("orders", ["coldroute/north/plan", "coldroute/north/rejected"])],
)
def test_a_client_reads_only_its_own_topics(broker, user, allowed):
    with client(broker, "daemon") as daemon, client(broker, user, "#") as receiver:
        assert passed(daemon, receiver, allowed) == allowed


@pytest.mark.parametrize("login", [{}, {"username": TRUCK, "password": "wrong"}])
async def test_no_one_connects_without_a_login(broker, login):
    with pytest.raises(aiomqtt.MqttCodeError, match="Not authorized"):
        async with aiomqtt.Client("127.0.0.1", broker.port, **login):
            pass


async def test_a_long_queue_outlives_a_restart(broker):
    def daemon():
        login = {"username": "daemon", "password": PASSWORD}
        return aiomqtt.Client("127.0.0.1", broker.inner_port, identifier="d", clean_session=False, **login)

    sent = [str(number).encode() for number in range(1500)]
    async with daemon() as before:
        await before.subscribe("coldroute/north/orders", qos=1)
    with client(broker, "orders") as orders:
        for payload in sent:
            orders.send("coldroute/north/orders", payload)
    broker.stop()
    broker.start()
    async with daemon() as after:
        await after.publish("coldroute/north/orders", b"end", qos=1)
        for payload in [*sent, b"end"]:
            assert (await anext(after.messages)).payload == payload


def test_the_daemon_takes_an_order_and_reaches_its_truck(broker, serve):
    login = {"COLDROUTE_MQTT_USERNAME": "daemon", "COLDROUTE_MQTT_PASSWORD": PASSWORD}
    daemon = serve([small_fleet(fleet="north")], "--mqtt", f"mqtt://127.0.0.1:{broker.inner_port}", env=login)
    with client(broker, "orders") as orders, client(broker, TRUCK, "#") as truck:
        created = event("north", "order.created", order=order("milk", vehicle="truck-1"))
        orders.send("coldroute/north/orders", created)
        routes = daemon.wait_for(lambda: truck.messages("#"), "the truck's route")
    assert orders_in(routes[-1]) == ["milk"]
