"""The page's addresses. Those under /api/page serve only the page, and may change with it."""

import asyncio
from collections.abc import AsyncIterator, Callable, Mapping
from itertools import pairwise

from fastapi import APIRouter, HTTPException
from fastapi.responses import FileResponse, JSONResponse, StreamingResponse

from coldroute.daemon.runner import FleetRunner
from coldroute.formats.exports.trips import course_of
from coldroute.web.page.assets import Assets
from coldroute.web.page.feed import PUSH_SECONDS, PageFeed, Parts, difference
from coldroute.web.page.sites import sites_like
from coldroute.web.page.views import Tiles
from coldroute_solver.network import place_of

_STREAM_HEADERS = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}


def page_router(
    fleets: Mapping[str, FleetRunner],
    now: Callable[[], float],
    tiles: str | None,
    tiles_credit: str | None,
    is_stopping: Callable[[], bool],
) -> APIRouter:
    """`fleets` are those that this node runs; in a cluster they come and go."""
    router = APIRouter(include_in_schema=False)
    assets = Assets(tiles)
    feeds: dict[str, PageFeed] = {}

    def runner_of(fleet: str) -> FleetRunner:
        if fleet not in fleets:
            # On a new connection, a load balancer may pick the node that does.
            raise HTTPException(404, "this node does not run that fleet", {"Connection": "close"})
        return fleets[fleet]

    @router.get("/")
    async def page() -> FileResponse:
        return assets.response("index.html")

    @router.get("/static/{name:path}")
    async def static(name: str) -> FileResponse:
        return assets.response(name)

    @router.get("/api/page/fleets/{fleet}/stream")
    async def stream(fleet: str) -> StreamingResponse:
        runner = runner_of(fleet)
        if fleet not in feeds or feeds[fleet].runner is not runner:
            feeds[fleet] = PageFeed(runner, now, Tiles(url=tiles, credit=tiles_credit) if tiles else None)
        pushes = _pushes(feeds[fleet], lambda: fleets.get(fleet) is runner and not is_stopping())
        return StreamingResponse(pushes, media_type="text/event-stream", headers=_STREAM_HEADERS)

    @router.get("/api/page/fleets/{fleet}/roads/{vehicle}")
    async def roads(fleet: str, vehicle: str) -> JSONResponse:
        return JSONResponse(await _roads(runner_of(fleet), vehicle))

    @router.get("/api/page/fleets/{fleet}/sites")
    async def sites(fleet: str, like: str = "") -> JSONResponse:
        return JSONResponse(sites_like(like, runner_of(fleet).problem))

    return router


async def _pushes(feed: PageFeed, is_wanted: Callable[[], bool]) -> AsyncIterator[bytes]:
    """Nothing is queued: a slow viewer's next push simply covers more."""
    sent: Parts = {}
    while is_wanted():
        if parts := await feed.parts():
            yield b"data:" + difference(sent, parts) + b"\n\n"
            sent = parts
        await asyncio.sleep(PUSH_SECONDS)


async def _roads(runner: FleetRunner, vehicle: str) -> list[dict[str, object]]:
    """Each leg of a route, with its road where the routing server has told it."""
    routes = runner.plan.routes if runner.plan else []
    trips = (trip for route in routes if route.vehicle == vehicle for trip in route.trips)
    courses = (map(place_of, course_of(trip, runner.problem)) for trip in trips)
    legs = [leg for course in courses for leg in pairwise(course)]
    shapes = await runner.travel.shapes(legs)
    return [{"from": leg[0], "to": leg[1], "shape": shapes.get(leg)} for leg in legs]
