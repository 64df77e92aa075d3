"""One order's temperature record, as a page to print."""

import datetime as dt
import re
from pathlib import Path

from coldroute.cold_chain.records import carriages_for, carriages_of_order
from coldroute.reports.charts import temperature_chart
from coldroute.reports.page import rendered
from coldroute.reports.shares import grouped
from coldroute.reports.sources import History
from coldroute.reports.temperatures import recorder_for
from coldroute.store.documents import carriages_in

_LOGGED_EVERY = 5 * 60


def write_order_pages(history: History, order: str, folder: Path) -> list[Path]:
    """One for each day of the period on which that id was loaded."""
    first, last = history.period
    documents = history.documents.find(carriages_for(last)._replace(first=first))
    dates = {goods.date for document in documents for goods in carriages_in(document) if goods.order == order}
    paths = []
    for date in sorted(filter(history.period.holds, dates)):
        carriages = carriages_of_order(filter(carriages_for(date).holds, documents), order, date)
        records = list(map(recorder_for(history, carriages).record, carriages))
        parts = [(record, temperature_chart(record), _log(record.readings)) for record in records]
        folder.mkdir(parents=True, exist_ok=True)
        paths.append(folder / f"order-{date}-{re.sub(r'[^A-Za-z0-9_.-]', '_', order)[:100]}.html")
        page = rendered("order.html", problem=history.problem, source=history.source, parts=parts)
        paths[-1].write_text(page, encoding="utf-8")
    return paths


def _log(readings: list[tuple[dt.datetime, float]]) -> list[tuple[dt.datetime, float, float]]:
    """The first time, the lowest and the highest of each five minutes."""
    groups = grouped(readings, lambda reading: reading[0].timestamp() // _LOGGED_EVERY).values()
    return [(group[0][0], min(c for _, c in group), max(c for _, c in group)) for group in groups]
