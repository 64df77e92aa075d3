"""The pages' addresses. Those under /api/page serve only the page, and may change with it."""

import asyncio
import datetime as dt
from collections.abc import AsyncIterator, Callable
from itertools import pairwise
from weakref import WeakValueDictionary

from fastapi import APIRouter, Request
from fastapi.responses import FileResponse, JSONResponse, StreamingResponse

from coldroute.daemon.node import Node
from coldroute.daemon.runner import FleetRunner
from coldroute.formats.exports.trips import course_of
from coldroute.web.answers import check_fleet, date_of, runner_of
from coldroute.web.guard import MAY_POST
from coldroute.web.page.assets import Assets
from coldroute.web.page.feed import PUSH_SECONDS, PageFeed, Parts, difference
from coldroute.web.page.sites import sites_like
from coldroute.web.page.views import Tiles
from coldroute_solver.network import place_of

_STREAM_HEADERS = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}


def page_router(node: Node, is_stopping: Callable[[], bool]) -> APIRouter:
    router, settings = APIRouter(include_in_schema=False), node.context.settings
    assets = Assets(settings.tiles)
    tiles = Tiles(url=settings.tiles, credit=settings.tiles_credit) if settings.tiles else None
    feeds = WeakValueDictionary[tuple[FleetRunner, dt.date | None], PageFeed]()

    @router.get("/")
    async def page() -> FileResponse:
        return assets.response("index.html")

    @router.get("/driver")
    async def drivers_page() -> FileResponse:
        return assets.response("driver.html")

    @router.get("/driver-worker.js")
    async def drivers_worker() -> FileResponse:
        """A service worker looks after no page above its own address."""
        return assets.response("js/driver/worker.js")

    @router.get("/static/{name:path}")
    async def static(name: str) -> FileResponse:
        return assets.response(name)

    @router.get("/api/page/viewer")
    async def viewer(request: Request) -> JSONResponse:
        return JSONResponse({"may_post": request.scope[MAY_POST]})

    @router.get("/api/page/fleets/{fleet}/stream")
    async def stream(fleet: str, date: str | None = None) -> StreamingResponse:
        runner, day = await runner_of(node, fleet), date_of(date)
        feed = feeds[runner, day] = feeds.get((runner, day)) or PageFeed(
            runner, day, node.context.clock.now, tiles
        )
        pushes = _pushes(node, feed, is_stopping)
        return StreamingResponse(pushes, media_type="text/event-stream", headers=_STREAM_HEADERS)

    @router.get("/api/page/fleets/{fleet}/roads/{vehicle}")
    async def roads(fleet: str, vehicle: str, date: str | None = None) -> JSONResponse:
        return JSONResponse(await _roads(await runner_of(node, fleet), vehicle, date_of(date)))

    @router.get("/api/page/fleets/{fleet}/sites")
    async def sites(fleet: str, like: str = "") -> JSONResponse:
        check_fleet(node, fleet)
        return JSONResponse(sites_like(like, node.context.problems[fleet]))

    return router


async def _pushes(node: Node, feed: PageFeed, is_stopping: Callable[[], bool]) -> AsyncIterator[bytes]:
    """Nothing is queued: a slow viewer's next push simply covers more. In a cluster, fleets come and go."""
    sent: Parts = {}
    while not is_stopping() and await node.at_hand(feed.runner.problem.fleet) is feed.runner:
        if parts := await feed.parts():
            yield b"data:" + difference(sent, parts) + b"\n\n"
            sent = parts
        await asyncio.sleep(PUSH_SECONDS)


async def _roads(runner: FleetRunner, vehicle: str, date: dt.date | None) -> list[dict[str, object]]:
    """Each leg of a route, with its road where the routing server has told it."""
    plan = await runner.read(lambda live: live.plan_on(date)) if date else runner.plan
    trips = (
        trip for route in (plan.routes if plan else ()) if route.vehicle == vehicle for trip in route.trips
    )
    courses = (map(place_of, course_of(trip, runner.problem)) for trip in trips)
    legs = [leg for course in courses for leg in pairwise(course)]
    shapes = await runner.travel.shapes(legs)
    return [{"from": leg[0], "to": leg[1], "shape": shapes.get(leg)} for leg in legs]
