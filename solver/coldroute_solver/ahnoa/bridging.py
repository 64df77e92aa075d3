"""For jobs that can be reached only by way of others.

Insertion adds one job at a time, and so cannot build a trip of which no part is a trip too. With every
missing road bridged at a high price it can, and the search then takes the bridges out.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coldroute_solver.network import TableNetwork
from coldroute_solver.reasons import is_on_network
from coldroute_solver.task import Job, Task


def bridged(task: Task, jobs: Sequence[Job]) -> Task | None:
    """The task with bridges, and with only distance to pay for; None where no job needs them."""
    network = task.network
    if not isinstance(network, TableNetwork):
        return None
    too_long = max(truck.ends - truck.ready for truck in task.trucks) / 2
    depots = list(dict.fromkeys(truck.depot.place for truck in task.trucks))
    planned = {name for trips in task.start.values() for trip in trips for name in trip}
    remote = [
        job.place
        for job in jobs
        if job.id not in planned
        and all(
            max(network.leg(d, job.place).seconds, network.leg(job.place, d).seconds) > too_long
            for d in depots
        )
    ]
    if not remote:
        return None
    ends = (place for truck in task.trucks if (place := truck.end_of_trip(is_last=True)))
    starts = (truck.open_trip.place for truck in task.trucks if truck.open_trip)
    places = list(dict.fromkeys([*remote, task.depot, *depots, *ends, *starts, *(job.place for job in jobs)]))
    km, seconds = network.tables(places)
    rows, is_missing = {place: row for row, place in enumerate(places)}, seconds > too_long
    roads = TableNetwork(rows, km, np.where(is_missing, np.inf, seconds))
    reachable = [job for job in jobs if job.carrier or is_on_network(replace(task, network=roads), job)]
    if set(remote).isdisjoint(job.place for job in reachable):
        return None
    km, seconds = (
        np.where(is_missing, 100 * km[~is_missing].max() + 1, km),
        np.where(is_missing, 0.0, seconds),
    )
    trucks = [replace(truck, cost_per_km=1.0, cost_per_hour=0.0, dispatch_cost=0.0) for truck in task.trucks]
    return replace(task, network=TableNetwork(rows, km, seconds), trucks=trucks, jobs=reachable)
