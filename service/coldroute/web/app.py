"""All that the daemon serves over HTTP."""

import asyncio
from collections.abc import Callable

from fastapi import FastAPI, Request, Response
from fastapi.responses import JSONResponse
from prometheus_client.exposition import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from starlette.types import ASGIApp

from coldroute.daemon.node import Node
from coldroute.web.answers import RefusedError
from coldroute.web.api import api_router
from coldroute.web.driver import driver_router
from coldroute.web.guard import Guard
from coldroute.web.page import desk_router, page_router
from coldroute.web.posting import Posting


def build_app(node: Node, is_stopping: Callable[[], bool]) -> ASGIApp:
    """Every handler is a coroutine, and none touches a live core: each fleet's thread makes its views."""
    app = FastAPI(openapi_url=None)
    context, settings = node.context, node.context.settings

    @app.api_route("/healthz", methods=["GET", "HEAD"])
    async def health() -> Response:
        return JSONResponse({"status": "ok"})

    @app.api_route("/readyz", methods=["GET", "HEAD"])
    async def readiness() -> Response:
        return _readiness(node.hindrances())

    @app.api_route("/readyz/http", methods=["GET", "HEAD"])
    async def http_readiness() -> Response:
        return _readiness(node.http_hindrances())

    @app.get("/metrics")
    async def metrics() -> Response:
        await asyncio.gather(*[runner.status.current() for runner in node.fleets.values()])
        return Response(generate_latest(context.metrics.registry), media_type=CONTENT_TYPE_PLAIN_0_0_4)

    @app.exception_handler(RefusedError)
    async def refusal(_: Request, error: RefusedError) -> Response:
        return error.response()

    posting = Posting(node)
    for router_of in (api_router, desk_router, driver_router):
        app.include_router(router_of(node, posting))
    app.include_router(page_router(node, is_stopping))
    return Guard(app, settings.token, settings.read_token)


def _readiness(reasons: list[str]) -> Response:
    return JSONResponse({"ready": not reasons, "reasons": reasons}, 503 if reasons else 200)
