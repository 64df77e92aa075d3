"""The live page: its files, and the stream that keeps it current."""

from coldroute.web.page.router import page_router

__all__ = ["page_router"]
