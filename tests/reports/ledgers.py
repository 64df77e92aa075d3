"""Ledger entries for tests."""

import datetime as dt

from coldroute.live.results import LedgerEntry
from coldroute_solver.pricing import Bill

DAY = dt.date(2026, 3, 2)


def entry(kind, order=None, *, vehicle="truck-1", trip=1, kg=0, direct_km=0, tonne_km=0, **bill):
    others = {name: bill.pop(name) for name in ("pickup_kg", "depot", "order_date") if name in bill}
    return LedgerEntry(
        number=1,
        date=DAY,
        time=dt.datetime.combine(DAY, dt.time(9), dt.UTC),
        vehicle=vehicle,
        trip=trip,
        kind=kind,
        order=order,
        delivered_kg=kg,
        direct_km=direct_km,
        tonne_km=tonne_km,
        bill=Bill(**bill),
        **others,
    )


TRIP = [
    entry("departure", dispatch=40),
    entry("stop", "near", kg=100, direct_km=10, tonne_km=2, km=10, engine_l=1, co2_kg=3, spoilage=7),
    entry(
        "stop", "far", kg=100, direct_km=30, tonne_km=2, km=20, reefer_l=2, co2_kg=6, spoilage=1, lateness=5
    ),
    entry("return", km=30, engine_l=3, co2_kg=7, transport=8),
]
