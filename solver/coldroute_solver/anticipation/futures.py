"""Ways in which the day may go on, drawn from the orders of past days."""

import math
from collections.abc import Iterator
from itertools import count

import numpy as np

from coldroute_solver.loading import free_kg
from coldroute_solver.task import Job, Outlook, PastOrder, Task, amended

_FEWEST_IMAGINED, _IMAGINED_PER_KNOWN = 60, 0.3
"""A future ends with the look by which so many orders have come. Short searches judge a longer one worse."""
_MARK = "\0"
"""No real id has it."""


def futures(task: Task, outlook: Outlook, random: np.random.Generator) -> Iterator[list[Job]]:
    """Endless. Each past day is one, and further ones mix the days. All are scaled to today's level."""
    pool = [order for day in outlook.days for order in day]
    turns = random.permutation(len(outlook.days)).tolist()
    for number in count():
        day = outlook.days[turns[number % len(turns)]]
        wanted = int(len(day) * outlook.level + random.random())
        own = random.permutation(len(day))[: wanted if number < len(turns) else 0]
        others = random.integers(max(1, len(pool)), size=wanted - len(own))
        orders = [*(day[n] for n in own), *(pool[n] for n in others)]
        yield list(_imagined(task, outlook, orders))


def is_imagined(job: str) -> bool:
    return job.startswith(_MARK)


def _imagined(task: Task, outlook: Outlook, orders: list[PastOrder]) -> Iterator[Job]:
    enough, stock, horizon = (
        max(_FEWEST_IMAGINED, _IMAGINED_PER_KNOWN * len(task.jobs)),
        _stock(task, outlook),
        0.0,
    )
    for number, (placed, job) in enumerate(sorted(orders, key=lambda order: order.placed)):
        name, departs = f"{_MARK}{number}", outlook.first_departure_for(placed)
        if departs > horizon and number >= enough:
            return
        horizon = departs
        if (stock := stock - job.kg) >= 0 and task.bulk and not job.shut and placed < job.closes:
            yield amended(job, id=name, opens=max(job.opens, placed))  # A truck on the road has the goods.
        else:
            ready = max(job.ready, departs)
            due = max(ready, job.opens - task.road(task.depot, job.place).seconds)
            yield amended(job, id=name, ready=ready, leaves_by=due + outlook.longest_hold)


def _stock(task: Task, outlook: Outlook) -> float:
    """With bulk loading, about how many unclaimed kilos will be on the road."""
    if not task.bulk:
        return 0.0
    at_depots = sum(job.kg for job in task.jobs if job.carrier is None)
    trips = math.ceil(at_depots / max(truck.capacity_kg for truck in task.trucks))
    room = trips * max(truck.capacity_kg for truck in task.trucks) - at_depots
    out = (truck for truck in task.trucks if truck.open_trip)
    aboard = sum(sum(free_kg(truck, (), is_open=True).values()) for truck in out)
    return min(room, trips * outlook.spare_kg) + aboard - sum(job.kg for job in task.jobs if job.carrier)
