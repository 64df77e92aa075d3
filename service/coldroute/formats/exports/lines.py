"""Where each trip runs."""

from itertools import pairwise
from typing import NamedTuple

from coldroute.formats.exports.trips import course_of
from coldroute_schemas.plan import Plan, Trip
from coldroute_schemas.problem import Problem
from coldroute_solver.network import place_of


class TripLine(NamedTuple):
    vehicle: str
    number: int
    trip: Trip
    points: list[list[float]]


def trip_lines(problem: Problem, plan: Plan) -> list[TripLine]:
    """Along the roads where a server knows them, and else straight from stop to stop."""
    from coldroute.travel import BlockingTravel

    lines = []
    with BlockingTravel(problem) as travel:
        for route in plan.routes:
            for number, trip in enumerate(route.trips, 1):
                legs = list(pairwise(map(place_of, course_of(trip, problem))))
                shapes = travel.shapes(legs)
                bends = [list(point) for leg in legs for point in shapes.get(leg, leg)[1:]]
                lines.append(TripLine(route.vehicle, number, trip, [list(legs[0][0]), *bends]))
    return lines
