"""Apache Kafka as one KRaft node on loopback, and an ordinary client for it."""

import asyncio
import json
import subprocess
import threading
from pathlib import Path

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer

from coldroute.transports.access import KafkaAccess
from coldroute.transports.kafka import find_topics
from tests.servers.process import JAVA, TOOLS, Server, free_port

JARS = TOOLS / "kafka"
_CLUSTER_ID = "Y29sZHJvdXRlLXRlc3RzMQ"


class Kafka(Server):
    """`listeners` (name -> port) are opened beside the plain one, and `config` adds properties.

    A listener named after a protocol speaks it. `advertised` sends a listener's clients to another port.
    `scram` is a user and a password for SCRAM-SHA-512. One that `is_hosted` has the rules in `Hosted*.java`.
    """

    def __init__(self, folder, listeners=None, advertised=None, config=None, scram=None, is_hosted=False):
        assert JARS.is_dir(), "run tests/servers/install-brokers.sh"
        folder.mkdir(parents=True, exist_ok=True)
        port, controller = free_port(), free_port()
        ports = {"PLAINTEXT": port, **(listeners or {})}
        protocols = [f"{name}:{name if 'SSL' in name else 'PLAINTEXT'}" for name in [*ports, "CONTROLLER"]]
        properties = {
            "process.roles": "broker,controller",
            "node.id": 1,
            "controller.quorum.voters": f"1@127.0.0.1:{controller}",
            "controller.listener.names": "CONTROLLER",
            "listeners": _addresses(ports | {"CONTROLLER": controller}),
            "advertised.listeners": _addresses(ports | (advertised or {})),
            "listener.security.protocol.map": ",".join(protocols),
            "log.dirs": folder / "data",
            "offsets.topic.replication.factor": 1,
            "offsets.topic.num.partitions": 1,
            "transaction.state.log.replication.factor": 1,
            "transaction.state.log.min.isr": 1,
            "transaction.state.log.num.partitions": 1,
            "group.initial.rebalance.delay.ms": 0,
            "log.cleaner.dedupe.buffer.size": 4 * 2**20,
            "broker.heartbeat.interval.ms": 500,
            **(config or {}),
        }
        java = [*JAVA, "-cp", f"{JARS}/*:{folder}"]
        if is_hosted:
            sources = Path(__file__).parent.glob("Hosted*.java")
            subprocess.run(["javac", "-proc:none", "-cp", f"{JARS}/*", "-d", folder, *sources], check=True)
            properties["create.topic.policy.class.name"] = "HostedPolicy"
            properties["authorizer.class.name"] = "HostedAuthorizer"
        path = folder / "server.properties"
        path.write_text("".join(f"{name}={value}\n" for name, value in properties.items()))
        storage = ["kafka.tools.StorageTool", "format", "--cluster-id", _CLUSTER_ID, "--config", path]
        if scram:
            storage += ["--add-scram", "SCRAM-SHA-512=[name={},password={}]".format(*scram)]
        subprocess.run([*java, *storage], check=True, capture_output=True)
        super().__init__([*java, "kafka.Kafka", path], folder / "kafka.log", port)
        self.address = f"127.0.0.1:{port}"
        self._starts = 0

    def launch(self):
        self._starts += 1
        return super().launch()

    def is_up(self):
        return self.log.count("Kafka Server started") >= self._starts


def _addresses(ports):
    return ",".join(f"{name}://127.0.0.1:{port}" for name, port in ports.items())


class KafkaClient:
    """Blocking calls over aiokafka, which runs in a thread of its own."""

    def __init__(self, address):
        self._address = address
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._producer, self._consumers, self._records = None, {}, {}

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        for client in filter(None, [self._producer, *self._consumers.values()]):
            self._run(client.stop())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def send(self, topic, message, key=None, partition=None):
        """Returns once the broker has acknowledged."""
        payload = message if isinstance(message, bytes | None) else json.dumps(message).encode()
        self._run(self._send(topic, payload, key, partition))

    def records(self, topic):
        """Every record on a topic so far, from its beginning."""
        return self._run(self._read(topic))

    def messages(self, topic, key=None):
        """The JSON of `records`, or of those with one key. A tombstone is None."""
        records = (r for r in self.records(topic) if key is None or r.key == key.encode())
        return [json.loads(r.value) if r.value else None for r in records]

    def _run(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop).result(120)

    async def _send(self, topic, payload, key, partition):
        if self._producer is None:
            self._producer = AIOKafkaProducer(
                bootstrap_servers=self._address, enable_idempotence=True, compression_type="lz4"
            )
            await self._producer.start()
        await self._producer.send_and_wait(topic, payload, key, partition)

    async def _read(self, topic):
        if topic not in self._consumers:
            partitions = (await find_topics(KafkaAccess(self._address), [topic])).partitions
            consumer = AIOKafkaConsumer(bootstrap_servers=self._address, auto_offset_reset="earliest")
            await consumer.start()
            consumer.assign(partitions)
            self._consumers[topic], self._records[topic] = consumer, []
        consumer, records = self._consumers[topic], self._records[topic]
        for partition, end in (await consumer.end_offsets(list(consumer.assignment()))).items():
            while await consumer.position(partition) < end:
                records += [r for batch in (await consumer.getmany(timeout_ms=50)).values() for r in batch]
        return list(records)
