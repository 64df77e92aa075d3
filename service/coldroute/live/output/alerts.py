"""What needs a person now. One cause makes one alert, however many stops it touches."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from coldroute.live.output.cold_alerts import cold_alerts
from coldroute.live.output.phrases import listed
from coldroute.live.output.punctuality import stops_at_risk
from coldroute.live.results import Alert
from coldroute.live.state.orders import Consignment
from coldroute.live.state.vehicles import Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips.absences import is_out_for_good
from coldroute.live.trips.estimates import is_silent, silent_since
from coldroute_schemas.plan import Route, Stop


def alerts(day: Workday, now: float) -> Iterator[Alert]:
    return (alert for alert in alerts_and_ended(day, now) if alert.until is None)


def alerts_and_ended(day: Workday, now: float) -> Iterator[Alert]:
    for vehicle in (day.vehicles[name] for name in day.trucks):
        yield from _silence(day, vehicle, now)
        yield from cold_alerts(day, vehicle, now)
        yield from _unconfirmed(day, vehicle, now)
        yield from _still_out(day, vehicle, now)
    yield from _of_orders(day, now)
    for route in day.state.plan.routes if day.state.plan.date == day.date else ():
        if late := list(_lateness(day, route, now)):
            yield from late
        elif (routed := day.vehicles.get(route.vehicle)) and not is_silent(day, routed, now):
            yield from stops_at_risk(day, routed)
    yield from _undelivered(day)


def late_stops(day: Workday, route: Route, now: float) -> list[Stop]:
    """Silence moves a truck's times on, and does not show that it is late."""
    late = [stop for trip in route.trips for stop in trip.stops if stop.late_minutes]
    if late and (vehicle := day.vehicles.get(route.vehicle)) and is_silent(day, vehicle, now):
        since = silent_since(day, vehicle) or now
        return [stop for stop in late if not stop.window or stop.window[1].timestamp() < since]
    return late


def _silence(day: Workday, vehicle: Vehicle, now: float) -> Iterator[Alert]:
    if is_silent(day, vehicle, now) and (since := silent_since(day, vehicle)):
        what = "no word" if vehicle.trip_on_road else "due to leave, but no sign of it"
        detail = f"{what} for {(now - since) / 60:.0f} min"
        yield Alert(kind="silent", vehicle=vehicle.id, since=day.hours.stamp(since), detail=detail)


def _unconfirmed(day: Workday, vehicle: Vehicle, now: float) -> Iterator[Alert]:
    guesses = [(day.consignments[k], call) for trip in vehicle.trips for k, call in trip.unconfirmed.items()]
    if guesses := [(goods, call) for goods, call in guesses if goods.counts and goods.is_owed]:
        names = _ids(day, [goods for goods, _ in guesses])
        since, them = day.hours.stamp(min(now, guesses[0][1].leaves)), "them" if names[1:] else "it"
        detail = f"{listed(names)} may have been delivered; confirm {them}, or send {them} out again"
        yield Alert(kind="unconfirmed", vehicle=vehicle.id, orders=names, since=since, detail=detail)


def _still_out(day: Workday, vehicle: Vehicle, now: float) -> Iterator[Alert]:
    """A reminder, which opens anew each morning."""
    since = vehicle.broken_since
    if since is not None and is_out_for_good(vehicle) and since < day.setup.earliest_start(day.date) <= now:
        began = day.hours.stamp(since)
        detail = f"out of service since {began:%A %Y-%m-%d}; put it back, or say until when"
        yield Alert(
            kind="out_of_service", vehicle=vehicle.id, subject=str(day.date), since=began, detail=detail
        )


def _of_orders(day: Workday, now: float) -> Iterator[Alert]:
    left_out = defaultdict[str, list[Consignment]](list)
    for goods in day.consignments.values():
        if goods.reason:
            left_out[goods.reason.code].append(goods)
        elif (said := goods.confirmation) and goods.counts and goods.is_owed:
            name, is_failed = day.order_of(goods).id, goods.status == "failed"
            what = "could not be delivered" if is_failed else f"got {said.kg:g} of {goods.kg:g} kg"
            yield Alert(
                kind="failed" if is_failed else "short",
                vehicle=goods.vehicle,
                orders=[name],
                subject=goods.key,
                reason=said.reason,
                since=day.hours.stamp(said.time),
                detail=f"order {name} {what}" + (f": {said.reason}" if said.reason else ""),
            )
    for code, group in left_out.items():
        names, why = _ids(day, group), group[0].reason.detail if group[0].reason else code
        detail = f"{listed(names)}: {'the first: ' if names[1:] else ''}{why}"
        yield Alert(kind="unassigned", orders=names, subject=code, since=day.hours.stamp(now), detail=detail)


def _lateness(day: Workday, route: Route, now: float) -> Iterator[Alert]:
    ahead = (stop for stop in late_stops(day, route, now) if stop.status in ("planned", "driving", "serving"))
    if late := [stop for stop in ahead if stop.late_minutes >= 1]:
        names, worst = (
            list(dict.fromkeys(stop.order for stop in late)),
            max(stop.late_minutes for stop in late),
        )
        detail = f"{listed(names)} will be {'up to ' if late[1:] else ''}{worst:.0f} min late"
        yield Alert(
            kind="late", vehicle=route.vehicle, orders=names, since=day.hours.stamp(now), detail=detail
        )


def _undelivered(day: Workday) -> Iterator[Alert]:
    for date, end in day.state.day_ends.items():
        if names := list(dict.fromkeys(entry.order for entry in end.undelivered if not entry.is_reissued)):
            since = day.hours.stamp(day.setup.hours(date).closes)
            detail = f"{date:%A %Y-%m-%d} ended with {listed(names)} not known to be delivered in full"
            yield Alert(
                kind="undelivered", date=date, orders=names, subject=str(date), since=since, detail=detail
            )


def _ids(day: Workday, consignments: Sequence[Consignment]) -> list[str]:
    return list(dict.fromkeys(day.orders[goods.order].order.id for goods in consignments))
