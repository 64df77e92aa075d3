"""Publishes events on a broker. Each function returns once the broker has acknowledged them all."""

import asyncio
from collections.abc import Sequence

import aiomqtt
from aiokafka.errors import KafkaError, MessageSizeTooLargeError

from coldroute.transports.access import KafkaAccess, MqttAccess
from coldroute.transports.kafka_limits import RecordLimits
from coldroute.transports.kafka_writing import Record, producing_within, write
from coldroute.transports.link import cause_of
from coldroute.transports.mqtt_connection import BrokerError, visiting
from coldroute.transports.mqtt_limits import NO_SUBSCRIBERS
from coldroute.transports.topics import KAFKA_INPUTS, mqtt_topic_of
from coldroute_schemas.decoding import encode_event
from coldroute_schemas.events import Event

_ANSWER_SECONDS = 60
_RECORDS_AT_ONCE = 1_000


async def publish_on_mqtt(url: str, events: Sequence[Event]) -> None:
    access = MqttAccess.of(url)
    try:
        async with visiting(access, _ANSWER_SECONDS) as connection:
            for event in events:
                topic = mqtt_topic_of(event)
                answer = await connection.publish_patiently(topic, encode_event(event))
                if answer.code == NO_SUBSCRIBERS:
                    raise BrokerError(f"no daemon listens on {topic}, so nothing is kept: {answer.words}")
            if events and not connection.limits.qos:
                raise BrokerError("its Maximum QoS is 0, so the orders went out unacknowledged; use --http")
    except aiomqtt.MqttError as error:
        raise ConnectionError(f"cannot publish on the MQTT broker at {access}: {error}") from None


async def produce_on_kafka(servers: str, events: Sequence[Event]) -> None:
    access = KafkaAccess.of(servers)
    limits, records = RecordLimits(KAFKA_INPUTS), [Record.of_event(event) for event in events]
    try:
        async with producing_within(access, limits) as producer:
            for record in records:
                if fault := limits.objection(record.topic, len(record.value or b"")):
                    raise MessageSizeTooLargeError(fault)
            for first in range(0, len(records), _RECORDS_AT_ONCE):
                async with asyncio.timeout(_ANSWER_SECONDS):  # The producer itself would try for ever.
                    await write(producer, limits, records[first : first + _RECORDS_AT_ONCE])
    except (KafkaError, OSError) as error:
        cause = "it acknowledges nothing" if isinstance(error, TimeoutError) else cause_of(error)
        raise ConnectionError(f"cannot produce on Kafka at {access}: {cause}") from None
