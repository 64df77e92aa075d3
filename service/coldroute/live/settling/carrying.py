"""Moves a trip that is still out, with the orders that it has served or carries, into the next day."""

from dataclasses import replace

from coldroute.live.events.clock import SAME_MOMENT
from coldroute.live.state import whereabouts
from coldroute.live.state.orders import Consignment
from coldroute.live.state.trips import CarryOver
from coldroute.live.state.workday import Workday
from coldroute.live.trips.meter import price_of_departure
from coldroute_solver.load import Load


def carry_over(old: Workday, new: Workday, name: str, now: float) -> None:
    was, vehicle = old.vehicles[name], new.vehicles[name]
    trip, stops = was.trips[-1], was.stops
    if trip.carry_over is None:
        departure = price_of_departure(old, was)
        trip.carry_over = CarryOver(departure, trip.departs, {})
    trip.carry_over.day_starts[new.date] = max(now, old.setup.earliest_start(new.date))
    trip.number, trip.counts = 1, False
    vehicle.trips, vehicle.told, vehicle.withdrawn = [was.trips.pop()], was.told[:1], list(was.withdrawn)
    vehicle.track, vehicle.paused, vehicle.delayed_until = was.track, was.paused, was.delayed_until
    was.told, was.load_list = [], []
    vehicle.rests = [rest for rest in was.rests if rest.starts >= trip.departs]
    vehicle.departures = [time for time in was.departures if time >= trip.departs]
    was.carried_after = was.trips[-1].calls[-1].starts + SAME_MOMENT if was.trips else 0.0
    whereabouts.set_route(old.record, was, (), was.planned)
    served = (call.handover.job.id for call in trip.calls if call.handover)
    # A cancellation may have reached the driver too late.
    known = (*trip.picked, *(entry.stop.key for entry in was.withdrawn if entry.until >= trip.departs))
    earlier = {key for done in was.trips for key in done.picked} - trip.picked.keys()
    known = tuple(key for key in known if key not in earlier)
    cancelled = (
        key for key in known if key in old.consignments and old.consignments[key].status == "cancelled"
    )
    for key in dict.fromkeys([*stops, *served, *trip.unconfirmed, *cancelled]):
        if goods := old.consignments.pop(key, None):
            _hand_on(old, new, goods, is_open=key in stops)
    trip.picked = {key: loaded for key, loaded in trip.picked.items() if key in new.consignments}
    trip.load_list = []
    whereabouts.set_route(new.record, vehicle, stops, vehicle.planned)


def _hand_on(old: Workday, new: Workday, goods: Consignment, is_open: bool) -> None:
    """An order with other consignments is split between the two days, each with its share of the kilos."""
    booking = old.orders[goods.order]
    if (share := new.orders.get(booking.key)) is None:
        share = replace(booking, consignments=[], changed=dict(booking.changed), is_history=True)
        new.orders[booking.key] = share
    booking.consignments.remove(goods.key)
    share.consignments.append(goods.key)
    share.is_history = share.is_history and not is_open
    new.consignments[goods.key] = goods
    if booking.date not in new.record.carries_from:
        new.record.carries_from.append(booking.date)
    if not booking.consignments:
        del old.orders[booking.key]
    for day, part in ((old, booking), (new, share)):
        # An earlier attempt counts again if it is delivered, and must not then ask for the whole order.
        earlier = [goods] if part is share and goods.is_superseded else []
        if kilos := [each.kg for each in day.consignments_of(part) or earlier]:
            whole = Load(part.order.kg, part.order.size or {})
            size = whole.scaled(sum(kilos) / whole.kg).size if whole.kg and whole.size else part.order.size
            part.order = part.order.model_copy(update={"kg": round(sum(kilos), 9), "size": size})
