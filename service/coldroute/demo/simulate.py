"""Keeps simulated trucks on a broker, in real time, until it is told to stop."""

import asyncio
import logging
import signal
from collections.abc import Sequence
from contextlib import suppress

from aiokafka.errors import KafkaError, TopicAuthorizationFailedError
from aiomqtt import MqttError

from coldroute.daemon.clock import WallClock
from coldroute.demo.commentary import comment_on
from coldroute.demo.radios import kafka_radio, mqtt_radio
from coldroute.demo.trucks import Trucks
from coldroute.transports.access import KafkaAccess, MqttAccess
from coldroute.transports.mqtt_connection import RefusedError
from coldroute.transports.topics import mqtt_spelled_out
from coldroute_schemas.errors import InputError
from coldroute_schemas.events import Event
from coldroute_schemas.plan import RouteMessage
from coldroute_schemas.problem import Problem

_RETRY_SECONDS = 2


def simulate(problems: Sequence[Problem], access: MqttAccess | KafkaAccess, gps_seconds: float) -> None:
    logging.getLogger("aiokafka").setLevel(logging.CRITICAL)  # What matters comes as an exception.
    trucks = Trucks(problems, WallClock(), gps_seconds, _tell)
    with suppress(KeyboardInterrupt, asyncio.CancelledError):
        asyncio.run(_stay_on_air(trucks, problems, access))


async def _stay_on_air(trucks: Trucks, problems: Sequence[Problem], access: MqttAccess | KafkaAccess) -> None:
    """A broker that refuses, or cannot be reached at first, is a mistake; one that is lost is waited for."""
    fleets, spelled_out = [problem.fleet for problem in problems], mqtt_spelled_out(problems)
    has_connected, task = False, asyncio.current_task()
    assert task
    # Not by way of SIGINT, which a script's background job ignores.
    asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, task.cancel)
    while True:
        connection = (
            mqtt_radio(access, fleets, spelled_out) if isinstance(access, MqttAccess) else kafka_radio(access)
        )
        try:
            async with connection as radio:
                has_connected = True
                print(f"The trucks are listening on {access}. Ctrl-C stops them.", flush=True)
                await trucks.run(radio)
        except* (MqttError, KafkaError, TimeoutError, ConnectionRefusedError) as errors:
            fault = f"cannot use the broker at {access}: {errors.exceptions[0]}"
            is_refused = isinstance(errors.exceptions[0], RefusedError | TopicAuthorizationFailedError)
        if is_refused or not has_connected:
            raise InputError(fault)
        print(f"{fault}; trying again", flush=True)
        await asyncio.sleep(_RETRY_SECONDS)


def _tell(news: RouteMessage | Event) -> None:
    if comment := comment_on(news):
        print(f"{news.fleet}: {comment}", flush=True)
