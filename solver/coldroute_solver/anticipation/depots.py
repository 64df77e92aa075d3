"""The part of a task that is still at the depots. With picked loading, no order to come can join the rest."""

from dataclasses import replace

from coldroute_solver.pricing import PricedTrip, price_route
from coldroute_solver.task import Routes, Task, Truck, amended


def at_the_depots(task: Task) -> Task:
    """A truck that is out stands at its depot from when it will be back."""
    if task.bulk:
        return task
    jobs, trucks, start = {job.id: job for job in task.jobs}, [], dict(task.start)
    for truck in task.trucks:
        if truck.open_trip:
            first, *start[truck.id] = task.start.get(truck.id) or [[]]
            aboard = [jobs.pop(name) for name in first]
            back = None
            if truck.max_trips > 1:  # Else there is no need to price it.
                back = _after(truck, price_route(task, truck, [aboard, []]).trips[0])
            if back is None:
                del start[truck.id]
                continue
            truck = back
        trucks.append(truck)
    waiting = [job for job in jobs.values() if job.carrier is None]
    return replace(task, trucks=trucks, jobs=waiting, start={name: t for name, t in start.items() if t})


def _after(truck: Truck, trip: PricedTrip) -> Truck | None:
    """At its depot, from when it will be back; None if it is then through for the day."""
    back, stops = trip.returns, len(trip.visits)
    if back >= truck.ends:
        return None
    return amended(
        truck,
        ready=max(truck.ready, back + truck.depot.reload),
        max_trips=truck.max_trips - 1,
        paid_until=back,
        open_trip=None,
        duty=truck.duty and truck.duty._replace(until=back, stops=truck.duty.stops + stops),
    )


def with_open_trips(task: Task, routes: Routes) -> Routes:
    """Routes for the whole task, from those for its part at the depots."""
    if task.bulk:
        return routes
    out = {t.id: task.start[t.id][0] for t in task.trucks if t.open_trip and task.start.get(t.id)}
    return {**routes, **{name: [trip, *routes.get(name, ())] for name, trip in out.items()}}


def open_trips(task: Task) -> Routes:
    """The least start that a search can have."""
    return {t.id: task.start[t.id][:1] for t in task.trucks if t.open_trip and t.id in task.start}
