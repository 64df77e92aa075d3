"""What the demo shows: its lines in the terminal, and the page in a browser."""

import asyncio
import os
import sys
import threading
import webbrowser
from datetime import datetime

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

from coldroute.demo.commentary import News, comment_on
from coldroute.live.results import Alert, Figures
from coldroute_schemas.events import OrderDelivered, VehicleDelayed

_BROWSER_START_SECONDS = 3


class Screen:
    def __init__(self, console: Console, wants_browser: bool) -> None:
        self._console, self._wants_browser = console, wants_browser
        columns = TextColumn("{task.description}"), BarColumn(), MofNCompleteColumn(), TextColumn("delivered")
        self.progress = Progress(*columns, console=console, transient=True)
        self._bar = self.progress.add_task("", visible=False)

    async def open(self, page_url: str, broker_url: str) -> None:
        self._console.print(f"Live page:   {page_url}\nMQTT broker: {broker_url}\n")
        if self._wants_browser and _has_display():
            # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=[page_url], daemon=True).start()
            await asyncio.sleep(_BROWSER_START_SECONDS)

    def tell(self, moment: datetime, news: News) -> None:
        if not isinstance(news, OrderDelivered) and (comment := comment_on(news)):
            style = (
                "bold" if isinstance(news, Alert | VehicleDelayed) or not hasattr(news, "vehicle") else None
            )
            self._console.print(f"{moment:%H:%M}  {comment}", style=style, markup=False, highlight=False)

    def show_progress(self, moment: datetime, figures: Figures) -> None:
        orders = sum(figures.orders.values()) - figures.orders.get("cancelled", 0)
        delivered = figures.orders.get("delivered", 0)
        self.progress.update(
            self._bar, description=f"{moment:%H:%M}", completed=delivered, total=orders, visible=True
        )


def _has_display() -> bool:
    """Without one, Python would start a text browser over the demo's own output."""
    return sys.platform in ("darwin", "win32") or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))
