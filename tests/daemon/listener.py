"""An MQTT session in the test's own process."""

import asyncio
import json

from coldroute.transports.link import Link
from coldroute.transports.mqtt import MqttSession
from coldroute.transports.outbox import Outbox

ORDERS, POSITION = "coldroute/f/orders", "coldroute/f/vehicles/v/position"


async def until(condition):
    async with asyncio.timeout(60):
        while not condition():  # noqa: ASYNC110
            await asyncio.sleep(0.01)


class Listener:
    """A session whose store is as slow as the test wants."""

    def __init__(self, access, filters=(ORDERS, POSITION), **options):
        self.stored, self.merges, self.is_working = [], [], asyncio.Event()
        self.losses, self.topics = [], []
        self.link = Link("mqtt", "test", on_loss=self.losses.append)
        self.outbox = Outbox("mqtt", on_drop=lambda _: None)
        self._session = MqttSession(
            access,
            "listener",
            filters,
            self._store,
            self.outbox,
            self.link,
            lambda: self.merges.append(1),
            **options,
        )

    async def __aenter__(self):
        self.is_working.set()
        self._task = asyncio.create_task(self.link.keep(self._session.run))
        await until(lambda: self.link.is_up() or "refuses a subscription" in self.link.fault)
        return self

    async def __aexit__(self, *_):
        self._task.cancel()
        await asyncio.wait([self._task])

    async def _store(self, messages):
        await self.is_working.wait()
        self.stored += [json.loads(message.payload) for message in messages]
        self.topics += [message.topic for message in messages]
