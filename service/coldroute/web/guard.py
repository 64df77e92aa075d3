"""Who may ask what: the token, and the defence against other sites' pages in an operator's browser."""

import hmac
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.responses import JSONResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send

from coldroute.daemon.settings import is_loopback
from coldroute_schemas.events import Refusal

_OPEN_PATHS = ("/", "/healthz", "/readyz", "/readyz/http", "/favicon.ico")


def refusing(status: int, refusal: Refusal, headers: dict[str, str] | None = None) -> Response:
    return JSONResponse(refusal.model_dump(), status, headers)


class Guard:
    def __init__(self, app: ASGIApp, token: str | None) -> None:
        self._app, self._token = app, token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await (self._objection(scope) or self._app)(scope, receive, send)

    def _objection(self, scope: Scope) -> Response | None:
        headers, path = Headers(scope=scope), scope["path"]
        if not self._token and not _names_loopback(headers.get("host", "localhost")):
            # Another site can point its own name at 127.0.0.1, and its pages then count as ours.
            detail = "without a token, coldroute answers only to localhost and loopback addresses"
            return refusing(403, Refusal(event=None, reason="foreign_host", detail=detail))
        if scope["method"] not in ("GET", "HEAD") and _is_cross_site(headers):
            detail = "a page of another site may not send events"
            return refusing(403, Refusal(event=None, reason="cross_site", detail=detail))
        if path not in _OPEN_PATHS and not path.startswith("/static/") and not self._is_admitted(headers):
            refusal = Refusal(event=None, reason="no_token", detail="send the token as Authorization: Bearer")
            return refusing(401, refusal, {"WWW-Authenticate": "Bearer"})
        return None

    def _is_admitted(self, headers: Headers) -> bool:
        if not self._token:
            return True
        scheme, _, given = headers.get("authorization", "").partition(" ")
        is_right = hmac.compare_digest(given.strip().encode("latin-1"), self._token.encode())
        return is_right and scheme.lower() == "bearer"


def _names_loopback(host: str) -> bool:
    try:
        return is_loopback(urlsplit(f"//{host}").hostname or "")
    except ValueError:
        return False


def _is_cross_site(headers: Headers) -> bool:
    """Browsers say where a request comes from, and no page can forge that. Other clients say nothing."""
    if site := headers.get("sec-fetch-site"):
        return site not in ("same-origin", "none")
    origin = headers.get("origin")
    return origin is not None and origin.partition("://")[2].lower() != headers.get("host", "").lower()
