"""A dispatcher fixes routes: by pinning a sequence, or by freezing a plan that is being picked."""

from collections.abc import Sequence

from coldroute.live.events.refusing import RefusedError
from coldroute.live.state import whereabouts
from coldroute.live.state.orders import Consignment, order_key
from coldroute.live.state.vehicles import Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips.estimates import is_being_served
from coldroute_schemas.errors import shown
from coldroute_schemas.events import RoutePinned
from coldroute_solver.load import SLACK_KG
from coldroute_solver.loading import overloads
from coldroute_solver.pricing import kg_by_zone
from coldroute_solver.task import Job


def freeze(day: Workday, vehicles: Sequence[Vehicle]) -> None:
    if not (day.plan and day.plan.revision and day.plan.date == day.date) and not any(
        vehicle.planned for vehicle in vehicles
    ):
        raise RefusedError("no_plan", f"there is no plan for {day.date} yet")
    for vehicle in vehicles:
        vehicle.frozen = vehicle.route_keys()
    day.note()


def unfreeze(day: Workday, vehicles: Sequence[Vehicle]) -> None:
    for vehicle in vehicles:
        vehicle.frozen = []
    day.note()


def pin(day: Workday, vehicle: Vehicle, event: RoutePinned, now: float) -> None:
    if not event.orders:
        vehicle.pinned = []
        day.note(vehicle, "the route is no longer pinned")
        return
    if vehicle.broken_since is not None:
        raise RefusedError("out_of_service", f"{vehicle.id} is out of service")
    listed: dict[str, Consignment] = {}
    for name in event.orders:
        if goods := _goods_meant(day, vehicle, name, listed, now):
            listed[goods.key] = goods
    frozen = (key for trip in vehicle.planned for key in trip if key in vehicle.frozen and key not in listed)
    jobs = [day.job_at(key) for key in (*listed, *frozen)]
    reloads = event.reloads_before and {j.id for j in jobs if _name(day, j) in event.reloads_before}
    aboard = _on_open_trip(day, vehicle, jobs, reloads or set())
    trips = _in_trips(day, vehicle, jobs[len(aboard) :], None if reloads is None else set(reloads))
    for goods in listed.values():
        _take_over(day, vehicle, goods)
    whereabouts.set_route(day.record, vehicle, _with_the_rest_aboard(vehicle, aboard), trips)
    vehicle.pinned = list(listed)
    day.note(vehicle, "the dispatcher has set the sequence")


def _goods_meant(
    day: Workday, vehicle: Vehicle, name: str, listed: dict[str, Consignment], now: float
) -> Consignment | None:
    """Each mention of an order in parts stands for one part. None for a stop that the vehicle has made."""
    bookings = (day.orders.get(order_key(date, name)) for date in (*day.record.carries_from, day.date))
    if not (known := [booking for booking in bookings if booking]):
        raise RefusedError("unknown_order", f"orders: there is no order {shown(name)} on {day.date}")
    parts = [goods for booking in known for goods in day.consignments_of(booking)]
    if not (free := [goods for goods in parts if goods.is_open and goods.key not in listed]):
        if any(goods.vehicle == vehicle.id and not goods.is_open for goods in parts):
            return None
        if any(goods.is_open for goods in parts):
            raise RefusedError(
                "bad_sequence", f"orders: {shown(name)} is listed more often than it has stops"
            )
        if not parts:
            raise RefusedError("order_cancelled", f"order {shown(name)} is cancelled")
        raise RefusedError("already_served", f"order {shown(name)} is no longer to be delivered")
    route = vehicle.route_keys()
    goods = min(
        free, key=lambda g: (route.index(g.key) if g.key in route else len(route), g.status == "aboard")
    )
    if goods.vehicle != vehicle.id and is_being_served(day, goods, now):
        raise RefusedError("being_served", f"order {shown(name)} is being served")
    if day.job(goods).carrier not in (None, vehicle.id) and not day.task.bulk:
        raise RefusedError("already_loaded", f"order {shown(name)} is aboard {goods.vehicle}")
    return goods


def _on_open_trip(day: Workday, vehicle: Vehicle, jobs: Sequence[Job], reloads: set[str]) -> list[str]:
    """The first of the jobs, for as long as the trip that is loaded has their goods."""
    if (trip := vehicle.trip) is None:
        return []
    claimed = kg_by_zone(map(day.job_at, vehicle.stops))
    spare = {zone: kg - claimed.get(zone, 0.0) for zone, kg in trip.stock().items()} if day.task.bulk else {}
    aboard = []
    for job in jobs:
        if job.id not in vehicle.stops:
            if job.id in reloads or (job.has_goods and job.kg > spare.get(job.zone, -1.0) + SLACK_KG):
                break
            spare[job.zone] = spare.get(job.zone, 0.0) - job.kg
        aboard.append(job.id)
    if loaded := next((job for job in jobs[len(aboard) :] if job.carrier == vehicle.id), None):
        first, other = shown(_name(day, loaded)), shown(_name(day, jobs[len(aboard)]))
        raise RefusedError(
            "bad_sequence", f"order {first} is aboard, so it comes before {other}, which is not"
        )
    return aboard


def _in_trips(
    day: Workday, vehicle: Vehicle, jobs: Sequence[Job], reloads: set[str] | None
) -> list[list[str]]:
    """Unless told where, it reloads when the next order does not fit, if it has a trip left."""
    truck, trips = day.truck_of(vehicle), list[list[Job]]()
    left = truck.max_trips - sum(trip.counts for trip in vehicle.trips)
    for job in jobs:
        if reloads is None:
            is_new = not trips or (len(trips) < left and any(overloads(truck, [*trips[-1], job], None)))
        else:
            is_new = not trips or job.id in reloads
        if is_new:
            trips.append([])
        trips[-1].append(job)
    return [[job.id for job in trip] for trip in trips]


def _with_the_rest_aboard(vehicle: Vehicle, listed: list[str]) -> list[str]:
    """The next stop stays first if the list leaves it out, or if the driver is at its door."""
    left_out = [key for key in vehicle.stops if key not in listed and key not in vehicle.planned_keys()]
    is_kept = vehicle.dwell_at_next_stop or (vehicle.trip_on_road and left_out[:1] == [*vehicle.stops[:1]])
    return list(dict.fromkeys([*(vehicle.stops[:1] if is_kept else ()), *listed, *left_out]))


def _take_over(day: Workday, vehicle: Vehicle, goods: Consignment) -> None:
    booking = day.orders[goods.order]
    if booking.order.vehicle not in (None, vehicle.id):  # The later wish holds.
        booking.order, goods.job = booking.order.model_copy(update={"vehicle": None}), None
    if (former := day.vehicle_of(goods)) and former is not vehicle:
        day.note(former, f"order {booking.order.id} goes to {vehicle.id}")
        former.release(goods.key)
        day.move(goods, "pending")


def _name(day: Workday, job: Job) -> str:
    return day.order_of(day.consignments[job.id]).id
