"""Makes an order's consignments add up to its kilos, and a trip's stops fit the goods that it has."""

from collections.abc import Mapping, Sequence

from coldroute.live.state import whereabouts
from coldroute.live.state.orders import WAITING, Booking, Consignment
from coldroute.live.state.trips import Call, LoadedTrip, loaded_for
from coldroute.live.state.vehicles import Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips.doubts import is_likely_made
from coldroute_solver.load import SLACK_KG
from coldroute_solver.pricing import kg_by_zone


def add_consignment(day: Workday, booking: Booking, kg: float) -> Consignment:
    booking.consignments_made += 1
    key = f"{booking.key}/{booking.consignments_made}"
    picks_up = not any(other.picks_up for other in day.consignments_of(booking))
    goods = day.consignments[key] = Consignment(key, booking.key, kg, picks_up)
    booking.consignments.append(key)
    return goods


def split(day: Workday, goods: Consignment, kilos: Sequence[float]) -> None:
    """Cuts a waiting consignment into parts, which are planned anew."""
    day.move(goods, "pending")
    goods.kg = kilos[0]
    for kg in kilos[1:]:
        add_consignment(day, day.orders[goods.order], kg)
    day.note()


def make_next(day: Workday, vehicle: Vehicle, goods: Consignment) -> None:
    """The driver is at its door."""
    day.move(goods, "aboard", vehicle)
    whereabouts.set_route(day.record, vehicle, [goods.key, *vehicle.stops[:-1]], vehicle.planned)


def with_spare(day: Workday, vehicle: str, ordered: Mapping[str, float]) -> dict[str, float]:
    """A bulk trip's load: its orders, and spare goods shared among its zones by the room that they have."""
    truck, load = day.trucks[vehicle], dict(ordered)
    if not day.task.bulk:
        return load
    room = {zone: max(0.0, truck.limits_kg.get(zone, 0.0) - kg) for zone, kg in load.items()}
    most = day.setup.vehicles[vehicle].spare_kg
    spare = min(most, truck.capacity_kg - sum(load.values()), sum(room.values()))
    if spare > 0:
        load = {zone: kg + spare * room[zone] / sum(room.values()) for zone, kg in load.items()}
    return load


def fit_to_stock(day: Workday, vehicle: Vehicle, trip: LoadedTrip) -> None:
    """Releases the stops that the goods aboard do not cover, the least pressing and the last first.

    Of equals, one that joined on the road goes before one that the goods were loaded for.
    """
    jobs, stock = [day.job_at(key) for key in reversed(vehicle.stops)], trip.stock()
    short = {zone: kg - stock.get(zone, 0.0) for zone, kg in kg_by_zone(jobs).items()}
    for job in sorted(
        (job for job in jobs if job.has_goods),
        key=lambda job: (is_likely_made(trip, job.id), job.priority, trip.was_loaded_with(job.id)),
    ):
        if short[job.zone] > SLACK_KG and is_likely_made(trip, job.id):
            # It may have had its goods already, so the load was more than we knew.
            trip.load[job.zone], trip.is_booked = trip.load.get(job.zone, 0.0) + short[job.zone], False
            short[job.zone] = 0.0
        elif short[job.zone] > SLACK_KG:
            short[job.zone] -= job.kg
            day.move(day.consignments[job.id], "pending")
            day.note(vehicle, f"too few {job.zone} goods are aboard")


def resize(day: Workday, booking: Booking) -> None:
    """Makes an order's consignments add up to its kilos. Goods already aboard are used before any others."""
    everything = day.consignments_of(booking)
    if everything and abs(sum(goods.kg for goods in everything) - booking.order.kg) <= SLACK_KG:
        return
    ended = [goods for goods in everything if not goods.is_open]
    wanted, is_covered = booking.order.kg - sum(goods.kg for goods in ended), bool(ended)
    still_open = sorted((goods for goods in everything if goods.is_open), key=lambda g: g.status != "aboard")
    for goods in still_open:
        if is_covered and wanted <= SLACK_KG:
            day.note(day.vehicle_of(goods), f"order {booking.order.id} needs no further stop")
            day.move(goods, "cancelled")
            continue
        most = _most_aboard(day, goods) if goods.status == "aboard" else wanted
        if booking.order.split and goods is not still_open[-1]:
            most = min(most, goods.kg)  # Its parts were cut to fit their trips.
        elif wanted > most + SLACK_KG and _may_move_whole(day, goods):
            day.move(goods, "pending")
            most = wanted
        elif booking.order.split and goods.status != "aboard" and wanted > goods.kg + SLACK_KG:
            day.move(goods, "pending")
        goods.kg = round(min(wanted, most), 9)
        wanted, is_covered = wanted - goods.kg, True
    if wanted > SLACK_KG or not is_covered:
        add_consignment(day, booking, round(wanted, 9))
        day.note()
    left = day.consignments_of(booking)
    if not any(goods.picks_up for goods in left) and (heir := next((g for g in left if g.is_open), None)):
        heir.picks_up, heir.job = True, None


def count_as_handed_over(day: Workday, call: Call) -> None:
    """The driver went by the kilos on the route. Any that have been ordered since are still owed."""
    assert call.handover
    goods = day.consignments[call.handover.job.id]
    booking, goods.kg = day.orders[goods.order], call.handover.job.kg
    if booking.cancelled is None and goods.counts:
        resize(day, booking)


def reclaim(day: Workday, vehicle: Vehicle, key: str) -> bool:
    """Puts a consignment back on the trip that was loaded for it, if its goods are still there."""
    trip, goods = vehicle.trip, day.consignments.get(key)
    if not (trip and goods and key in trip.picked and is_at_depot(goods)) or vehicle.broken_since is not None:
        return False
    job, loaded = day.job(goods), trip.picked[key]
    if loaded.zone != loaded_for(job).zone or (
        (day.task.bulk or not loaded.zone) and job.pin not in (None, vehicle.id)
    ):
        return False
    unclaimed = _unclaimed_kg(day, vehicle, trip, job.zone) + SLACK_KG
    _rejoin(day, goods, min(loaded.kg, unclaimed))
    kg = goods.kg if day.task.bulk and goods.kg <= unclaimed else min(goods.kg, loaded.kg)
    if kg and kg > unclaimed:
        return False
    if goods.kg > kg + SLACK_KG:
        add_consignment(day, day.orders[goods.order], round(goods.kg - kg, 9))
    goods.kg = kg
    day.move(goods, "aboard", vehicle)
    return True


def is_at_depot(goods: Consignment) -> bool:
    """As far as anyone knows."""
    return goods.status in WAITING or goods.status == "not_served"


def _rejoin(day: Workday, goods: Consignment, kg: float) -> None:
    """A part that was cut up for other trucks takes in the pieces that no trip has, up to so many kilos."""
    for piece in day.consignments_of(day.orders[goods.order]):
        is_loose = piece.status in ("pending", "unassigned") and piece.vehicle is None and not piece.picks_up
        if piece is not goods and is_loose and goods.kg + piece.kg <= kg:
            goods.kg = round(goods.kg + piece.kg, 9)
            day.move(piece, "cancelled")


def _unclaimed_kg(day: Workday, vehicle: Vehicle, trip: LoadedTrip, zone: str) -> float:
    jobs = map(day.job_at, vehicle.stops)
    return trip.stock().get(zone, 0.0) - sum(job.kg for job in jobs if job.zone == zone)


def _most_aboard(day: Workday, goods: Consignment) -> float:
    vehicle = day.vehicles[goods.vehicle or ""]
    trip, zone = vehicle.trips[-1], day.job(goods).zone
    most = goods.kg + max(0.0, _unclaimed_kg(day, vehicle, trip, zone))
    return (
        most
        if day.task.bulk
        else min(most, trip.picked[goods.key].kg if goods.key in trip.picked else goods.kg)
    )


def _may_move_whole(day: Workday, goods: Consignment) -> bool:
    """In bulk, one call by a truck with enough goods beats two. Failing that, `reclaim` splits it."""
    vehicle = day.vehicles[goods.vehicle or ""]
    trip = vehicle.trips[-1]
    changed = max(day.orders[goods.order].changed.values(), default=0.0)
    is_bound = vehicle.stops[0] == goods.key if trip.calls else trip.departs < changed
    if not day.task.bulk or is_bound or is_likely_made(trip, goods.key):
        return False
    trip.picked[goods.key] = loaded_for(day.job(goods))
    return True
