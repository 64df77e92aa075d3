"""Who may ask what: the tokens, and the defence against other sites' pages in an operator's browser."""

import hmac
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from coldroute.daemon.settings import is_loopback
from coldroute.web.answers import RefusedError

MAY_POST = "coldroute.may_post"
"""The key in a request's scope that says whether its token may."""
_OPEN_PATHS = ("/", "/healthz", "/readyz", "/readyz/http", "/favicon.ico", "/driver", "/driver-worker.js")
_OPEN_FOLDERS = ("/static/", "/api/driver/")
"""The driver's addresses ask for a link instead."""


class Guard:
    def __init__(self, app: ASGIApp, token: str | None, read_token: str | None) -> None:
        self._app, self._token, self._read_token = app, token, read_token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        objection = self._objection(scope)
        await (objection.response() if objection else self._app)(scope, receive, send)

    def _objection(self, scope: Scope) -> RefusedError | None:
        headers, path, is_reading = Headers(scope=scope), scope["path"], scope["method"] in ("GET", "HEAD")
        if not self._token and not _names_loopback(headers.get("host", "localhost")):
            # Another site can point its own name at 127.0.0.1, and its pages then count as ours.
            detail = "without a token, coldroute answers only to localhost and loopback addresses"
            return RefusedError(403, "foreign_host", detail)
        if not is_reading and _is_cross_site(headers):
            return RefusedError(403, "cross_site", "a page of another site may not send events")
        if path in _OPEN_PATHS or path.startswith(_OPEN_FOLDERS):
            return None
        given = bearer_of(headers)
        scope[MAY_POST] = not self._token or _is_same(given, self._token)
        if scope[MAY_POST]:
            return None
        if not _is_same(given, self._read_token):
            return RefusedError(401, "no_token", "send the token as Authorization: Bearer")
        return None if is_reading else RefusedError(403, "read_only", "this token may only read")


def bearer_of(headers: Headers) -> str:
    scheme, _, given = headers.get("authorization", "").partition(" ")
    return given.strip() if scheme.lower() == "bearer" else ""


def _is_same(given: str, token: str | None) -> bool:
    return token is not None and hmac.compare_digest(given.encode("latin-1"), token.encode())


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
