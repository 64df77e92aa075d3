"""An MQTT broker inside this process."""

import asyncio
import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import partial

from aiomqtt import ProtocolVersion
from amqtt.broker import Broker

from coldroute.transports.access import MqttAccess

_HOST = "127.0.0.1"


@asynccontextmanager
async def embedded_broker() -> AsyncIterator[MqttAccess]:
    """Open to anyone on loopback, on a port that the system picks."""
    logging.getLogger("amqtt").setLevel(logging.ERROR)
    broker = Broker(
        {
            # amqtt does not tell which port it was given, so the listener is ours.
            "listeners": {"default": {"type": "external"}},
            "plugins": {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}},
        }
    )
    await broker.start()
    listener = await asyncio.start_server(partial(broker.stream_connected, listener_name="default"), _HOST, 0)
    try:
        yield MqttAccess(_HOST, listener.sockets[0].getsockname()[1], protocol=ProtocolVersion.V311)
    finally:
        listener.close()
        await broker.shutdown()
