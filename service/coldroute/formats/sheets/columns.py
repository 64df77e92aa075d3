"""What a column's heading means."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

# For each field its headings, the surest first. They are compared without case, accents or separators.
_HEADINGS = {
    "id": "order id, order number, order no, order nr, order num, order ref, order reference, "
    "order code, id, order, delivery id, shipment id, job id, stop id, reference, ref, auftrag, commande, "
    "pedido, number, no, nr",
    "lat": "lat, latitude, location lat, gps lat, gps latitude, delivery latitude, breitengrad, latitud",
    "lon": "lon, lng, long, longitude, location lon, gps lon, gps lng, gps longitude, "
    "delivery longitude, langengrad, longitud",
    "lat_lon": "lat lon, lat lng, lat long, latitude longitude, coordinates, coords, gps",
    "x_km": "x km, location x km, x",
    "y_km": "y km, location y km, y",
    "index": "location index, matrix index, index",
    "kg": "kg, gross weight, weight, kgs, kilos, kilograms, total weight, order weight, net weight, wt, "
    "mass, gewicht, poids, peso, quantity kg, qty kg, amount kg, demand, load",
    "zone": "zone, temperature zone, temp zone, zone id, temperature class, compartment, temperature, "
    "temp, storage",
    "window": "window, time window, delivery window, time slot, delivery slot, slot",
    "opens": "window start, window from, window open, window opens, window begin, time window start, "
    "time window from, delivery window start, tw start, earliest, earliest time, earliest delivery, "
    "not before, deliver from, deliver after, time from, from time, ready time, start time, opens, open, "
    "from, start, von",
    "closes": "window end, window to, window until, window close, window closes, time window end, "
    "time window to, delivery window end, tw end, latest, latest time, latest delivery, not after, "
    "deliver by, deliver before, time to, to time, due time, deadline, end time, closes, close, until, "
    "to, end, due, bis",
    "service_minutes": "service minutes, service, service time, service duration, stop time, "
    "stop duration, unloading, unloading time, unload time, duration",
    "price_per_kg": "price per kg, price kg, value per kg, value kg, price eur kg, price usd kg, "
    "price gbp kg",
    "priority": "priority, prio",
    "vehicle": "vehicle, vehicle id, pinned vehicle, truck, truck id, van, pin",
    "name": "name, customer name, customer, client name, client, recipient, consignee, store, shop, "
    "kunde, nom",
    "date": "date, delivery date, service date, delivery day, day, lieferdatum, datum",
}
_KG = {"kg": 1, "kgs": 1, "g": 0.001, "t": 1000, "tonnes": 1000, "lb": 0.45359237, "lbs": 0.45359237}
_MINUTES = {"min": 1, "mins": 1, "minutes": 1, "m": 1, "h": 60, "hr": 60, "hrs": 60, "hours": 60}
UNITS: dict[str, dict[str, float]] = {
    "kg": _KG | {"kilograms": 1, "kilos": 1, "grams": 0.001, "pounds": _KG["lb"]},
    "service_minutes": _MINUTES | dict.fromkeys(("s", "sec", "secs", "seconds"), 1 / 60),
    "x_km": {"km": 1, "m": 0.001},
    "y_km": {"km": 1, "m": 0.001},
}
"""For the fields that have a unit, what each is in the field's own."""
_FIELDS = {
    heading.replace(" ", ""): (field, rank)
    for field, headings in _HEADINGS.items()
    for rank, heading in enumerate(headings.split(", "))
}
_REMARK = re.compile(r"\(.*?\)|\[.*?\]")


class Column(NamedTuple):
    field: str
    rank: int
    """Of several columns for one field, the lowest counts."""
    position: int
    heading: str
    scale: float = 1
    """What its unit is in the field's own."""


def columns_of(cells: Sequence[object]) -> list[Column]:
    """The columns that a row would name if it were the header."""
    headings = ((position, cell) for position, cell in enumerate(cells) if isinstance(cell, str))
    return [column for position, cell in headings if (column := _column(position, cell))]


def _column(position: int, heading: str) -> Column | None:
    if len(heading) > 80:
        return None
    words = _words(heading)
    if known := _FIELDS.get("".join(words)):
        return Column(*known, position, heading)
    # "Weight (lb)" and "weight in lb" are weights, but "Weight (stone)" must not pass for kilos.
    *name, unit = [word for word in words if word != "in"] or [""]
    if (known := _FIELDS.get("".join(name))) and unit in UNITS.get(known[0], ()):
        return Column(*known, position, heading, UNITS[known[0]][unit])
    if (known := _FIELDS.get("".join(_words(_REMARK.sub("", heading))))) and known[0] not in UNITS:
        return Column(*known, position, heading)
    return None


def _words(heading: str) -> list[str]:
    bare = "".join(c for c in unicodedata.normalize("NFKD", heading) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare).casefold())
