"""Synthetic cold-chain days of any size, with the fleet and prices of `days/city-1000.json`."""

import json
from dataclasses import replace

import numpy as np

from benchmarks.works import CITY, open_day
from coldroute_solver.planning import schedule_routes
from coldroute_solver.task import Cargo, OpenTrip


def city_task(orders, seed=1):
    """Orders scattered round those of the 1,000-order day, and a truck for every ten."""
    fields, random = json.loads(CITY.read_text()), np.random.default_rng(seed)

    def near(order, number):
        lat, lon = np.array([order["location"]["lat"], order["location"]["lon"]]) + random.normal(0, 0.01, 2)
        return {**order, "id": f"o{number}", "location": {"lat": float(lat), "lon": float(lon)}}

    fields["orders"] = [near(order, n) for n, order in enumerate(random.choice(fields["orders"], orders))]
    fields["vehicles"][0]["count"] = orders // 10
    return open_day(fields)[2]


def under_way(task, routes, trucks, bulk):
    """The first `trucks` routes have reached their first stop; the others are promised but have not left."""
    jobs, fleet, start = {job.id: job for job in task.jobs}, {truck.id: truck for truck in task.trucks}, {}
    for number, route in enumerate(schedule_routes(task, routes)):
        truck, trip = route.truck, route.trips[0]
        planned = [visit.job for visit in trip.visits]
        if number < trucks:
            first, goods = trip.visits[0], task.zones[planned[0].zone]
            del jobs[planned.pop(0).id]
            kg = truck.capacity_kg - first.job.kg if bulk else sum(job.kg for job in planned)
            exposure = goods.decay_per_hour * (first.leaves - trip.departs) / 3600
            cargo = {first.job.zone: Cargo(kg, exposure, goods.decay_per_hour, first.starts - trip.departs)}
            open_trip = OpenTrip(first.job.place, first.leaves, trip.departs, cargo)
            fleet[truck.id] = replace(truck, open_trip=open_trip, paid_until=first.leaves)
        carrier = truck.id if number < trucks else None
        jobs |= {job.id: replace(job, promised_to=truck.id, carrier=carrier) for job in planned}
        start[truck.id] = [[job.id for job in planned]]
    return replace(task, jobs=list(jobs.values()), trucks=list(fleet.values()), start=start, bulk=bulk)


def with_changes(task, seed):
    """Ten new orders, five cancelled and five moved to another address."""
    random, jobs = np.random.default_rng(seed), list(task.jobs)
    picked, elsewhere = random.choice(len(jobs), 10, replace=False), city_task(15, seed + 100).jobs
    for number, other in zip(picked[:5], elsewhere, strict=False):
        jobs[number] = replace(jobs[number], place=other.place)
    jobs = [job for number, job in enumerate(jobs) if number not in picked[5:]]
    return replace(task, jobs=jobs + [replace(job, id=f"new-{job.id}") for job in elsewhere[5:]])
