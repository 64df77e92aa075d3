"""Plans as tables in a terminal. Users' text goes in as `Text`, so that it is never read as markup."""

import datetime as dt
from collections.abc import Callable, Iterable, Mapping

from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from coldroute_schemas.plan import COST_PARTS, BrokenRule, DrivenDay, Plan, Stop, Trip


def print_plan(console: Console, plan: Plan) -> None:
    """The trips, the orders left out, the cost and any warnings."""
    console.print(trips_table(plan))
    if plan.unassigned:
        console.print(unassigned_table(plan))
    console.print(cost_table({"Plan": plan}))
    for warning in plan.warnings:
        console.print(_plain(f"Warning: {warning}", "yellow"))


def trips_table(plan: Plan) -> Table:
    table = _table(f"{plan.fleet}, {plan.date}", "Vehicle", "Leaves", "Back", "Load (kg)", "Stops")
    for route in plan.routes:
        for number, trip in enumerate(route.trips):
            load = "\n".join(f"{_printable(zone)} {kg:g}" for zone, kg in trip.load_kg.items())
            times = (_clock(trip.departs, plan.date), _clock(trip.returns, plan.date))
            table.add_row(_plain("" if number else route.vehicle), *times, Text(load), _stops(trip))
    return table


def unassigned_table(plan: Plan) -> Table:
    table = _table("Unassigned", "Order", "Reason", "Detail")
    for entry in plan.unassigned:
        table.add_row(*map(_plain, (entry.order, entry.reason, entry.detail)))
    return table


def faults_table(faults: Iterable[BrokenRule]) -> Table:
    table = _table("Broken rules", "Vehicle", "Rule", "Detail")
    for fault in faults:
        table.add_row(_plain(fault.vehicle or ""), _plain(fault.rule, "red"), _plain(fault.detail))
    return table


def cost_table(plans: Mapping[str, Plan]) -> Table:
    """Cost by part, CO2 and service, with a column for each plan."""
    table = _table("Cost and CO2", "", *(Column(_plain(label), justify="right") for label in plans))

    def add(label: str, figure: Callable[[Plan], float], decimals: int = 0, style: str = "") -> None:
        table.add_row(_plain(label), *(f"{figure(p):,.{decimals}f}" for p in plans.values()), style=style)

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
    add("Orders served", lambda plan: sum(stop.status != "failed" for stop in _stops_of(plan)))
    add("Orders late", lambda plan: sum(stop.late_minutes > 0 for stop in _stops_of(plan)))
    add("Orders unassigned", lambda plan: len(plan.unassigned))
    changes = [f"{plan.route_changes:,}" if isinstance(plan, DrivenDay) else "" for plan in plans.values()]
    if any(changes):
        table.add_row("Route changes", *changes)
    return table


def _table(title: str, *columns: str | Column) -> Table:
    folding = (Column(c, overflow="fold") if isinstance(c, str) else c for c in columns)
    return Table(*folding, title=_plain(title, "bold"), title_justify="left", box=box.ROUNDED)


def _stops(trip: Trip) -> Text:
    return Text(", ").join(
        _plain(f"{stop.order} ({stop.late_minutes:.0f} min late)", "yellow")
        if stop.late_minutes
        else _plain(stop.order)
        for stop in trip.stops
    )


def _stops_of(plan: Plan) -> list[Stop]:
    return [stop for route in plan.routes for trip in route.trips for stop in trip.stops]


def _clock(moment: dt.datetime, day: dt.date) -> str:
    days = (moment.date() - day).days
    return f"{moment:%H:%M}" + (f" {days:+}d" if days else "")


def _plain(text: str, style: str = "") -> Text:
    return Text(_printable(text), style)


def _printable(text: str) -> str:
    """Escape codes in a name must not reach the terminal."""
    return "".join(character if character.isprintable() else " " for character in text)
