"""Plans as tables in a terminal. Users' text goes in as `Text`, so that it is never read as markup."""

import datetime as dt
from collections.abc import Callable, Iterable, Iterator, Mapping

from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from coldroute.formats.exports.trips import (
    Part,
    Parts,
    breaks_after,
    ends_away,
    size_text,
    span_text,
    stops_of,
    total_size,
)
from coldroute_schemas.plan import COST_PARTS, BrokenRule, DrivenDay, Plan, Stop, Trip

_RISK_SHOWN_FROM = 0.2


def print_plan(console: Console, plan: Plan) -> None:
    """The trips, the orders left out, the cost and any warnings."""
    console.print(trips_table(plan))
    if plan.unassigned:
        console.print(unassigned_table(plan))
    console.print(cost_table({"Plan": plan}))
    for warning in plan.warnings:
        console.print(plain(f"Warning: {warning}", "yellow"))


def trips_table(plan: Plan) -> Table:
    """Where there is more to say of stops than their ids, each gets a line, and most of the width."""
    has_depots = any(trip.depot not in (None, "main") for route in plan.routes for trip in route.trips)
    is_detailed, parts = any(s.address or s.notes or s.size for s in stops_of(plan)), Parts(plan)
    headings = ["Trip"] if is_detailed else ["Vehicle", "Leaves", "Back", "Load (kg)"]
    table = titled_table(f"{plan.fleet}, {plan.date}", *headings, "Stops")
    for route in plan.routes:
        for number, trip in enumerate(route.trips):
            who = [route.vehicle, *([f"from {trip.depot}"] if has_depots else [])]
            times = _clock(trip.departs, plan.date), _clock(trip.returns, plan.date)
            steps = _steps(trip, parts, is_detailed)
            if is_detailed:
                load = [f"{zone} {kg:g} kg" for zone, kg in trip.load_kg.items()]
                size = size_text(total_size(stop.size for stop in trip.stops))
                about = _lines([*who, "-".join(times), *load, size])
                table.add_row(about, Text("\n").join(steps), end_section=True)
            else:
                load = [f"{zone} {kg:g}" for zone, kg in trip.load_kg.items()]
                table.add_row(_lines([] if number else who), *times, _lines(load), Text(", ").join(steps))
    return table


def unassigned_table(plan: Plan) -> Table:
    table = titled_table("Unassigned", "Order", "Reason", "Detail")
    for entry in plan.unassigned:
        rest = "" if entry.kg is None else f" (the rest, {size_text({}, entry.kg)})"
        table.add_row(*map(plain, (entry.order + rest, entry.reason, entry.detail)))
    return table


def faults_table(faults: Iterable[BrokenRule]) -> Table:
    table = titled_table("Broken rules", "Vehicle", "Rule", "Detail")
    for fault in faults:
        table.add_row(plain(fault.vehicle or ""), plain(fault.rule, "red"), plain(fault.detail))
    return table


def cost_table(plans: Mapping[str, Plan]) -> Table:
    """Cost by part, CO2 and service, with a column for each plan."""
    table = titled_table("Cost and CO2", "", *(Column(plain(label), justify="right") for label in plans))

    def add(label: str, figure: Callable[[Plan], float], decimals: int = 0, style: str = "") -> None:
        table.add_row(plain(label), *(f"{figure(p):,.{decimals}f}" for p in plans.values()), style=style)

    for part in COST_PARTS:
        table.add_row(part.capitalize(), *(f"{getattr(plan.cost, part):,.2f}" for plan in plans.values()))
    currency = next((f" ({plan.currency})" for plan in plans.values() if plan.currency), "")
    add(f"Total{currency}", lambda plan: plan.cost.total, 2, "bold")
    table.add_section()
    add("Distance (km)", lambda plan: plan.distance_km, 1)
    add("Fuel (l)", lambda plan: plan.fuel_l, 1)
    add("CO2 (kg)", lambda plan: plan.co2_kg, 1, "bold")
    table.add_section()
    add("Vehicles used", lambda plan: sum(bool(route.trips) for route in plan.routes))
    add("Orders served", _served)
    add("Orders late", lambda plan: len({(s.order, s.date) for s in stops_of(plan) if s.late_minutes > 0}))
    add("Orders unassigned", lambda plan: len(plan.unassigned))
    shares = [plan.on_time_share for plan in plans.values()]
    if any(share is not None for share in shares):
        is_driven = any(isinstance(plan, DrivenDay) for plan in plans.values())
        label = "Windows kept" if is_driven else "Windows kept, expected"
        table.add_row(label, *("" if share is None else f"{share:.1%}" for share in shares))
    errors = [plan.eta_error_minutes if isinstance(plan, DrivenDay) else None for plan in plans.values()]
    if any(error is not None for error in errors):
        table.add_row("ETA error an hour ahead (min)", *("" if e is None else f"{e:.1f}" for e in errors))
    changes = [f"{plan.route_changes:,}" if isinstance(plan, DrivenDay) else "" for plan in plans.values()]
    if any(changes):
        table.add_row("Route changes", *changes)
    return table


def titled_table(title: str, *columns: str | Column) -> Table:
    folding = (Column(c, overflow="fold") if isinstance(c, str) else c for c in columns)
    return Table(*folding, title=plain(title, "bold"), title_justify="left", box=box.ROUNDED)


def _lines(texts: Iterable[str]) -> Text:
    return Text("\n").join(plain(text) for text in texts if text)


def _steps(trip: Trip, parts: Parts, is_detailed: bool) -> Iterator[Text]:
    def breaks(count: int | None) -> list[Text]:
        return [plain(f"break {span_text(b.starts, b.ends)}", "cyan") for b in breaks_after(count, trip)]

    yield from breaks(None) + breaks(0)
    for number, stop in enumerate(trip.stops, 1):
        yield _stop(stop, parts.of(stop), is_detailed)
        yield from breaks(number)
    if trip.ends_at and ends_away(trip):
        place = ", ".join(f"{value:.10g}" for _, value in trip.ends_at)
        is_last_stop = trip.stops and trip.stops[-1].location == trip.ends_at
        yield plain("ends there" if is_last_stop else f"ends at {place}", "cyan")


def _stop(stop: Stop, part: Part | None, is_detailed: bool) -> Text:
    pickup = size_text(stop.pickup_size, stop.pickup_kg)
    facts = [
        part and f"part {part}",
        (part or is_detailed) and size_text(stop.size, stop.kg),
        pickup and f"picks up {pickup}",
        is_detailed and stop.window and span_text(*stop.window),
        stop.late_minutes and f"{stop.late_minutes:.0f} min late",
        not stop.late_minutes and stop.late_risk >= _RISK_SHOWN_FROM and f"{stop.late_risk:.0%} risk",
    ]
    said = "; ".join(fact for fact in facts if isinstance(fact, str) and fact)
    words = [f"{stop.starts:%H:%M}" if is_detailed else "", stop.order, said and f"({said})"]
    line = plain(" ".join(filter(None, words)), "yellow" if stop.late_minutes else "")
    return Text("\n  ").join([line, *(plain(text, "dim") for text in (stop.address, stop.notes) if text)])


def _served(plan: Plan) -> int:
    """An order counts once, and not while a rest of it is unassigned."""
    served = {(stop.order, stop.date) for stop in stops_of(plan) if stop.status != "failed"}
    return len(served - Parts(plan).with_a_rest)


def _clock(moment: dt.datetime, day: dt.date) -> str:
    days = (moment.date() - day).days
    return f"{moment:%H:%M}" + (f" {days:+}d" if days else "")


def plain(text: str, style: str = "") -> Text:
    return Text(_printable(text), style)


def _printable(text: str) -> str:
    """Escape codes in a name must not reach the terminal."""
    return "".join(character if character.isprintable() else " " for character in text)
