"""One order's answer: where it stands, and how cold it has been."""

import asyncio
import datetime as dt
from collections.abc import Sequence
from zoneinfo import ZoneInfo

from pydantic_core import to_json

from coldroute.cold_chain.records import Recorder, carriages_for, carriages_of_order
from coldroute.cold_chain.traces import Traces, readings_for
from coldroute.daemon.node import Node
from coldroute.live.fleet import LiveFleet
from coldroute.live.results import Carriage, OrderStatus
from coldroute.store.records import Document, StoreError, Wanted
from coldroute.web.answers import RefusedError, read, runner_of
from coldroute_schemas.errors import shown


async def order_json(node: Node, fleet: str, order: str, date: dt.date | None) -> bytes:
    """Of a day that the fleet no longer holds, only what its temperature records tell."""
    now = node.context.clock.now()

    def look_up(live: LiveFleet) -> tuple[OrderStatus | None, list[Carriage], bool]:
        status = live.order_status(order, date)
        return (
            status,
            live.carriages(order, status.date, now) if status else [],
            bool(date and date < live.date),
        )

    status, carriages, is_past = await read(node, fleet, look_up)
    if status is None and date and is_past:
        carried = await _stored(node, fleet, carriages_for(date))
        carriages = await asyncio.to_thread(carriages_of_order, carried, order, date)
    if status is None and not carriages:
        detail = f"no order {shown(order)} is kept" + (
            f" for {date}" if date else "; for an old one, give ?date="
        )
        raise RefusedError(404, "unknown_order", detail)
    readings = await _readings(node, fleet, carriages, now) if carriages else []
    recorder = Recorder(Traces(readings), ZoneInfo(node.context.problems[fleet].timezone), now)
    known = dict(status) if status else _as_carried(carriages[-1])
    return await asyncio.to_thread(
        lambda: to_json(known | {"temperatures": [*map(recorder.record, carriages)]})
    )


async def _readings(node: Node, fleet: str, carriages: Sequence[Carriage], now: float) -> list[Document]:
    """The fleet's first: those that are filed meanwhile then come twice, and none is missed."""
    runner = await runner_of(node, fleet)
    unstored = await runner.unstored_documents({goods.vehicle for goods in carriages})
    return [*unstored, *await _stored(node, fleet, readings_for(carriages, now))]


async def _stored(node: Node, fleet: str, wanted: Wanted) -> list[Document]:
    try:
        return await node.documents(fleet, wanted)
    except StoreError:
        raise RefusedError(503, "no_state", "the temperature records cannot be read now") from None


def _as_carried(last: Carriage) -> dict[str, object]:
    order = {"id": last.order, "name": last.name, "zone": last.zone}
    return {"order": order, "date": last.date, "state": last.result, "vehicle": last.vehicle}
