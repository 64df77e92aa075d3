"""A fleet's plan and orders out, and its events in."""

import asyncio
import datetime as dt
from contextlib import suppress

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse
from pydantic import TypeAdapter, ValidationError
from starlette.requests import ClientDisconnect

from coldroute.daemon.intake import unknown_fleet
from coldroute.daemon.node import Node
from coldroute.daemon.token_bucket import TokenBucket
from coldroute.store.records import Entry, StoreError
from coldroute.web.guard import refusing
from coldroute_schemas.errors import shown
from coldroute_schemas.events import Refusal
from coldroute_schemas.limits import MAX_MESSAGE_BYTES
from coldroute_schemas.order import ServiceDate

_DATE = TypeAdapter[dt.date](ServiceDate)
_STATUS_BY_REASON = {"not_json": 400, "too_large": 413, "internal": 500}
_TRY_AGAIN = {"Retry-After": "1"}
_BODY_SECONDS = 30
_STORE_SECONDS = 15
_BUSY_FLEET_SECONDS = 15


def api_router(node: Node) -> APIRouter:
    router, context = APIRouter(prefix="/api/fleets"), node.context
    buckets = {fleet: TokenBucket(context.settings.max_rate) for fleet in context.problems}

    @router.get("")
    async def list_fleets() -> Response:
        return JSONResponse({"fleets": list(context.problems), "owned": list(node.fleets)})

    @router.get("/{fleet}/plan")
    async def get_plan(fleet: str) -> Response:
        if fleet not in context.problems:
            return refusing(404, unknown_fleet(fleet))
        return _document(await node.plan_json(fleet), "no_plan", "no plan is at hand yet")

    @router.get("/{fleet}/orders")
    async def get_orders(fleet: str, date: str | None = None) -> Response:
        if fleet not in context.problems:
            return refusing(404, unknown_fleet(fleet))
        try:
            day = None if date is None else _DATE.validate_python(date)
        except ValidationError:
            detail = f"date: {shown(date)} is no date that can be served; write it as 2026-06-15"
            return refusing(422, Refusal(event=None, reason="bad_date", detail=detail))
        orders = None
        with suppress(TimeoutError):
            orders = await asyncio.wait_for(node.orders_json(fleet, day), _BUSY_FLEET_SECONDS)
        return _document(orders, "no_state", "the orders are not at hand yet")

    @router.post("/{fleet}/events")
    async def post_event(fleet: str, request: Request) -> Response:
        if fleet not in context.problems:
            return refusing(404, unknown_fleet(fleet))
        if not buckets[fleet].take():
            detail = f"a fleet takes {context.settings.max_rate} posts a second"
            refusal = Refusal(event=None, reason="too_fast", detail=detail)
            context.metrics.note_refusals(fleet, [refusal])
            return refusing(429, refusal, _TRY_AGAIN)
        try:
            body = await _body(request)
        except (ClientDisconnect, TimeoutError):
            return Response(status_code=408)
        return await _submit(node, node.intake.from_http(fleet, body))

    return router


def _document(content: bytes | None, reason: str, detail: str) -> Response:
    if content:
        return Response(content, media_type="application/json", headers={"Cache-Control": "no-store"})
    return refusing(503, Refusal(event=None, reason=reason, detail=detail), _TRY_AGAIN)


async def _body(request: Request) -> bytes:
    """Whatever its content type, and no more of it than shows that it is too large."""
    declared = request.headers.get("content-length", "")
    if declared.isdecimal() and int(declared) > MAX_MESSAGE_BYTES:
        return bytes(MAX_MESSAGE_BYTES + 1)
    body = bytearray()
    async with asyncio.timeout(_BODY_SECONDS):
        async for chunk in request.stream():
            body += chunk
            if len(body) > MAX_MESSAGE_BYTES:
                break
    return bytes(body)


async def _submit(node: Node, entry: Entry) -> Response:
    message = entry.message
    event = message.event if isinstance(message, Refusal) else message.id
    try:
        applying = await asyncio.wait_for(node.post(entry), _STORE_SECONDS)
    except (StoreError, TimeoutError):
        detail = "the event could not be stored; send it again with the same id"
        return refusing(503, Refusal(event=event, reason="not_stored", detail=detail), _TRY_AGAIN)
    outcome = None
    if applying:
        with suppress(TimeoutError):  # It is stored, and will be applied.
            [outcome] = await asyncio.wait_for(applying, _BUSY_FLEET_SECONDS)
    refusal = outcome.refusals[0] if outcome and outcome.status == "refused" else message
    if isinstance(refusal, Refusal):
        return refusing(_STATUS_BY_REASON.get(refusal.reason, 422), refusal)
    return JSONResponse({"event": event, "status": outcome.status if outcome else "queued"}, 202)
