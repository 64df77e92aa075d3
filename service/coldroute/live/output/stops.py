"""Stops as they are published. Building them is the dearest part of a slice, so each is kept."""

import math
from typing import Literal

from coldroute.live.state.days import NO_BILL
from coldroute.live.state.orders import Shown
from coldroute.live.state.trips import Call, Handover, LoadedTrip
from coldroute.live.state.vehicles import ToldStop
from coldroute.live.state.workday import Workday
from coldroute.live.trips.meter import date_of_stop
from coldroute_schemas.plan import Stop
from coldroute_schemas.resolving import ResolvedOrder
from coldroute_solver.network import Leg
from coldroute_solver.planning import stop_of
from coldroute_solver.pricing import Visit
from coldroute_solver.rules import SLACK_SECONDS

Status = Literal["planned", "driving", "serving", "delivered", "failed", "unconfirmed"]


def planned_stop(day: Workday, visit: Visit, is_held: bool) -> Stop:
    goods = day.consignments[visit.job.id]
    booking, job = day.orders[goods.order], visit.job
    order, times = day.resolved(booking), (round(visit.arrives), round(visit.starts), round(visit.leaves))
    if_late = times if visit.starts > job.closes else None
    facts = (order, job.kg, job.service, goods.picks_up, visit.setup, visit.window, is_held, if_late)
    if goods.shown is None or goods.shown.facts != facts:
        date = None if booking.date == day.date else booking.date
        goods.shown = Shown(facts, times, stop_of(_rounded(visit), order, day.hours, date=date, hold=is_held))
    elif goods.shown.times != times:
        arrives, starts, leaves = map(day.hours.stamp, times)
        moved = goods.shown.stop.model_copy(update={"arrives": arrives, "starts": starts, "leaves": leaves})
        goods.shown = Shown(facts, times, moved)
    return goods.shown.stop


def told_stop(day: Workday, told: ToldStop) -> Stop:
    """At the time that the driver was last given."""
    goods = day.consignments[told.key]
    job, order, date = day.job(goods), day.order_of(goods), day.orders[goods.order].date
    leaves = max(told.starts + job.service, told.holds_until)
    visit = Visit(
        job, Leg(0.0, 0.0), told.starts, told.starts, leaves, NO_BILL, job.window_at(told.starts - 1), 0.0
    )
    return stop_of(
        _rounded(visit),
        order,
        day.hours,
        date=None if date == day.date else date,
        hold=bool(told.holds_until),
    )


def called_stop(day: Workday, call: Call, handover: Handover, status: Status, held_until: float = 0) -> Stop:
    """One that is locked, or lies behind the truck: as the driver had it, whatever the order says by now."""
    job, goods = handover.job, day.consignments.get(handover.job.id)
    as_served = {"id": handover.order, "name": handover.name, "zone": job.zone, "location": handover.location}
    order = (
        day.order_of(goods).model_copy(update=as_served)
        if goods
        else ResolvedOrder.model_validate(as_served | {"kg": job.kg})
    )
    leaves, window = max(call.leaves, held_until), job.window_at(call.starts - SLACK_SECONDS)
    visit = _rounded(
        Visit(job, Leg(0.0, 0.0), call.arrives, call.starts, leaves, NO_BILL, window, call.setup)
    )
    date = None if handover.date == day.date else handover.date
    return stop_of(visit, order, day.hours, date=date, locked=True, status=status, hold=bool(held_until))


def stops_behind(day: Workday, trip: LoadedTrip) -> list[Stop]:
    """Those that were made or are unconfirmed, less those of an earlier day."""
    stops, first_day = [], trip.carry_over.departure.date if trip.carry_over else day.date
    for call in trip.calls:
        if call.handover and date_of_stop(trip, call, first_day) == day.date:
            call.shown = call.shown or called_stop(day, call, call.handover, call.handover.result)
            stops.append(call.shown)
    for key, guess in trip.unconfirmed.items():
        if guess.handover and day.consignments[key].status == "unconfirmed":
            _fit_in(day, stops, trip, guess, guess.handover)
    return stops


def _fit_in(day: Workday, stops: list[Stop], trip: LoadedTrip, guess: Call, handover: Handover) -> None:
    """An unconfirmed stop goes between the known ones, whose times it must not contradict."""
    place = sum(stop.arrives.timestamp() <= guess.arrives + 1 for stop in stops)
    earliest = stops[place - 1].starts.timestamp() if place else trip.departs
    latest = stops[place].arrives.timestamp() if place < len(stops) else math.inf
    latest = min(latest, trip.calls[-1].starts) if trip.is_over or trip.target is None else latest
    arrives, starts, leaves = (
        max(earliest, min(t, latest)) for t in (guess.arrives, guess.starts, guess.leaves)
    )
    call = Call("stop", guess.place, arrives, starts, leaves, handover, guess.setup)
    stops.insert(place, called_stop(day, call, handover, "unconfirmed"))


def _rounded(visit: Visit) -> Visit:
    """Drivers get whole seconds, so one who is on time may be a second late."""
    is_just_late = 0 < visit.starts - visit.job.closes <= 2 * SLACK_SECONDS
    return visit._replace(starts=max(visit.job.closes, visit.arrives - 0.49)) if is_just_late else visit
