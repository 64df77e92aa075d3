"""A plan as a picture."""

import math
from collections.abc import Sequence
from pathlib import Path

from matplotlib import colormaps, rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from coldroute.formats.exports.geojson import unassigned_orders
from coldroute.formats.exports.lines import TripLine
from coldroute.formats.exports.trips import break_places, ends_away, ends_of, stops_of
from coldroute_schemas.location import GeoLocation, Location
from coldroute_schemas.plan import Plan
from coldroute_schemas.problem import Problem
from coldroute_solver.network import place_of

_MOST_IN_LEGEND = 20
_MOST_STOPS_NUMBERED = 120
_ZONE_MARKERS = "oD^vPh"


def write_plot(problem: Problem, plan: Plan, lines: Sequence[TripLine], path: Path) -> None:
    """A colour for each vehicle and a marker for each zone. The path's suffix gives the format."""
    with rc_context({"text.parse_math": False}):  # A currency may be a dollar sign.
        figure = Figure(figsize=(11, 8), layout="constrained")
        axes = figure.subplots()
        markers = {zone.id: _ZONE_MARKERS[n % len(_ZONE_MARKERS)] for n, zone in enumerate(problem.zones)}
        _draw_trips(axes, lines, markers)
        for zone, marker in markers.items() if len(markers) > 1 else ():
            axes.plot([], [], marker, color="grey", label=zone)
        _draw_rules(axes, problem, plan)
        if left_out := [order.location for order in unassigned_orders(problem, plan).values()]:
            axes.plot(*_columns(left_out), "x", color="red", markeredgewidth=2, label="unassigned")
        _draw_depots(axes, problem)
        _frame(axes, problem, plan)
        figure.legend(loc="outside right center", frameon=False)
        figure.savefig(path, dpi=130)


def _draw_trips(axes: Axes, lines: Sequence[TripLine], markers: dict[str, str]) -> None:
    vehicles = {name: number for number, name in enumerate(dict.fromkeys(line.vehicle for line in lines))}
    palette = colormaps["tab10" if len(vehicles) <= 10 else "tab20"]
    is_sparse = sum(len(line.trip.stops) for line in lines) <= _MOST_STOPS_NUMBERED
    for line in lines:
        colour = palette(vehicles[line.vehicle] % palette.N)
        label = line.vehicle if line.number == 1 and len(vehicles) <= _MOST_IN_LEGEND else None
        width, dashes = 1.5 if is_sparse else 0.7, "-" if line.number == 1 else "--"
        axes.plot(*zip(*line.points, strict=True), dashes, color=colour, label=label, linewidth=width)
        for zone, marker in markers.items():
            if stops := [stop.location for stop in line.trip.stops if stop.zone == zone]:
                axes.plot(*_columns(stops), marker, color=colour, markersize=6 if is_sparse else 2.5)
        for number, stop in enumerate(line.trip.stops if is_sparse else (), 1):
            axes.annotate(str(number), place_of(stop.location), (4, 4), textcoords="offset points", size=8)


def _draw_rules(axes: Axes, problem: Problem, plan: Plan) -> None:
    """Outlines, which leave the stop beneath them to be seen."""
    trips = [trip for route in plan.routes for trip in route.trips]
    marks = {
        ("pickup", "o"): [stop.location for stop in stops_of(plan) if stop.pickup_kg or stop.pickup_size],
        ("break", "s"): [place for trip in trips for _, place in break_places(trip, problem)],
        ("end of the day", ">"): [ends_of(trip, problem)[1] for trip in trips if ends_away(trip)],
    }
    for (label, marker), places in marks.items():
        if places:
            axes.plot(*_columns(places), marker, color="dimgrey", fillstyle="none", markersize=9, label=label)


def _draw_depots(axes: Axes, problem: Problem) -> None:
    depots = problem.depots_by_id().values()
    axes.plot(*_columns([d.location for d in depots]), "s", color="black", markersize=10, label="depot")
    for depot in depots if problem.depots else ():
        axes.annotate(depot.id, place_of(depot.location), (8, 6), textcoords="offset points", weight="bold")


def _frame(axes: Axes, problem: Problem, plan: Plan) -> None:
    cost = f"{plan.cost.total:,.2f} {plan.currency or ''}".strip()
    figures = f"{cost}, {plan.distance_km:,.0f} km, {plan.co2_kg:,.0f} kg CO2"
    axes.set_title(f"{plan.fleet}, {plan.date}: {figures}", loc="left")
    depot = problem.depot.location
    if isinstance(depot, GeoLocation):
        axes.set(xlabel="longitude", ylabel="latitude")
        axes.set_aspect(1 / max(math.cos(math.radians(depot.lat)), 0.01), adjustable="datalim")
    else:
        axes.set(xlabel="x (km)", ylabel="y (km)")
        axes.set_aspect(1, adjustable="datalim")
    axes.ticklabel_format(useOffset=False)
    axes.spines[["top", "right"]].set_visible(False)


def _columns(locations: Sequence[Location]) -> tuple[list[float], list[float]]:
    places = [place_of(location) for location in locations]
    return [place.x for place in places], [place.y for place in places]
