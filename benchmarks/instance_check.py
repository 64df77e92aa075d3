"""Prices and checks routes on a public instance straight from its file, with none of the product's code."""

import math
from itertools import accumulate

import numpy as np
import vrplib

_ROUNDING = 0.005
"""PyVRP keeps unrounded times in thousandths, and a route adds several up."""


def read_instance(path):
    text = path.read_text()
    if not any(word in text for word in ("_SECTION", "CUST NO.")):
        return _several_windows(text)
    instance = vrplib.read_instance(
        path, "vrplib" if "_SECTION" in text else "solomon", compute_edge_weights=False
    )
    if "pickup_and_delivery" in instance:
        instance["pickup"], instance["demand"] = instance["pickup_and_delivery"][:, 4:].T
    if "time_window" in instance:
        instance["windows"] = [[window] for window in instance["time_window"].tolist()]
    return instance


def _several_windows(text):
    """Belhaiza's form. By the family's convention a vehicle costs as much as it holds."""
    _, (_, capacity), depot, *rows = (
        [float(cell) for cell in line.split()] for line in text.splitlines() if line.strip()
    )
    return {
        "capacity": capacity,
        "vehicles_fixed_cost": capacity,
        "node_coord": np.array([row[1:3] for row in (depot, *rows)]),
        "service_time": np.array([0, *(row[3] for row in rows)]),
        "demand": np.array([0, *(row[4] for row in rows)]),
        "windows": [[depot[-2:]], *(_pairs(row[8:]) for row in rows)],
    }


def _pairs(cells):
    """Counted from the end: one published row has a cell too many in front."""
    return sorted(zip(cells[-2::-2], cells[::-2], strict=False))


def check_instance(instance, rounding, routes):
    """The cost, or None if they are invalid. `vehicle-k` is the file's k-th vehicle."""
    days = {
        int(name.rpartition("-")[2]) - 1: [[*map(int, trip)] for trip in trips]
        for name, trips in routes.items()
    }
    customers = range(len(instance.get("depot", [0])), len(instance["demand"]))
    if sorted(node for trips in days.values() for trip in trips for node in trip) != list(customers):
        return None
    if max(days) >= instance.get("vehicles", math.inf):
        return None
    costs = [_Day(instance, rounding, number, trips).cost() for number, trips in days.items()]
    return None if None in costs else sum(costs)


class _Day:
    def __init__(self, instance, rounding, number, trips):
        self._instance, self._rounding, self._number, self._trips = instance, rounding, number, trips
        self._depot = self._own("vehicles_depot", 1) - 1
        self._windows = instance.get("windows", [[(0, math.inf)]] * len(instance["demand"]))

    def cost(self):
        opens = self._windows[self._depot][0][0]
        if not (self._may_carry() and (driven := self._drive(opens))):
            return None
        distance, arrivals, returns = driven
        # Leaving later never shortens the day's end, so if any departure keeps the limit, this one does.
        if (longest := self._own("vehicles_max_duration", math.inf)) < returns - opens:
            driven = self._drive(returns - longest - _ROUNDING)
            if not driven or driven[2] > returns + _ROUNDING:
                return None
        if self._instance.get("type") == "CCVRP":
            return arrivals
        return float(
            self._own("vehicles_fixed_cost", 0) + self._own("vehicles_unit_distance_cost", 1) * distance
        )

    def _own(self, name, default):
        value = self._instance.get(name, default)
        return value[self._number] if isinstance(value, list | np.ndarray) else value

    def _by_node(self, name):
        return np.broadcast_to(self._instance.get(name, 0), len(self._instance["demand"]))

    def _may_carry(self):
        drops, takes, allowed = (
            self._by_node("demand"),
            self._by_node("pickup"),
            self._own("vehicles_allowed_clients", None),
        )
        if len(self._trips) > 1 and "vehicles_reload_depot" not in self._instance:
            return False
        if allowed is not None and not all(node + 1 in allowed for trip in self._trips for node in trip):
            return False
        loads = (accumulate(takes[trip] - drops[trip], initial=drops[trip].sum()) for trip in self._trips)
        return max(map(max, loads)) <= self._own("capacity", None)

    def _drive(self, now):
        """The distance, the sum of arrivals and the last return; None if a window is missed."""
        distance = arrivals = 0.0
        service, release = self._by_node("service_time"), self._by_node("release_time")
        for trip in self._trips:
            now, here = max(now, release[trip].max()), self._depot
            for there in (*trip, self._depot):
                leg = self._leg(here, there)
                distance, now, here = distance + leg, now + leg, there
                opens = next(
                    (opens for opens, closes in self._windows[there] if now <= closes + _ROUNDING), None
                )
                if opens is None:
                    return None
                if there != self._depot:
                    arrivals, now = arrivals + max(now, opens), max(now, opens) + service[there]
        return distance, arrivals, now

    def _leg(self, here, there):
        if "edge_weight" in self._instance:
            return float(self._instance["edge_weight"][here][there])
        points = self._instance["node_coord"]
        return float(self._rounding(np.linalg.norm(points[here] - points[there])))
