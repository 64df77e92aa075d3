"""Publishes events on a broker. Each function returns once the broker has acknowledged them all."""

import asyncio
from collections.abc import Sequence

import aiomqtt
from aiokafka import AIOKafkaProducer
from aiokafka.errors import KafkaError

from coldroute.transports.access import KafkaAccess, MqttAccess
from coldroute.transports.topics import kafka_topic_of, mqtt_topic_of
from coldroute_schemas.decoding import encode_event
from coldroute_schemas.events import Event


async def publish_on_mqtt(url: str, events: Sequence[Event]) -> None:
    access = MqttAccess.of(url)
    try:
        async with access.client(timeout=60) as client:
            for event in events:
                await client.publish(mqtt_topic_of(event), encode_event(event), qos=1)
    except aiomqtt.MqttError as error:
        raise ConnectionError(f"cannot publish on the MQTT broker at {access}: {error}") from None


async def produce_on_kafka(servers: str, events: Sequence[Event]) -> None:
    access = KafkaAccess.of(servers)
    producer = AIOKafkaProducer(**access.options(), enable_idempotence=True)
    try:
        await producer.start()
        receipts = [await producer.send(kafka_topic_of(e), encode_event(e), e.fleet.encode()) for e in events]
        await asyncio.gather(*receipts)
    except KafkaError as error:
        raise ConnectionError(f"cannot produce on Kafka at {access}: {error}") from None
    finally:
        await producer.stop()
