"""Books what has been driven. A call that turns out otherwise gets a correcting entry, on its own day."""

from operator import add, sub

from coldroute.live.results import LedgerEntry
from coldroute.live.state.days import NO_BILL
from coldroute.live.state.trips import Booked, Call
from coldroute.live.state.vehicles import Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips.meter import Meter
from coldroute_solver.pricing import Bill
from coldroute_solver.task import Task

_ROUNDING = 1e-9


def book(day: Workday, task: Task, vehicle: Vehicle, now: float) -> None:
    """Brings the ledger up to date with the vehicle's calls."""
    while vehicle.voided:
        if booked := (call := vehicle.voided.pop()).booked:
            _enter(day, task, vehicle, call, _reversed(booked), now)
    if vehicle.id not in day.trucks or all(trip.is_booked for trip in vehicle.trips):
        return
    meter, is_stale = Meter(day, task, vehicle), False
    for trip in vehicle.trips:
        # The hours at the depot between two trips are booked with the second.
        is_stale, trip.is_booked = is_stale or not trip.is_booked, True
        meter.begin(trip)
        for call in trip.calls:
            if is_stale:
                priced = meter.price(call)
                for change in _changes(call.booked, priced):
                    _enter(day, task, vehicle, call, change, now)
                call.booked = priced
            meter.move_to(call)


def _changes(booked: Booked | None, priced: Booked) -> list[Booked]:
    if booked is None:
        return [priced]
    if (booked.date, booked.trip) != (priced.date, priced.trip):
        return [_reversed(booked), priced]
    change = _less(priced, booked)
    figures = (*change.bill, change.delivered_kg, change.tonne_km, change.pickup_kg)
    return [change] if any(abs(figure) > _ROUNDING for figure in figures) else []


def _reversed(booked: Booked) -> Booked:
    return _less(Booked(NO_BILL, 0.0, 0.0, booked.date, booked.trip), booked)


def _less(one: Booked, other: Booked) -> Booked:
    bill = Bill(*map(sub, one.bill, other.bill))
    kg, tonne_km = one.delivered_kg - other.delivered_kg, one.tonne_km - other.tonne_km
    return one._replace(
        bill=bill, delivered_kg=kg, tonne_km=tonne_km, pickup_kg=one.pickup_kg - other.pickup_kg
    )


def _enter(day: Workday, task: Task, vehicle: Vehicle, call: Call, change: Booked, now: float) -> None:
    accounts, handover = day.state.accounts, call.handover
    accounts.entries_made += 1
    if change.date == day.state.date:
        accounts.today = Bill(*map(add, accounts.today, change.bill))
    accounts.ever = Bill(*map(add, accounts.ever, change.bill))
    accounts.highest_ever = Bill(*map(max, accounts.highest_ever, accounts.ever))
    entry = LedgerEntry(
        number=accounts.entries_made,
        date=change.date,
        time=day.hours.stamp(now if call.booked else call.starts),
        vehicle=vehicle.id,
        trip=change.trip,
        kind="correction" if call.booked else "stop" if call.kind == "turn" else call.kind,
        order=handover.order if handover else None,
        order_date=handover.date if handover and handover.date != change.date else None,
        delivered_kg=change.delivered_kg,
        pickup_kg=change.pickup_kg,
        depot=day.truck_of(vehicle).depot.id,
        direct_km=day.setup.leg(day.yard(vehicle), call.place, task.network).km if handover else 0.0,
        tonne_km=change.tonne_km,
        bill=change.bill,
    )
    accounts.unpublished.append(entry)
