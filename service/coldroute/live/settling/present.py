"""Settles what events could not without a network: turns, unreachable orders, silence and the ledger."""

from dataclasses import replace

from coldroute.live.settling import days, ledger
from coldroute.live.settling.cold_chain import follow_boxes, note_carried
from coldroute.live.settling.day_end import note_day_end
from coldroute.live.state import whereabouts
from coldroute.live.state.calendar import Calendar
from coldroute.live.state.trips import Call, LoadedTrip
from coldroute.live.state.vehicles import Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips import calls, cargo, doubts, loading, progress
from coldroute.live.trips.estimates import expected_at, is_presumed_gone, last_known, next_call
from coldroute.live.trips.obstacles import obstacles
from coldroute_solver.network import Network
from coldroute_solver.splitting import split_job
from coldroute_solver.task import Task


def settle(calendar: Calendar, now: float, network: Network) -> None:
    for day in calendar.unsettled():
        task = replace(day.task, network=network)
        days.close(day)
        for vehicle in day.vehicles.values():
            _follow_turn(day, task, vehicle, now)
            ledger.book(day, task, vehicle, now)
        days.report_undelivered(day, calendar.state.date)
        note_day_end(day)
        note_carried(day)
    calendar.pack_past_days()
    day = calendar.today
    task = replace(day.task, network=network)
    set_aside = _set_aside(day, task)
    for vehicle in day.vehicles.values():
        if trip := vehicle.trip:
            picked = (
                day.consignments.get(key) for key, (zone, _) in trip.picked.items() if zone and not task.bulk
            )
            loose = (goods.key for goods in picked if goods and goods.status in ("pending", "unassigned"))
            loading.take_back(day, vehicle, (key for key in loose if key not in set_aside))
            if not trip.calls and not vehicle.stops:
                vehicle.may_have_left = vehicle.overdue_since
                loading.unload(vehicle)
        _follow_turn(day, task, vehicle, now)
        _end_at_last_stop(day, vehicle, now)
        ledger.book(day, task, vehicle, now)
        if vehicle.broken_since is None and vehicle.id in day.trucks:
            _notice_silence(day, vehicle, now, network)
        follow_boxes(day, vehicle, now)
    _split_large_orders(day, task)
    days.report_undelivered(day, day.date)


def settle_orders(day: Workday, network: Network) -> None:
    """All that a day needs on which nothing has been driven."""
    _set_aside(day, task := replace(day.task, network=network))
    _split_large_orders(day, task)


def _set_aside(day: Workday, task: Task) -> set[str]:
    """Leaves out the consignments that no plan can serve, and takes back those that one now can."""
    reasons = obstacles(day, task)
    for goods in day.consignments.values():
        if reason := reasons.get(goods.key):
            if goods.status in ("planned", "aboard"):
                day.note(day.vehicle_of(goods), f"order {day.order_of(goods).id} cannot be served")
            whereabouts.leave_out(day.record, goods, reason)
        elif goods.reason and goods.reason.code == "unreachable":
            day.move(goods, "pending")
            day.note()
    return set(reasons)


def _split_large_orders(day: Workday, task: Task) -> None:
    """Into parts for the trips that the vehicles in service have left."""
    waiting = (goods for goods in day.consignments.values() if goods.status == "pending")
    if large := [goods for goods in waiting if day.orders[goods.order].order.split]:
        trucks = [
            replace(truck, max_trips=truck.max_trips - sum(trip.counts for trip in vehicle.trips))
            for truck in task.trucks
            if (vehicle := day.vehicles[truck.id]).broken_since is None
        ]
        for goods in large:
            if len(parts := split_job(replace(task, trucks=trucks), day.job(goods))) > 1:
                cargo.split(day, goods, [part.kg for part in parts])


def _end_at_last_stop(day: Workday, vehicle: Vehicle, now: float) -> None:
    trip = vehicle.trip_on_road
    is_done = trip and not vehicle.stops and trip.target is not None and now >= trip.rests_until
    if is_done and vehicle.told and vehicle.told[0].ends_at == "last_stop":
        progress.imply_return(day, vehicle, now, is_done=True)


def _follow_turn(day: Workday, task: Task, vehicle: Vehicle, now: float) -> None:
    trip = vehicle.trip_on_road
    if trip and trip.target is not None and vehicle.broken_since is not None:
        _turn(day, task, vehicle, trip, vehicle.broken_since)
    elif trip and progress.is_misled(day, vehicle):
        doubts.note_silence(day, vehicle, trip, now, task.network)
        _turn(day, task, vehicle, trip, now)


def _turn(day: Workday, task: Task, vehicle: Vehicle, trip: LoadedTrip, time: float) -> None:
    """The truck gives up its target at `time`, wherever that finds it."""
    target, trip.target, geometry = trip.target or day.yard(vehicle), None, day.setup.geometry
    if time <= trip.sets_off:
        trip.rests_until = min(trip.rests_until, time)
        return
    known, arrives = last_known(vehicle, trip), expected_at(day, vehicle, trip, target, task.network)
    is_broken = vehicle.broken_since is not None
    visited = (key for key, doubt in trip.suspected.items() if doubt == "likely" and key in day.consignments)
    loaded = (day.place_at(key) for key in trip.picked if key in day.consignments)
    is_guess = trip.load_list and target not in (day.trip_end(vehicle), day.yard(vehicle), *loaded)
    if (is_broken and known.time > trip.sets_off) or is_guess or target in map(day.place_at, visited):
        place = known.place
    elif is_broken or geometry.has_coordinates:
        drive = arrives - task.slowdown.departure(
            arrives, day.setup.leg(known.place, target, task.network).seconds
        )
        to_go = arrives - max(time, vehicle.delayed_until)
        place = geometry.between(known.place, target, 1 - to_go / drive if drive > 0 else 1.0)
    else:
        place, time = target, max(time, arrives)
    calls.add_call(trip, Call("turn", place, time, time, time, reckoned_from=known.time))
    vehicle.paused = max(0.0, vehicle.delayed_until - time)


def _notice_silence(day: Workday, vehicle: Vehicle, now: float, network: Network) -> None:
    """What should have happened by now may have, and a truck far off its times is worth a new search."""
    told, drift = vehicle.told[0] if vehicle.told else None, 0.0
    if trip := vehicle.trip_on_road:
        doubts.note_silence(day, vehicle, trip, now, network)
        if told and (call := next_call(day, vehicle, trip, now, network)):
            drift = call.starts - (told.stops[0].starts if told.stops else told.returns)
    if told and not trip and told.departs < now:
        vehicle.overdue_since, drift = vehicle.overdue_since or told.departs, now - told.departs
        if not vehicle.trip and vehicle.delayed_until < now:
            vehicle.may_have_left = progress.earliest_departure(vehicle)
    elif trip or not vehicle.trip or vehicle.delayed_until > now:
        vehicle.overdue_since = None  # A loaded truck stays overdue, however often its departure is put off.
    if abs(drift) > day.setup.drift and not is_presumed_gone(day, vehicle, now):
        day.note()
