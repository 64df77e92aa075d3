"""A vehicle's day for its driver's page: what he was last told, with all that he has reported since."""

import datetime as dt
from collections.abc import Iterator

from coldroute.live.output.cold_alerts import with_warnings
from coldroute.live.output.stops import called_stop, told_stop
from coldroute.live.results import DriverStop, DriverTrip, DriverView
from coldroute.live.state.calendar import Calendar
from coldroute.live.state.orders import order_key
from coldroute.live.state.trips import LoadedTrip
from coldroute.live.state.vehicles import ToldTrip, Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips import cargo
from coldroute_solver.pricing import kg_by_zone


def driver_view(day: Workday, name: str) -> DriverView:
    vehicle = day.vehicles.get(name) or Vehicle(name)
    over = (trip for trip in vehicle.trips if trip.is_over)
    trips = [_trip(day, vehicle, trip, ToldTrip(trip.departs, trip.calls[-1].starts, [])) for trip in over]
    if trip := vehicle.trip:
        trips.append(
            _trip(day, vehicle, trip, next(iter(vehicle.told), ToldTrip(trip.departs, trip.departs, [])))
        )
    later = (_trip(day, vehicle, None, told) for told in vehicle.told[vehicle.trip is not None :])
    message = vehicle.message
    return DriverView(
        vehicle=name,
        date=day.date,
        revision=message.revision if message else 0,
        why=message.why if message else "",
        is_in_service=vehicle.broken_since is None,
        trips=[*trips, *(trip for trip in later if trip.stops)],
    )


def was_given(calendar: Calendar, name: str, order: str, date: dt.date | None) -> bool:
    """Whether an order has been on the vehicle's route, today or on a day that is still kept."""
    for day in map(calendar.on, [calendar.state.date, *calendar.past_dates()]):
        dates = [date] if date else [day.date, *day.record.carries_from]
        bookings = (day.orders.get(order_key(each, order)) for each in dates)
        keys = {key for booking in bookings if booking for key in booking.consignments}
        if keys and (vehicle := day.vehicles.get(name)):
            is_own = any(day.consignments[key].vehicle == name for key in keys)
            if is_own or not keys.isdisjoint(_once_told(vehicle)):
                return True
    return False


def _once_told(vehicle: Vehicle) -> Iterator[str]:
    yield from (stop.key for trip in vehicle.told for stop in trip.stops)
    yield from (entry.stop.key for entry in vehicle.withdrawn)
    yield from (key for trip in vehicle.trips for key in trip.picked)
    for changes in (vehicle.load_list, *(trip.load_list for trip in vehicle.trips)):
        yield from (key for change in changes for key in change.added)


def _trip(day: Workday, vehicle: Vehicle, trip: LoadedTrip | None, told: ToldTrip) -> DriverTrip:
    ahead = [stop for stop in told.stops if (goods := day.consignments.get(stop.key)) and goods.is_open]
    ordered = kg_by_zone(day.job_at(stop.key) for stop in ahead)
    shown = [told_stop(day, stop) for stop in ahead]
    stops = [
        DriverStop(key=told.key, stop=stop, breaks=list(told.breaks))
        for told, stop in zip(ahead, with_warnings(trip, shown) if trip else shown, strict=True)
    ]
    return DriverTrip(
        state="done" if trip and trip.is_over else "out" if trip and trip.calls else "planned",
        departs=trip.departs if trip and trip.calls else told.departs,
        returns=told.returns,
        load_kg=trip.load if trip else cargo.with_spare(day, vehicle.id, ordered),
        breaks=list(told.breaks),
        ends_away=told.ends_at is not None,
        stops=[*(_behind(day, trip) if trip else ()), *stops],
    )


def _behind(day: Workday, trip: LoadedTrip) -> Iterator[DriverStop]:
    for call in trip.calls:
        if made := call.handover:
            yield DriverStop(key=made.job.id, stop=called_stop(day, call, made, made.result))
    for key, guess in trip.unconfirmed.items():
        if guess.handover and day.consignments[key].is_owed:
            yield DriverStop(key=key, stop=called_stop(day, guess, guess.handover, "unconfirmed"))
