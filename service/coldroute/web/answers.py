"""What the HTTP handlers share: refusals as answers, and the fleet and the day that a request names."""

import asyncio
import datetime as dt
from collections.abc import Callable
from typing import TypeVar

from fastapi import Request, Response
from fastapi.responses import JSONResponse
from pydantic import TypeAdapter, ValidationError
from pydantic_core import to_json
from starlette.requests import ClientDisconnect

from coldroute.daemon.intake import unknown_fleet
from coldroute.daemon.node import Node
from coldroute.daemon.runner import FleetRunner
from coldroute.live.fleet import LiveFleet
from coldroute_schemas.errors import shown
from coldroute_schemas.events import Refusal
from coldroute_schemas.limits import MAX_MESSAGE_BYTES
from coldroute_schemas.order import ServiceDate

_T = TypeVar("_T")
_DATE = TypeAdapter[dt.date](ServiceDate)
BUSY_FLEET_SECONDS = 15
_BODY_SECONDS = 30
NOT_CACHED = {"Cache-Control": "no-store"}


class RefusedError(Exception):
    def __init__(self, status: int, reason: str, detail: str, event: str | None = None) -> None:
        self.status, self.refusal = status, Refusal(event=event, reason=reason, detail=detail)

    def response(self) -> Response:
        headers = {"Retry-After": "1"} if self.status in (429, 503) else {}
        headers |= {"WWW-Authenticate": "Bearer"} if self.status == 401 else {}
        return JSONResponse(self.refusal.model_dump(), self.status, headers)


def document(content: object) -> Response:
    body = content if isinstance(content, bytes) else to_json(content, inf_nan_mode="null")
    return Response(body, media_type="application/json", headers=NOT_CACHED)


def check_fleet(node: Node, fleet: str) -> None:
    if fleet not in node.context.problems:
        refusal = unknown_fleet(fleet)
        raise RefusedError(404, refusal.reason, refusal.detail)


def date_of(text: str | None) -> dt.date | None:
    try:
        return None if text is None else _DATE.validate_python(text)
    except ValidationError:
        detail = f"date: {shown(text)} is no date that can be served; write it as 2026-06-15"
        raise RefusedError(422, "bad_date", detail) from None


def not_at_hand() -> RefusedError:
    return RefusedError(503, "no_state", "the fleet's state is not at hand yet")


async def runner_of(node: Node, fleet: str) -> FleetRunner:
    check_fleet(node, fleet)
    try:
        runner = await asyncio.wait_for(node.at_hand(fleet), BUSY_FLEET_SECONDS)
    except TimeoutError:
        runner = None
    if runner is None:
        raise not_at_hand()
    return runner


async def read(node: Node, fleet: str, reader: Callable[[LiveFleet], _T]) -> _T:
    """In the fleet's own thread."""
    runner = await runner_of(node, fleet)
    try:
        return await asyncio.wait_for(runner.read(reader), BUSY_FLEET_SECONDS)
    except TimeoutError:
        raise not_at_hand() from None


async def body_of(request: Request, most: int = MAX_MESSAGE_BYTES) -> bytes:
    """Whatever its content type, and no more of it than shows that it is too large."""
    declared = request.headers.get("content-length", "")
    if declared.isdecimal() and int(declared) > most:
        return bytes(most + 1)
    body = bytearray()
    try:
        async with asyncio.timeout(_BODY_SECONDS):
            async for chunk in request.stream():
                body += chunk
                if len(body) > most:
                    break
    except (ClientDisconnect, TimeoutError):
        raise RefusedError(408, "too_slow", f"the body did not come within {_BODY_SECONDS} s") from None
    return bytes(body)
