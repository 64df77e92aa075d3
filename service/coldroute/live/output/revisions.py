"""Whether a driver needs a new route, and the sentence that says why."""

from operator import attrgetter
from typing import Literal

from coldroute.live.output.itinerary import Itinerary
from coldroute.live.state.vehicles import ToldTrip, Vehicle
from coldroute.live.state.workday import Workday
from coldroute_schemas.plan import Trip
from coldroute_schemas.service_day import Span

Change = Literal["stops", "times"]
_of_stop = attrgetter("order", "name", "address", "notes", "size", "pickup_kg", "pickup_size", "warning")
_JITTER = 60.0
"""Times that hang on an ETA are not sent again for less."""


def change_of(day: Workday, vehicle: Vehicle, new: Itinerary, trips: list[Trip], now: float) -> Change | None:
    """`trips` are those that the driver would get."""
    last = vehicle.message
    if last is None or not last.trips or not trips:
        return "stops" if bool(last and last.trips) != bool(trips) else None
    if last.date != day.date or _stops(vehicle.told) != _stops(new.told):
        return "stops"
    if (
        vehicle.is_owed_route
        or _particulars(last.trips) != _particulars(trips)
        or len(vehicle.told) != len(new.told)
    ):
        return "times"
    pairs = enumerate(zip(vehicle.told, new.told, strict=True))
    is_out = vehicle.trip_on_road is not None
    for number, (old, fresh) in pairs:
        is_overdue = old.departs < now and fresh.departs > old.departs
        least = day.setup.drift if is_overdue else _JITTER if number or is_out else 1.0
        if abs(fresh.departs - old.departs) > least or _has_drifted(day, old, fresh):
            return "times"
        if _have_breaks_moved(day, old, fresh):
            return "times"
    return None


def why(day: Workday, vehicle: Vehicle, new: Itinerary, change: Change, saving: float | None) -> str:
    causes = list(vehicle.causes)
    if not day.record.has_planned:
        causes = [f"the plan for {day.date}"]
    elif saving is not None and change == "stops":
        currency = f" {day.setup.problem.currency}" if day.setup.problem.currency else ""
        causes.append(f"the re-plan saves {saving:.2f}{currency}")
    if not causes:
        causes = ["the stops were re-planned" if change == "stops" else _how_times_moved(vehicle, new)]
    if day.record.decision and any(trip.waits for trip in new.trips):
        causes.append("the trip waits for orders that are likely to come")
    sentence = "; ".join(causes)
    return f"{sentence[0].upper()}{sentence[1:]}."


def _how_times_moved(vehicle: Vehicle, new: Itinerary) -> str:
    for old, fresh in zip(vehicle.told, new.told, strict=False):
        if minutes := round((fresh.departs - old.departs) / 60):
            return f"the departure is {abs(minutes)} min {'later' if minutes > 0 else 'earlier'}"
        if minutes := round((fresh.returns - old.returns) / 60):
            return f"the times are {abs(minutes)} min {'later' if minutes > 0 else 'earlier'}"
    return "the times have moved"


def _stops(told: list[ToldTrip]) -> list[list[tuple[object, ...]]]:
    return [[stop[:4] for stop in trip.stops] for trip in told if trip.stops]


def _particulars(trips: list[Trip]) -> list[tuple[object, ...]]:
    """What a driver reads at a stop, beside its kilos and its times."""
    return [_of_stop(stop) for trip in trips for stop in trip.stops]


def _breaks(told: ToldTrip) -> list[tuple[str | None, Span]]:
    return [
        *((None, span) for span in told.breaks),
        *((s.key, span) for s in told.stops for span in s.breaks),
    ]


def _have_breaks_moved(day: Workday, old: ToldTrip, new: ToldTrip) -> bool:
    before, after = _breaks(old), _breaks(new)
    return len(before) != len(after) or any(
        key != other or abs(span[0] - fresh[0]) > day.setup.drift
        for (key, span), (other, fresh) in zip(before, after, strict=True)
    )


def _has_drifted(day: Workday, old: ToldTrip, new: ToldTrip) -> bool:
    return abs(new.returns - old.returns) > day.setup.drift or any(
        abs(one.starts - other.starts) > day.setup.drift or abs(one.holds_until - other.holds_until) > _JITTER
        for one, other in zip(old.stops, new.stops, strict=False)
    )
