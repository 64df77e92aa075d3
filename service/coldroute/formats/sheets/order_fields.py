"""The columns of an order sheet. Words are in lower case, without accents, and in the singular."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from coldroute.formats.sheets.door_fields import (
    AT_THE_DOOR,
    CUSTOMER,
    LOCATION,
    MINUTES,
    NAME,
    NUMBER,
    STOP,
    WINDOWS,
)
from coldroute.formats.sheets.fields import Field, SheetKind, Wording, wording
from coldroute.formats.sheets.headings import words_of

SIZES = ("size", "pickup_size")
"""Each has a field for each unit, such as `size.pallets`."""

_GOODS = (
    f"{STOP} total shipment consignment load cargo good freight package parcel ordered quantity qty demand"
)
_WEIGHT = "weight wt wgt mass kg kgs kilo kilogram lb lbs gewicht poids peso"
_COUNT = "size number no nr count volume vol"
_CUBIC = "m 3 cbm l litre liter"

_POUND = 0.45359237
_KG = {
    **dict.fromkeys(("kg", "kgs", "kilo", "kilos", "kilogram", "kilograms"), 1.0),
    **dict.fromkeys(("g", "gram", "grams"), 0.001),
    **dict.fromkeys(("t", "tonne", "tonnes"), 1000.0),
    **dict.fromkeys(("lb", "lbs", "pound", "pounds"), _POUND),
}


def _picked_up(*what: str, also: str = "") -> tuple[Wording, ...]:
    also = f"{also} {_GOODS} to"
    return (
        wording("pickup collect collected collection return returned empties", *what, also=also),
        wording("pick picked", "up", *what, also=also),
    )


_IDENTITY = (
    Field(
        "id",
        "id",
        "order id, order number, order no, order nr, order num, order ref, order reference, order code, id, "
        "order, delivery id, shipment id, job id, stop id, reference, ref, auftrag, commande, pedido, "
        "number, no, nr",
        (
            wording(
                "order auftrag bestell commande pedido", NUMBER, also="customer sale purchase delivery de"
            ),
            wording("delivery shipment consignment job task", NUMBER, also="note"),
        ),
    ),
    NAME,
)
_LOAD = (
    Field(
        "price_per_kg",
        "quantity",
        "price per kg, price kg, value per kg, value kg, price eur kg, price usd kg, price gbp kg",
        (wording("price value", "kg kilo kilogram", also="per unit good eur usd gbp chf cny"),),
    ),
    Field(
        "kg",
        "quantity",
        "kg, gross weight, weight, kgs, kilos, kilograms, total weight, order weight, net weight, wt, mass, "
        "gewicht, poids, peso, quantity kg, qty kg, amount kg, demand, load",
        (
            wording(_WEIGHT, "gross brutto brut bruto", also=_GOODS),
            wording(_WEIGHT, also=f"{_GOODS} gesamt"),
            wording(_WEIGHT, "net netto neto", also=_GOODS),
            wording("demand", also=f"{STOP} total"),
        ),
        _KG,
        adds_up=True,
    ),
    Field(
        "zone",
        "zone",
        "zone, temperature zone, temp zone, zone id, temperature class, compartment, temperature, "
        "temp, storage",
        (
            wording(
                "temperature temp storage", "zone class regime band category type", also=f"{_GOODS} product"
            ),
        ),
    ),
)
_TIMES = (
    *WINDOWS,
    Field(
        "service_minutes",
        "duration",
        "service minutes, service, service time, service duration, stop time, stop duration, unloading, "
        "unloading time, unload time, duration",
        (
            wording(
                "service servicing unloading unload offloading dwell handling",
                "time duration min minute sec second",
                also=f"{STOP} estimated est expected planned per hh mm ss",
            ),
            wording("duration", "stop visit delivery drop", also=f"{STOP} estimated est expected planned"),
            wording("time min minute", "on at per", "site stop customer door"),
        ),
        MINUTES,
        adds_up=True,
    ),
    Field(
        "date",
        "date",
        "date, delivery date, service date, delivery day, day, lieferdatum, datum",
        (
            wording(
                "date fecha",
                "delivery service visit livraison entrega",
                also="requested planned scheduled de",
            ),
        ),
    ),
)
_DISPATCH = (
    Field("priority", "priority", "priority, prio", (wording("priority prio", also=f"{STOP} level"),)),
    Field(
        "vehicle",
        "vehicle",
        "vehicle, vehicle id, pinned vehicle, truck, truck id, van, pin",
        (wording("vehicle truck van", "pinned assigned fixed", also="id to"),),
    ),
)
_RULES = (
    Field(
        "site",
        "site",
        "site, site id, site code",
        (
            wording(f"{CUSTOMER} location", "code id key", also="delivery"),
            wording(CUSTOMER, "number no nr num nummer", also="delivery"),
            wording("site", also="delivery customer"),
        ),
        is_extra=True,
    ),
    Field("pickup_kg", "quantity", "pickup kg", _picked_up(_WEIGHT), _KG, adds_up=True, is_extra=True),
    Field(
        "ready",
        "time",
        "ready",
        (
            wording("ready", "at from by good order load loading dispatch", also="time depot"),
            wording("release", also="time at order"),
        ),
        MINUTES,
        is_extra=True,
    ),
    Field(
        "split",
        "switch",
        "split",
        (wording("split splittable", also="may can be allow allowed ok order delivery"),),
        is_extra=True,
    ),
    Field(
        "depot",
        "depot",
        "depot",
        (wording("depot warehouse", also="id code name from ship source stocked at"),),
        is_extra=True,
    ),
)

ORDER_SHEET = SheetKind(
    noun="order",
    fields=(*_IDENTITY, *LOCATION, *_LOAD, *_TIMES, *_DISPATCH, *AT_THE_DOOR, *_RULES),
    telltale=frozenset({"id", "kg"}),
    id_stand_ins=(
        wording("invoice ticket docket document doc tracking waybill po", also=NUMBER),
        wording(f"{CUSTOMER} location", "code id key ref reference", also="delivery"),
        wording(f"{CUSTOMER} location stop", NUMBER, also="delivery"),
        wording("code"),
    ),
)


@lru_cache(maxsize=64)
def order_sheet(units: tuple[str, ...]) -> SheetKind:
    """With the columns for a fleet's own units."""
    sizes = [field for unit in units for field in _size_fields(unit)]
    return replace(ORDER_SHEET, fields=(*ORDER_SHEET.fields, *sizes)) if sizes else ORDER_SHEET


def _size_fields(unit: str) -> Iterator[Field]:
    name = " ".join(words_of(unit)) or unit  # A sign such as % is no word, and matches no heading.
    words = re.findall(r"\d+|[^\d ]+", name) or [name]
    needs = [f"{w.removesuffix('s')} {w.removesuffix('es')}" if len(w) > 3 else w for w in words]
    also = f"{_COUNT} {_CUBIC}" if name in ("volume", "vol") else _COUNT
    delivered = (wording(*needs, also=f"{also} {_GOODS}"),)
    collected = (*_picked_up(*needs, also=also), wording("empty", *needs, also=also))
    for size, usual, wordings in zip(SIZES, (name, f"pickup {name}"), (delivered, collected), strict=True):
        yield Field(f"{size}.{unit}", "quantity", usual, wordings, {name: 1}, adds_up=True, is_extra=True)
