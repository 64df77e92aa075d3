"""A truck's side of each transport: routes in, events out."""

from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass
from typing import Protocol

import aiomqtt
from aiokafka import AIOKafkaConsumer, AIOKafkaProducer

from coldroute.transports import topics
from coldroute.transports.access import KafkaAccess, MqttAccess
from coldroute.transports.kafka_limits import RecordLimits
from coldroute.transports.kafka_writing import Record, producing_within, write
from coldroute.transports.mqtt_connection import Connection, RefusedError, visiting
from coldroute.transports.mqtt_subscriptions import subscribe
from coldroute_schemas.decoding import encode_event
from coldroute_schemas.events import Event, VehiclePosition


class Radio(Protocol):
    def routes(self) -> AsyncIterator[bytes]:
        """Each vehicle's standing route, and then every new one."""

    async def send(self, events: Sequence[Event]) -> None:
        """In their order."""


@dataclass
class _MqttRadio:
    connection: Connection

    async def routes(self) -> AsyncIterator[bytes]:
        try:
            async for message in self.connection.client.messages:
                yield message.payload
        except aiomqtt.MqttError as error:
            raise self.connection.loss or error from None

    async def send(self, events: Sequence[Event]) -> None:
        for event in events:
            qos = 0 if isinstance(event, VehiclePosition) else 1
            await self.connection.publish_patiently(topics.mqtt_topic_of(event), encode_event(event), qos)


@dataclass
class _KafkaRadio:
    consumer: AIOKafkaConsumer
    producer: AIOKafkaProducer
    limits: RecordLimits

    async def routes(self) -> AsyncIterator[bytes]:
        async for record in self.consumer:
            yield record.value or b""

    async def send(self, events: Sequence[Event]) -> None:
        await write(self.producer, self.limits, [Record.of_event(event) for event in events])


@asynccontextmanager
async def mqtt_radio(
    access: MqttAccess, fleets: Sequence[str], spelled_out: Mapping[str, Sequence[str]] = {}
) -> AsyncIterator[Radio]:
    """`spelled_out` has the topics that a filter stands for, in case the broker takes no wildcard."""
    async with visiting(access) as connection:
        filters = [topics.mqtt_route(fleet, "+") for fleet in fleets]
        if faults := await subscribe(connection, filters, spelled_out):
            raise RefusedError(next(iter(faults.values())))
        yield _MqttRadio(connection)


@asynccontextmanager
async def kafka_radio(access: KafkaAccess) -> AsyncIterator[Radio]:
    consumer = AIOKafkaConsumer(
        topics.KAFKA_ROUTES,
        auto_offset_reset="earliest",
        isolation_level="read_committed",
        metadata_max_age_ms=5000,  # The daemon may not have made the topic yet.
        **access.options(),
    )
    # A client that fails to start has to be stopped too, which `async with` would not do.
    async with AsyncExitStack() as stack:
        stack.push_async_callback(consumer.stop)
        await consumer.start()
        limits = RecordLimits(topics.KAFKA_INPUTS)
        producer = await stack.enter_async_context(producing_within(access, limits))
        yield _KafkaRadio(consumer, producer, limits)
