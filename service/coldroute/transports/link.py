"""Keeps a connection alive, and tells how it is doing."""

import asyncio
import random
import time
from collections.abc import Awaitable, Callable
from typing import NoReturn

import structlog

_FIRST_PAUSE_SECONDS = 0.1
_LONGEST_PAUSE_SECONDS = 5.0
_STEADY_SECONDS = 10.0
_log = structlog.get_logger()


class Backoff:
    """Pauses that double, with jitter so that nodes do not all return at once."""

    def __init__(self) -> None:
        self._seconds = _FIRST_PAUSE_SECONDS

    async def pause(self) -> None:
        await asyncio.sleep(self._seconds * random.uniform(0.5, 1))
        self._seconds = min(2 * self._seconds, _LONGEST_PAUSE_SECONDS)


class Link:
    """One connection to a broker, through all its reconnections."""

    def __init__(self, transport: str, name: str, on_loss: Callable[[str], None]) -> None:
        self.transport, self.name = transport, name
        self.fault: str | None = "not connected yet"
        self.lag = 0
        """Messages that have been sent to us, and are not durable yet."""
        self._on_loss = on_loss

    def is_up(self) -> bool:
        return self.fault is None

    def came_up(self) -> None:
        if not self.is_up():
            _log.info("connected", link=self.name)
        self.fault = None

    def went_down(self, fault: str) -> None:
        if self.is_up():
            self._on_loss(self.transport)
        if fault != self.fault:
            _log.warning("not connected; trying again", link=self.name, cause=fault)
        self.fault = fault

    def fell_short(self, fault: str) -> None:
        """The connection stands, but the broker refuses a part of its work."""
        if fault != self.fault:
            _log.error("connected, but refused; trying again", link=self.name, cause=fault)
        self.fault = fault

    async def keep(self, session: Callable[[], Awaitable[None]]) -> NoReturn:
        """Runs `session` again whenever it ends. The session calls `came_up`."""
        backoff = Backoff()
        while True:
            began = time.monotonic()
            try:
                await session()
            except Exception as error:  # Client libraries let out all kinds; none may end the daemon.
                _log.debug("a session failed", link=self.name, exc_info=error)
                fault = cause_of(error)
            else:
                fault = "the connection was closed"
            if (task := asyncio.current_task()) and task.cancelling():  # A failing clean-up hid it.
                raise asyncio.CancelledError
            if self.is_up() and time.monotonic() - began > _STEADY_SECONDS:
                backoff = Backoff()
            self.went_down(fault)
            await backoff.pause()


def cause_of(error: BaseException) -> str:
    """One line for the log."""
    while isinstance(error, BaseExceptionGroup):
        error = error.exceptions[0]
    name, text = type(error).__name__, str(error)
    return text if name in text else f"{name}: {text}".removesuffix(": ")
