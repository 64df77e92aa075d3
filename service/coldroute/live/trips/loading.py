"""What a trip leaves with: what the dock had been told when it was loaded, whatever was planned since."""

import math
from collections.abc import Iterable, Iterator, Mapping

from coldroute.live.state import whereabouts
from coldroute.live.state.trips import Loaded, LoadedTrip, LoadListChange
from coldroute.live.state.vehicles import Fix, ToldTrip, Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips import calls, cargo
from coldroute.live.trips.doubts import had_time_for
from coldroute.live.trips.estimates import BRISK
from coldroute_solver.load import NOTHING, SLACK_KG

Picked = dict[str, Loaded]
_CLOCK_SKEW = 60.0


def tell_dock(vehicle: Vehicle, told: ToldTrip | None, issued: float, revision: int) -> None:
    """Records what is now to be loaded next."""
    old = _folded(vehicle.load_list)
    new = {stop.key: Loaded(stop.zone, stop.kg) for stop in told.stops} if told else {}
    if new != old:
        added = {key: loaded for key, loaded in new.items() if old.get(key) != loaded}
        vehicle.load_list.append(LoadListChange(issued, revision, added, [k for k in old if k not in new]))


def listed_at(changes: list[LoadListChange], time: float, now: float) -> Picked:
    """What the dock knew at `time`, as reported at `now`. A revision that was accepted by then counts too."""
    # A prompt report may seem to precede its own acceptance only because two clocks differ.
    accepted_by = now if now - time <= _CLOCK_SKEW else time
    known = [
        number
        for number, change in enumerate(changes, 1)
        if change.issued <= time or (change.accepted is not None and change.accepted <= accepted_by)
    ]
    # No truck leaves before its first route: such a time comes from a clock that is behind.
    return _folded(changes[: max(known, default=1)])


def listed_on_leaving(trip: LoadedTrip) -> Picked:
    """For a trip whose load is only assumed: what the dock knew when it is thought to have left."""
    return listed_at(trip.load_list, trip.departs, trip.departs)


def listed_between(changes: list[LoadListChange], since: float, until: float) -> Iterator[tuple[str, Loaded]]:
    """All that a truck may have taken if it left within that time."""
    yield from listed_at(changes, min(since, until), until).items()
    for change in changes:
        if since < change.issued <= until:
            yield from change.added.items()


def may_have_taken(vehicle: Vehicle) -> list[str]:
    """The consignments with which it may have left unnoticed."""
    since = vehicle.may_have_left
    listed = listed_between(vehicle.load_list, since, math.inf) if since else ()
    loaded = vehicle.trip.picked if vehicle.trip and vehicle.overdue_since else ()
    return [*loaded, *(key for key, _ in listed), *vehicle.taken_unseen]


def take_back(day: Workday, vehicle: Vehicle, keys: Iterable[str]) -> list[str]:
    """Puts consignments back on the trip that has their goods, unless another may have left with them."""
    if not (wanted := list(keys)):
        return []
    others = (other for other in day.vehicles.values() if other is not vehicle)
    taken = {key for other in others for key in may_have_taken(other)}
    return [key for key in wanted if key not in taken and cargo.reclaim(day, vehicle, key)]


def likely_load(day: Workday, vehicle: Vehicle, since: float, until: float) -> Picked:
    """For a departure whose time is not known. To take goods for aboard never sends them out twice."""
    picked = listed_at(vehicle.load_list, until, until)
    room = day.trucks[vehicle.id].capacity_kg - sum(kg for _, kg in picked.values())
    for key, loaded in listed_between(vehicle.load_list, since, until):
        goods = day.consignments.get(key)
        if key not in picked and goods and cargo.is_at_depot(goods) and loaded.kg <= room + SLACK_KG:
            picked[key], room = loaded, room - loaded.kg
    return picked


def possible_load(day: Workday, vehicle: Vehicle, since: float, home: float) -> Picked:
    """All that a truck can have taken out and delivered between those times, perhaps on several trips."""
    picked = listed_at(vehicle.load_list, since, since)
    for change in (change for change in vehicle.load_list if change.issued > since):
        for key, loaded in change.added.items():
            goods = day.consignments.get(key)
            if goods and cargo.is_at_depot(goods) and goods.vehicle in (None, vehicle.id):
                left, back = Fix(change.issued, day.yard(vehicle)), Fix(home, day.yard(vehicle))
                if had_time_for(day, key, left, back, BRISK):
                    picked.setdefault(key, loaded)
    return picked


def fix_load(day: Workday, vehicle: Vehicle, picked: Picked, time: float) -> LoadedTrip:
    """From here on the next trip carries these goods, whatever becomes of their orders."""
    told = vehicle.told_next
    sequence = [stop.key for stop in told.stops] if told else []
    picked = {key: picked[key] for key in (*sequence, *picked) if key in picked}
    departs, load = told.departs if told else time, _load_of(day, vehicle, picked)
    trip = LoadedTrip(
        vehicle.next_trip_number, departs, load, picked, _size_of(day, picked), vehicle.load_list
    )
    trip.loaded, trip.left_behind = time, [key for key in sequence if key not in picked]
    trip.suspected = {key: "likely" for key in vehicle.taken_unseen if key in picked}
    expected = vehicle.planned[0] if vehicle.planned else ()
    whereabouts.set_route(day.record, vehicle, (), vehicle.planned[1:])
    vehicle.trips.append(trip)
    if told is None:
        vehicle.told.append(ToldTrip(trip.departs, trip.departs, []))
    vehicle.load_list, vehicle.may_have_left = [], None
    tell_dock(vehicle, vehicle.told_next, 0.0, 0)
    for key in picked:
        cargo.reclaim(day, vehicle, key)
    if vehicle.stops != expected:
        day.note(vehicle, "the truck was loaded for an earlier revision")
    return trip


def unload(vehicle: Vehicle) -> None:
    """Forgets a trip that has not left. Its list is kept, in case word comes that it had."""
    trip = vehicle.trips.pop()
    vehicle.load_list = trip.load_list or [LoadListChange(0.0, 0, trip.picked)]


def correct_load(day: Workday, vehicle: Vehicle, trip: LoadedTrip, time: float, now: float) -> None:
    """A report says when a trip was loaded whose load had only been assumed."""
    changes, trip.load_list = trip.load_list, []
    if not changes:
        return
    listed = listed_at(changes, time, now)
    if not day.task.bulk and trip is vehicle.trips[-1]:
        _take_back_stops_never_made(day, vehicle, trip, listed)
    served = {call.handover.job.id for call in trip.calls if call.handover}
    picked = {key: loaded for key, loaded in trip.picked.items() if key in served}
    picked |= listed
    if picked == trip.picked:
        return
    for key in [key for key in trip.picked if key not in picked]:
        trip.left_behind.append(key)
        goods = day.consignments.get(key)
        is_on_trip = trip is vehicle.trip and key in vehicle.stops
        if trip is vehicle.trips[-1] and not vehicle.may_have_left:  # Else a later trip may have taken it.
            is_on_trip = trip.unconfirmed.pop(key, None) is not None or is_on_trip
        if is_on_trip and goods and goods.counts:
            day.move(goods, "pending")
    trip.picked, trip.load, trip.is_booked = picked, _load_of(day, vehicle, picked), False
    trip.size = _size_of(day, picked)
    day.note(vehicle, "the truck was loaded for an earlier revision")
    if trip is vehicle.trip:
        cargo.fit_to_stock(day, vehicle, trip)
        for key in picked:
            cargo.reclaim(day, vehicle, key)


def weigh(day: Workday, vehicle: Vehicle, trip: LoadedTrip, load_kg: Mapping[str, float]) -> None:
    """Zones that the report does not name are as planned, and none can be below what was handed over."""
    stock = trip.stock()
    load = trip.load | {
        zone: max(kg, trip.load.get(zone, 0.0) - stock.get(zone, 0.0))
        for zone, kg in load_kg.items()
        if kg or zone in trip.load
    }
    if load != trip.load:
        trip.load, trip.is_booked = load, False
        if trip is vehicle.trip:
            day.note()
            cargo.fit_to_stock(day, vehicle, trip)


def _take_back_stops_never_made(day: Workday, vehicle: Vehicle, trip: LoadedTrip, aboard: Picked) -> None:
    """GPS counts a stay for every order at that door, also for one whose goods turn out not to be aboard."""
    doors = {call.place for call in trip.calls if call.handover and call.handover.job.id in aboard}
    for call in [call for call in trip.calls if call.place in doors]:
        if (seen := call.handover) and seen.confirmed is None and seen.job.has_goods:
            goods = day.consignments.get(seen.job.id)
            if goods and goods.key in trip.picked.keys() - aboard and goods.counts:
                calls.void_call(vehicle, trip, call)
                day.move(goods, "pending")


def _folded(changes: Iterable[LoadListChange]) -> Picked:
    picked: Picked = {}
    for change in changes:
        picked |= change.added
        for key in change.dropped:
            del picked[key]
    return picked


def _load_of(day: Workday, vehicle: Vehicle, picked: Picked) -> dict[str, float]:
    ordered: dict[str, float] = {}
    for zone, kg in picked.values():
        if zone:
            ordered[zone] = ordered.get(zone, 0.0) + kg
    return cargo.with_spare(day, vehicle.id, ordered)


def _size_of(day: Workday, picked: Picked) -> dict[str, float]:
    known = ((day.job_at(key), loaded.kg) for key, loaded in picked.items() if key in day.consignments)
    loads = (job.load.scaled(kg / job.kg if job.kg else 1.0) for job, kg in known if job.size)
    return dict(sum(loads, NOTHING).size)
