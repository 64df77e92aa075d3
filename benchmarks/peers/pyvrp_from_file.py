"""PyVRP on the files of its own VRPLIB dialect, read by its own reader."""

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

_BANNED_LEG = 10**7
"""With its reader's own, far larger figure, it may never return."""


def prepare(path, rounding):
    data = pyvrp.read(path, rounding)
    if data.num_profiles == 1:
        return data
    return data.replace(
        distance_matrices=[np.minimum(table, _BANNED_LEG) for table in data.distance_matrices()],
        duration_matrices=[np.minimum(table, _BANNED_LEG) for table in data.duration_matrices()],
    )


def solve(data, seconds, seed):
    best = pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False).best
    free = [
        [f"vehicle-{int(number) + 1}" for number in kind.name.split(",")] for kind in data.vehicle_types()
    ]
    return routes_of(best, free, lambda client: str(data.num_depots + client))


def routes_of(solution, free, name_of):
    """`free` has the trucks of each vehicle type."""
    routes = {}
    for route in solution.routes():
        trips = [[]]
        for activity in route:
            if activity.is_client():
                trips[-1].append(name_of(activity.idx))
            else:
                trips.append([])
        routes[free[route.vehicle_type()].pop()] = [trip for trip in trips if trip]
    return routes
