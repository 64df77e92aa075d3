"""Whose goods a vehicle has had aboard, and from when to when."""

from collections.abc import Iterator

from coldroute.live.results import Carriage
from coldroute.live.state.trips import Call, Handover, LoadedTrip
from coldroute.live.state.vehicles import Vehicle
from coldroute.live.state.workday import Workday
from coldroute_schemas.temperatures import Ending
from coldroute_solver.pricing import price_delivery
from coldroute_solver.task import Cargo, OpenTrip


def carriages_of(day: Workday, vehicle: Vehicle, now: float) -> Iterator[Carriage]:
    """`now` is for the loss of the goods that are still aboard."""
    back = 0.0
    for trip in vehicle.trips:
        loaded, back = max(trip.begins, back), trip.calls[-1].starts if trip.calls else 0.0
        for goods, result, starts, ends in _stops(day, vehicle, trip, now):
            if (job := goods.job).has_goods and (band := day.setup.bands.get(job.zone)):
                cargo = {job.zone: Cargo(job.kg, goods.warmth, day.task.zones[job.zone].decay_per_hour)}
                since_depot = OpenTrip(job.place, trip.departs, trip.departs, cargo)
                bill = price_delivery(
                    day.task, day.truck_of(vehicle), job, max(starts, trip.departs), since_depot, 0.0
                )
                about = goods.order, goods.date, goods.name, vehicle.id, job.zone, job.kg, band
                yield Carriage(*about, loaded, ends and max(ends, loaded), result, round(bill.spoilage, 4))


def _stops(
    day: Workday, vehicle: Vehicle, trip: LoadedTrip, now: float
) -> Iterator[tuple[Handover, Ending, float, float | None]]:
    """Each with the start of its service, and its end."""
    for call in trip.calls:
        if call.handover:
            yield call.handover, call.handover.result, call.starts, _handed_over(call, call.handover)
    for call in trip.unconfirmed.values():
        if call.handover:
            yield call.handover, "unconfirmed", call.starts, call.leaves
    for goods in (day.consignments[key] for key in vehicle.stops if trip is vehicle.trip):
        job, order, date = day.job(goods), day.order_of(goods), day.orders[goods.order].date
        ahead = Handover(job, order.id, date, order.name, order.location, "delivered")
        ahead.warmth = trip.warmth_at(job.zone, now)
        yield ahead, "aboard", now, None


def _handed_over(call: Call, handover: Handover) -> float:
    """The truck may have stayed on for a break."""
    return min(call.leaves, max(handover.confirmed or 0.0, call.starts + call.service))
