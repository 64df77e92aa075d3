"""The depot's paperwork for a plan: pick lists, loading lists and drivers' sheets, as plain tables."""

import csv
import io
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from coldroute.formats.exports.cells import as_text
from coldroute.formats.exports.trips import Parts, breaks_after, ends_away, size_text, span_text, total_size
from coldroute_schemas.plan import Break, Plan, Stop, Trip

Cell = str | float
_SLACK_KG = 1e-3


class Table(NamedTuple):
    """One sheet of paper, or more."""

    about: dict[str, Cell]
    """What its rows have in common."""
    title: str
    summary: str
    rows: list[dict[str, Cell]]


class Paperwork(NamedTuple):
    columns: Sequence[str]
    tables_of: Callable[[Plan], Iterator[Table]]


def as_csv(paperwork: Paperwork, plan: Plan) -> bytes:
    """With the mark that tells Excel that it is UTF-8."""
    tables, text = list(paperwork.tables_of(plan)), io.StringIO()
    about = dict.fromkeys(name for table in tables for name in table.about)
    writer = csv.DictWriter(text, ["date", *about, *paperwork.columns], quoting=csv.QUOTE_NONNUMERIC)
    writer.writeheader()
    for row in ({"date": str(plan.date)} | table.about | row for table in tables for row in table.rows):
        writer.writerow({name: as_text(c) if isinstance(c, str) else c for name, c in row.items()})
    return text.getvalue().encode("utf-8-sig")


def _pick_lists(plan: Plan) -> Iterator[Table]:
    """One for each depot and zone. The first trip to leave is the first to be picked."""
    rows, parts = defaultdict[tuple[str, str], list[dict[str, Cell]]](list), Parts(plan)
    for vehicle, number, trip in sorted(_still_to_load(plan), key=lambda each: each[2].departs):
        which: dict[str, Cell] = {"vehicle": vehicle, "trip": number, "leaves": f"{trip.departs:%H:%M}"}
        for zone, goods in _goods(trip, parts):
            rows[trip.depot or "", zone].append(which | goods)
    has_depots = len({depot for depot, _ in rows}) > 1
    for (depot, zone), lines in sorted(rows.items()):
        kg, orders = sum(float(line["kg"]) for line in lines), sum(bool(line["order"]) for line in lines)
        title = f"Pick list: {zone}" + (f" at {depot}" if has_depots else "")
        yield Table({"depot": depot, "zone": zone}, title, f"{_count(orders, 'order')}, {kg:,.0f} kg", lines)


def _loading_lists(plan: Plan) -> Iterator[Table]:
    """The last stop goes in first, so that the first is at the door."""
    parts = Parts(plan)
    for vehicle, number, trip in _still_to_load(plan):
        positions = {id(stop): position for position, stop in enumerate(trip.stops, 1)}
        rows: list[dict[str, Cell]] = [{"zone": zone, **goods} for zone, goods in _spare(trip)]
        rows += [
            {"stop": positions[id(stop)], "zone": stop.zone, **_line(stop, parts)}
            for stop in reversed(trip.stops)
            if _has_goods(stop)
        ]
        load = [f"{kg:,.0f} kg {zone}" for zone, kg in trip.load_kg.items()]
        load += filter(None, [size_text(total_size(stop.size for stop in trip.stops))])
        summary = (
            f"Leaves at {trip.departs:%H:%M} with {', '.join(load) or 'nothing'}. Load from the top down."
        )
        yield Table(
            {"vehicle": vehicle, "trip": number}, f"Loading list: {vehicle}, trip {number}", summary, rows
        )


def _driver_sheets(plan: Plan) -> Iterator[Table]:
    parts = Parts(plan)
    for route in (route for route in plan.routes if route.trips):
        rows = [row for trip in route.trips for row in _driver_rows(trip, parts)]
        stops = _count(sum(len(trip.stops) for trip in route.trips), "stop")
        hours = span_text(route.trips[0].departs, route.trips[-1].returns)
        summary = f"{_count(len(route.trips), 'trip')}, {stops}, {hours}"
        yield Table({"vehicle": route.vehicle}, f"Driver's sheet: {route.vehicle}", summary, rows)


def _driver_rows(trip: Trip, parts: Parts) -> Iterator[dict[str, Cell]]:
    yield from map(_break, breaks_after(None, trip))
    yield {"time": f"{trip.departs:%H:%M}", "name": "Leave the depot"}
    yield from map(_break, breaks_after(0, trip))
    for position, stop in enumerate(trip.stops, 1):
        pickup = size_text(stop.pickup_size, stop.pickup_kg)
        goods = [f"{size_text(stop.size, stop.kg)} {stop.zone}"] if _has_goods(stop) else []
        yield {
            "stop": position,
            "time": f"{stop.starts:%H:%M}",
            "order": stop.order,
            "name": _name(stop, parts),
            "address": stop.address or ", ".join(_coordinates(stop)),
            "window": span_text(*stop.window) if stop.window else "",
            "goods": "; ".join([*goods, *([f"pick up {pickup}"] if pickup else [])]),
            "notes": stop.notes or "",
        }
        yield from map(_break, breaks_after(position, trip))
    yield {
        "time": f"{trip.returns:%H:%M}",
        "name": "End of the day" if ends_away(trip) else "Back at the depot",
    }


def _coordinates(stop: Stop) -> list[str]:
    return [f"{value:.7g}" for value in stop.location.model_dump().values()]


def _still_to_load(plan: Plan) -> Iterator[tuple[str, int, Trip]]:
    for route in plan.routes:
        for number, trip in enumerate(route.trips, 1):
            if trip.stops and not any(stop.locked for stop in trip.stops):
                yield route.vehicle, number, trip


def _goods(trip: Trip, parts: Parts) -> Iterator[tuple[str, dict[str, Cell]]]:
    yield from ((stop.zone, _line(stop, parts)) for stop in trip.stops if _has_goods(stop))
    yield from _spare(trip)


def _spare(trip: Trip) -> Iterator[tuple[str, dict[str, Cell]]]:
    for zone, kg in trip.load_kg.items():
        if (spare := kg - sum(stop.kg for stop in trip.stops if stop.zone == zone)) > _SLACK_KG:
            yield zone, {"order": "", "name": "Spare goods", "kg": round(spare, 3)}


def _line(stop: Stop, parts: Parts) -> dict[str, Cell]:
    return {
        "order": stop.order,
        "name": _name(stop, parts),
        "kg": round(stop.kg, 3),
        "size": size_text(stop.size),
    }


def _name(stop: Stop, parts: Parts) -> str:
    return " ".join(filter(None, [stop.name, f"(part {part})" if (part := parts.of(stop)) else None]))


def _has_goods(stop: Stop) -> bool:
    return stop.kg > 0 or not (stop.pickup_kg or stop.pickup_size)


def _break(rest: Break) -> dict[str, Cell]:
    return {"time": f"{rest.starts:%H:%M}", "name": f"Break until {rest.ends:%H:%M}"}


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


PAPERWORK = {
    "pick": Paperwork(("vehicle", "trip", "leaves", "order", "name", "kg", "size"), _pick_lists),
    "loading": Paperwork(("stop", "order", "name", "zone", "kg", "size"), _loading_lists),
    "drivers": Paperwork(
        ("stop", "time", "order", "name", "address", "window", "goods", "notes"), _driver_sheets
    ),
}
