"""A trip's milestones: it leaves, makes a stop or passes one in doubt, breaks down, and comes home."""

from coldroute.live.state import whereabouts
from coldroute.live.state.trips import Call, LoadedTrip
from coldroute.live.state.vehicles import Fix, Vehicle, Withdrawn
from coldroute.live.state.workday import Workday
from coldroute.live.trips import breaks, calls, cargo, doubts, loading
from coldroute.live.trips.estimates import BRISK, calls_ahead
from coldroute.live.trips.temperatures import start_warming
from coldroute_solver.network import Place


def depart(day: Workday, vehicle: Vehicle, trip: LoadedTrip, time: float) -> None:
    trip.calls.append(Call("departure", day.yard(vehicle), time, time, time))
    calls.retime_departure(vehicle, trip, time)
    breaks.assume_at_depot(vehicle, trip)
    vehicle.track.dwell = vehicle.track.last_in_yard = vehicle.overdue_since = None
    start_warming(day, vehicle, trip)
    vehicle.add_cause("departed")
    vehicle.is_owed_route = True
    set_off(day, vehicle, trip, trip.departs)


def earliest_departure(vehicle: Vehicle) -> float:
    """When the next trip was due, unless the truck has been seen at the depot since."""
    told = vehicle.told[0].departs if vehicle.told else 0.0
    due = vehicle.trip.departs if vehicle.trip else vehicle.may_have_left or told
    return max(due, vehicle.track.last_in_yard or 0.0)


def imply_departure(day: Workday, vehicle: Vehicle, time: float, by: float) -> LoadedTrip | None:
    """The truck has left unreported, at about `time` and no later than `by`; None if it had no trip."""
    trip = vehicle.trip
    if trip is None:
        if not (picked := loading.likely_load(day, vehicle, earliest_departure(vehicle), by)):
            return None
        trip = loading.fix_load(day, vehicle, picked, time)
    depart(day, vehicle, trip, time)
    trip.inferred.append("departure")
    return trip


def set_off(day: Workday, vehicle: Vehicle, trip: LoadedTrip, time: float) -> None:
    """The driver makes for the next stop of the last route sent, of those that there are goods for."""
    told = vehicle.told[0].stops if vehicle.told else []
    places = (stop.place for stop in told if stop.key in vehicle.stops or stop.key not in trip.left_behind)
    trip.target = next(places, None) or day.next_place(vehicle)
    vehicle.paused = max(0.0, vehicle.delayed_until - time)


def is_misled(day: Workday, vehicle: Vehicle) -> bool:
    """Whether the driver is heading for a place that is no longer the next."""
    trip = vehicle.trip_on_road
    return trip is not None and trip.target is not None and trip.target != day.next_place(vehicle)


def finish_stop(day: Workday, vehicle: Vehicle, trip: LoadedTrip, call: Call) -> None:
    """The truck is through with a consignment, as the call's handover says."""
    assert call.handover
    goods, name = day.consignments[call.handover.job.id], call.handover.order
    was_next = vehicle.stops[:1] == (goods.key,) or goods.key in trip.unconfirmed
    if trip is vehicle.trip and goods.key in vehicle.stops:
        doubts.note_overtaken(day, vehicle, trip, call, goods.key)
    elif trip is vehicle.trip and goods.key in trip.maybe_picked:
        doubts.note_mistaken_trip(vehicle, trip)
    _doubt_breaks(day, vehicle, trip, call)
    calls.add_call(trip, call)
    if goods.vehicle != vehicle.id:
        day.note(day.vehicle_of(goods), f"{vehicle.id} has served order {name}")
    elif goods.status == "planned":
        day.note(vehicle, f"order {name} has been served")
    _lift_doubt(day.vehicle_of(goods), goods.key)
    day.move(goods, call.handover.result, vehicle)
    trip.has_been_away = True
    if trip is vehicle.trip:
        rests = breaks.due_after(day, vehicle, call) if call.handover.confirmed else []
        holds_until = _strike_off(vehicle, goods.key)
        if trip.calls[-1] is call:
            holds_until = max(holds_until, breaks.assume(vehicle, rests))
            vehicle.track.dwell, trip.rests_until = None, holds_until
            if not _may_be_of_next_trip(day, vehicle, call):
                vehicle.may_have_left = None
            if vehicle.broken_since is None:
                set_off(day, vehicle, trip, call.leaves)
            if not was_next:
                trip.target = None
                day.note(vehicle, f"the driver took order {name} out of turn")
        elif was_next and trip.target is not None:
            set_off(day, vehicle, trip, trip.sets_off)
    elif was_next and (out := vehicle.trip_on_road) and out.target == call.place:
        _strike_off(vehicle, goods.key)  # The driver knew that he had been there.
        set_off(day, vehicle, out, out.sets_off)


def leave_unconfirmed(day: Workday, vehicle: Vehicle, trip: LoadedTrip, call: Call) -> None:
    """The truck has gone past a stop that it may have made. Only a person can say whether it did."""
    assert call.handover
    goods = day.consignments[call.handover.job.id]
    was_next = vehicle.stops[:1] == (goods.key,)
    trip.unconfirmed[goods.key] = call
    day.move(goods, "unconfirmed", vehicle)
    day.note(vehicle, f"order {call.handover.order} is unconfirmed")
    vehicle.is_owed_route = True
    if trip is vehicle.trip:
        _strike_off(vehicle, goods.key)
        if was_next and trip.target is not None and vehicle.broken_since is None:
            set_off(day, vehicle, trip, call.leaves)


def take_up_again(day: Workday, vehicle: Vehicle, trip: LoadedTrip, key: str) -> None:
    """The truck is staying at a door that is not its next, so that is its stop now."""
    goods = day.consignments[key]
    if trip.unconfirmed.pop(key, None):
        # No route has it any more, but the driver goes by the last that did.
        vehicle.withdrawn = [entry for entry in vehicle.withdrawn if entry.stop.key != key]
    cargo.make_next(day, vehicle, goods)
    trip.target = day.place_at(key)
    day.note(vehicle, f"the driver took order {day.order_of(goods).id} out of turn")


def come_home(day: Workday, vehicle: Vehicle, trip: LoadedTrip, end: Fix, by: float = 0.0) -> None:
    """Ends the trip there and then, or by `by`. The stops that it cannot have made are planned again."""
    time, place = end
    if not by:
        calls.end_turns_by(trip, time)
    time = max(time, trip.calls[-1].starts)
    is_off_plan = vehicle.told and abs(vehicle.told[0].returns - time) > day.setup.drift
    if vehicle.stops or is_off_plan or trip.carry_over:
        day.note(vehicle, "back at the depot")
    doubts.note_gap(day, vehicle, trip, Fix(max(time, by), place))
    told = (stop for trip in vehicle.told[:1] for stop in trip.stops if stop.key in vehicle.stops)
    changed = (stop for stop in told if stop.kg != day.consignments[stop.key].kg)
    vehicle.withdrawn += [Withdrawn(max(time, by), stop) for stop in changed]
    _give_up_stops(day, vehicle, trip, [key for key in vehicle.stops if key in trip.suspected])
    home, is_in_yard = Call("return", place, time, time, time), place == day.yard(vehicle)
    if not is_in_yard and place == trip.calls[-1].place:
        home.reckoned_from = 0.0  # It ends at its last stop, whichever that turns out to be.
    _doubt_breaks(day, vehicle, trip, home)
    calls.add_call(trip, home)
    del vehicle.told[:1]
    vehicle.track.dwell, vehicle.track.last_in_yard = None, time if is_in_yard else None
    vehicle.may_have_left = vehicle.may_have_left and max(vehicle.may_have_left, time)


def homeward(day: Workday, vehicle: Vehicle) -> Place:
    """Where a return is: at the trip's end, unless that is elsewhere and stops are left."""
    return day.yard(vehicle) if vehicle.stops else day.trip_end(vehicle)


def imply_return(day: Workday, vehicle: Vehicle, by: float, is_done: bool = False) -> None:
    """A truck that starts another trip, or `is_done` for the day, has ended this one unreported."""
    trip, place = vehicle.trips[-1], day.yard(vehicle)
    if is_done and vehicle.told and (end := vehicle.told[0].ends_at):
        place = end if isinstance(end, Place) else trip.calls[-1].place
    drive = day.task.slowdown.driving(trip.sets_off, day.setup.leg(trip.calls[-1].place, place).seconds)
    come_home(day, vehicle, trip, Fix(min(by, trip.sets_off + drive), place), by)
    trip.inferred.append("return")


def break_down(day: Workday, vehicle: Vehicle, time: float) -> None:
    """Its orders are planned again; goods that are on the road stay on the truck."""
    vehicle.broken_since = time
    if trip := vehicle.trip_on_road:
        _give_up_stops(day, vehicle, trip, doubts.at_breakdown(day, vehicle, trip, time))
    elif vehicle.trip:
        loading.unload(vehicle)
    whereabouts.set_route(day.record, vehicle, (), ())
    vehicle.may_have_left, vehicle.taken_unseen, vehicle.pinned, vehicle.frozen = None, [], [], []
    day.note(vehicle, "out of service")


def resume(day: Workday, vehicle: Vehicle, time: float) -> None:
    """A truck that broke down on the road takes back the orders that no other has loaded meanwhile."""
    vehicle.broken_since = None
    day.note(vehicle, "back in service")
    if trip := vehicle.trip_on_road:
        if trip.target is None:
            trip.calls[-1].leaves, trip.calls[-1].shown = max(time, trip.calls[-1].leaves), None
            vehicle.paused = max(0.0, vehicle.delayed_until - time)
        # No slice may have noticed yet that another truck was due to leave with them.
        others = (
            v for v in day.vehicles.values() if v is not vehicle and (v.track.last_in_yard or time) < time
        )
        due = (told for other in others if not other.trip for told in other.told[:1] if told.departs < time)
        gone = {stop.key for told in due for stop in told.stops}
        loading.take_back(day, vehicle, (key for key in trip.picked if key not in gone))


def leave_in_doubt(day: Workday, vehicle: Vehicle, trip: LoadedTrip, keys: list[str]) -> None:
    for call in list(calls_ahead(day, vehicle, trip)) if keys else ():
        if call.handover and call.handover.job.id in keys:
            leave_unconfirmed(day, vehicle, trip, call)


def _give_up_stops(day: Workday, vehicle: Vehicle, trip: LoadedTrip, in_doubt: list[str]) -> None:
    leave_in_doubt(day, vehicle, trip, in_doubt)
    whereabouts.set_route(day.record, vehicle, (), vehicle.planned)


def _may_be_of_next_trip(day: Workday, vehicle: Vehicle, call: Call) -> bool:
    """Any other stop shows that the truck has not left on that. GPS knows only the door."""
    assert call.handover
    taken = [key for key in loading.may_have_taken(vehicle) if key in day.consignments]
    return (
        call.handover.job.id in taken if call.handover.confirmed else call.place in map(day.place_at, taken)
    )


def _doubt_breaks(day: Workday, vehicle: Vehicle, trip: LoadedTrip, call: Call) -> None:
    """A truck that is here so soon has not had its break."""
    if vehicle.rests and (before := trip.calls[-1 - trip.is_over]).starts <= call.leaves:
        left_by = call.leaves - (call.service + day.setup.leg(before.place, call.place).seconds) / BRISK
        breaks.cut_short(day, vehicle, before.starts, left_by)


def _lift_doubt(vehicle: Vehicle | None, key: str) -> None:
    for trip in vehicle.trips if vehicle else ():
        trip.unconfirmed.pop(key, None)
        trip.suspected.pop(key, None)


def _strike_off(vehicle: Vehicle, key: str) -> float:
    """Takes a stop off what the driver was told; returns until when the truck was to hold there."""
    told = vehicle.told[0].stops if vehicle.told else []
    for number, stop in enumerate(told):
        if stop.key == key:
            return told.pop(number).holds_until
    return 0.0
