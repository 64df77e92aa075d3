"""The breaks that a driver has taken: reported, seen by GPS, or on the route with nothing against them."""

from collections.abc import Iterable

from coldroute.live.state.trips import Call, LoadedTrip
from coldroute.live.state.vehicles import Rest, Vehicle
from coldroute.live.state.workday import Workday
from coldroute_schemas.service_day import Span

LEEWAY = 60.0


def due_after(day: Workday, vehicle: Vehicle, call: Call) -> list[Span]:
    """The route's breaks after a stop, in full from its real end; none that is too far off to wait for."""
    truck, key = day.truck_of(vehicle), call.handover.job.id if call.handover else None
    stops = vehicle.told[0].stops if vehicle.told and truck.breaks else ()
    if (told := next((stop for stop in stops if stop.key == key), None)) is None:
        return []
    spans, free = [], call.leaves
    is_early = call.starts < told.starts - day.setup.drift
    for starts, ends in told.breaks:
        opens = max(
            (rule.opens for rule in truck.breaks if rule.opens <= starts + 1 <= rule.closes + 2), default=free
        )
        if is_early and opens > free + day.setup.drift:
            break
        spans.append((max(free, opens), max(free, opens) + ends - starts))
        free = spans[-1][1]
    return spans


def assume(vehicle: Vehicle, spans: Iterable[Span]) -> float:
    """Returns when the last of them ends, or else 0."""
    rests = [Rest(starts, ends, "assumed") for starts, ends in spans]
    vehicle.rests += rests
    return max((rest.ends for rest in rests), default=0.0)


def assume_at_depot(vehicle: Vehicle, trip: LoadedTrip) -> None:
    """Those that the stay there has left room for, however early or late the truck came back."""
    if len(vehicle.trips) > 1 and vehicle.told:
        back = vehicle.trips[-2].calls[-1].starts
        for starts, ends in vehicle.told[0].breaks:
            begins = max(back, min(starts, trip.departs - (ends - starts)))
            if begins + ends - starts <= trip.departs + LEEWAY:
                assume(vehicle, [(begins, min(begins + ends - starts, trip.departs))])


def cut_short(day: Workday, vehicle: Vehicle, since: float, left_by: float) -> None:
    """The truck had driven on by `left_by`, so a break that was assumed to last longer was not taken."""
    kept = [
        r for r in vehicle.rests if r.source != "assumed" or r.starts < since or r.ends <= left_by + LEEWAY
    ]
    if len(kept) < len(vehicle.rests):
        vehicle.rests = kept
        day.note(vehicle, "a break is still due")


def record(vehicle: Vehicle, rest: Rest) -> bool:
    """A report replaces what was assumed of the same time. Returns whether it is new."""
    if rest in vehicle.rests:
        return False
    others = (
        r for r in vehicle.rests if r.source != "assumed" or r.ends <= rest.starts or r.starts >= rest.ends
    )
    vehicle.rests = [*others, rest]
    return True


def taken(vehicle: Vehicle) -> list[Span]:
    """In order, with those that overlap joined."""
    spans: list[Span] = []
    for starts, ends, _ in sorted(vehicle.rests):
        if spans and starts < spans[-1][1]:
            spans[-1] = spans[-1][0], max(spans[-1][1], ends)
        else:
            spans.append((starts, ends))
    return spans
