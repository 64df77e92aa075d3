"""A fleet's plans, orders, alerts and lists out, and its events in."""

import asyncio
from contextlib import suppress

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse
from pydantic_core import to_json

from coldroute.daemon.node import Node
from coldroute.formats.exports.lists import PAPERWORK, as_csv
from coldroute.live.fleet import LiveFleet
from coldroute.web import answers
from coldroute.web.answers import RefusedError, check_fleet, date_of, document, read
from coldroute.web.posting import Posting
from coldroute_schemas.errors import shown
from coldroute_schemas.plan import Plan


def api_router(node: Node, posting: Posting) -> APIRouter:
    router, context = APIRouter(prefix="/api/fleets"), node.context

    async def plan_on(fleet: str, text: str | None) -> Plan:
        date = date_of(text)
        plan = await read(node, fleet, lambda live: live.plan_on(date or live.date))
        if plan is None or plan.date != (date or plan.date):
            raise RefusedError(
                404, "no_plan", f"there is no plan for {date}; only the next day with orders has one"
            )
        return plan

    @router.get("")
    async def list_fleets() -> Response:
        return JSONResponse({"fleets": list(context.problems), "owned": list(node.fleets)})

    @router.get("/{fleet}/plan")
    async def get_plan(fleet: str, date: str | None = None) -> Response:
        check_fleet(node, fleet)
        runner = node.fleets.get(fleet)
        if date and not (runner and runner.plan and runner.plan.date == date_of(date)):
            return document(await asyncio.to_thread(to_json, await plan_on(fleet, date)))
        if (plan := await node.plan_json(fleet)) is None:
            raise RefusedError(503, "no_plan", "no plan is at hand yet")
        return document(plan)

    @router.get("/{fleet}/orders")
    async def get_orders(fleet: str, date: str | None = None) -> Response:
        check_fleet(node, fleet)
        with suppress(TimeoutError):
            if orders := await asyncio.wait_for(
                node.orders_json(fleet, date_of(date)), answers.BUSY_FLEET_SECONDS
            ):
                return document(orders)
        raise answers.not_at_hand()

    @router.get("/{fleet}/orders/{order:path}")
    async def get_order(fleet: str, order: str, date: str | None = None) -> Response:
        from coldroute.web.order_status import order_json  # It loads numpy.

        return document(await order_json(node, fleet, order, date_of(date)))

    @router.get("/{fleet}/alerts")
    async def get_alerts(fleet: str, state: str | None = None) -> Response:
        if state not in (None, "open", "acknowledged", "closed"):
            raise RefusedError(422, "invalid", f"state: {shown(state)} is not open, acknowledged or closed")
        alerts = await read(node, fleet, LiveFleet.published_alerts)
        return document(
            {"fleet": fleet, "alerts": [alert for alert in alerts if state in (None, alert.state)]}
        )

    @router.get("/{fleet}/lists/{name}")
    async def get_list(fleet: str, name: str, date: str | None = None) -> Response:
        kind, _, form = name.partition(".")
        if kind not in PAPERWORK or form not in ("csv", "json"):
            raise RefusedError(
                404, "unknown_list", f"the lists are {', '.join(PAPERWORK)}, each as .csv or .json"
            )
        plan, paperwork = await plan_on(fleet, date), PAPERWORK[kind]
        if form == "json":
            tables = await asyncio.to_thread(lambda: [table._asdict() for table in paperwork.tables_of(plan)])
            return document(
                {"date": plan.date, "revision": plan.revision, "columns": paperwork.columns, "tables": tables}
            )
        headers = answers.NOT_CACHED | {
            "Content-Disposition": f'attachment; filename="{fleet}-{plan.date}-{name}"'
        }
        return Response(
            await asyncio.to_thread(as_csv, paperwork, plan), media_type="text/csv", headers=headers
        )

    @router.post("/{fleet}/events")
    async def post_event(fleet: str, request: Request) -> Response:
        posting.admit(fleet)
        entry = node.intake.from_http(fleet, await answers.body_of(request))
        return JSONResponse(await posting.submit(entry), 202)

    return router
