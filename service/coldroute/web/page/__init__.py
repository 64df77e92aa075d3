"""The dispatcher's and the driver's pages: their files, and what keeps the first one current."""

from coldroute.web.page.desk import desk_router
from coldroute.web.page.router import page_router

__all__ = ["desk_router", "page_router"]
