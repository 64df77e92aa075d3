"""A truck's side of each transport: routes in, events out."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass
from typing import Protocol

import aiomqtt
from aiokafka import AIOKafkaConsumer, AIOKafkaProducer

from coldroute.transports import topics
from coldroute.transports.access import KafkaAccess, MqttAccess
from coldroute_schemas.decoding import encode_event
from coldroute_schemas.events import Event, VehiclePosition


class Radio(Protocol):
    def routes(self) -> AsyncIterator[bytes]:
        """Each vehicle's standing route, and then every new one."""

    async def send(self, events: Sequence[Event]) -> None:
        """In their order."""


@dataclass
class _MqttRadio:
    client: aiomqtt.Client

    async def routes(self) -> AsyncIterator[bytes]:
        async for message in self.client.messages:
            yield message.payload

    async def send(self, events: Sequence[Event]) -> None:
        for event in events:
            qos = 0 if isinstance(event, VehiclePosition) else 1
            await self.client.publish(topics.mqtt_topic_of(event), encode_event(event), qos)


@dataclass
class _KafkaRadio:
    consumer: AIOKafkaConsumer
    producer: AIOKafkaProducer

    async def routes(self) -> AsyncIterator[bytes]:
        async for record in self.consumer:
            yield record.value or b""

    async def send(self, events: Sequence[Event]) -> None:
        receipts = [
            await self.producer.send(topics.kafka_topic_of(event), encode_event(event), event.fleet.encode())
            for event in events
        ]
        await asyncio.gather(*receipts)


@asynccontextmanager
async def mqtt_radio(access: MqttAccess, fleets: Sequence[str]) -> AsyncIterator[Radio]:
    async with access.client() as client:
        await client.subscribe([(topics.mqtt_route(fleet, "+"), 1) for fleet in fleets])
        yield _MqttRadio(client)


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
        producer = AIOKafkaProducer(**access.options())
        stack.push_async_callback(producer.stop)
        await producer.start()
        yield _KafkaRadio(consumer, producer)
