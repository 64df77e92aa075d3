"""The page's own files, and Leaflet's."""

from pathlib import Path

from fastapi import HTTPException
from fastapi.responses import FileResponse
from xstatic.pkg import leaflet

from coldroute.web.page.tiles import tile_origin

_STATIC = Path(__file__).parent / "static"
# Spelt out, because the system's own table may be wrong, and a browser then refuses the modules.
_MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


class Assets:
    """A fixed list of files: a request's path is only ever looked up in it."""

    def __init__(self, tiles: str | None) -> None:
        own = (path for path in _STATIC.rglob("*") if path.suffix in _MEDIA_TYPES)
        self._paths = {path.relative_to(_STATIC).as_posix(): path for path in own} | {
            f"leaflet/{name}": Path(leaflet.BASE_DIR, name) for name in ("leaflet.js", "leaflet.css")
        }
        policy = [
            "default-src 'none'",
            "script-src 'self'",
            "worker-src 'self'",
            "style-src 'self'",
            "connect-src 'self'",
            f"img-src 'self' data: {tile_origin(tiles)}" if tiles else "img-src 'self'",
            "base-uri 'none'",
            "form-action 'none'",
            "frame-ancestors 'none'",
        ]
        self._headers = {
            "Content-Security-Policy": "; ".join(policy),
            "X-Content-Type-Options": "nosniff",
            "Cache-Control": "no-cache",
        }

    def response(self, name: str) -> FileResponse:
        if name not in self._paths:
            raise HTTPException(404, "the page has no such file")
        path = self._paths[name]
        return FileResponse(path, media_type=_MEDIA_TYPES[path.suffix], headers=self._headers)
