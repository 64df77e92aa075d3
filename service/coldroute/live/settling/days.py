"""One service day gives way to the next, and says what it has left undelivered."""

import datetime as dt
from dataclasses import replace

from coldroute.live.events import deferred, repeats
from coldroute.live.settling.ahead import settle_roster
from coldroute.live.settling.carrying import carry_over
from coldroute.live.state.calendar import KEPT_FOR, Calendar
from coldroute.live.state.days import NO_BILL, State
from coldroute.live.state.orders import UNDELIVERED
from coldroute.live.state.setup import LONGEST_OVERTIME
from coldroute.live.state.vehicles import Track, Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips import absences, loading, progress
from coldroute.live.trips.estimates import silent_since
from coldroute_schemas.errors import shown
from coldroute_schemas.events import Refusal

_GIVEN_UP_AFTER = 2 * 3600.0
_ENDINGS = {"not_served": "had not been delivered", "failed": "had failed", "unconfirmed": "was unconfirmed"}


def advance(calendar: Calendar, now: float) -> None:
    state = calendar.state
    roll_over(calendar, now)
    if state.rolls_over:
        state.refusals += deferred.expire(state, now, state.date)
    today = calendar.today
    for vehicle in today.vehicles.values():
        absences.follow(today, vehicle, now)
        trip, lead = vehicle.trip_on_road, calendar.setup.loading(vehicle.id)
        if trip and trip.carry_over and _is_given_up(today, vehicle, now):
            progress.imply_return(today, vehicle, now, is_done=True)
        is_due = lead and vehicle.told and not vehicle.trip and now >= vehicle.told[0].departs - lead
        if is_due and (picked := loading.listed_at(vehicle.load_list, now, now)):
            loading.fix_load(today, vehicle, picked, now)


def roll_over(calendar: Calendar, now: float) -> None:
    """At closing, or once the last trucks are in. One that stays out carries its trip into the new day."""
    state, old = calendar.state, calendar.today
    if not state.rolls_over or now < old.hours.closes:
        return
    date = calendar.ordering_day(now)
    next_loading = calendar.setup.hours(date).opens - calendar.setup.longest_loading
    if now < min(old.hours.closes + LONGEST_OVERTIME, next_loading) and any(
        _is_out(old, vehicle, now) and not vehicle.is_parked_away for vehicle in old.vehicles.values()
    ):
        return
    new = calendar.on(date)
    new.record.began = now
    is_as_planned = _take_over_plan(old, new, now)
    _forget_what_is_over(state, date, now)
    own = calendar.setup.fleet_file.vehicles_by_id()
    for name, vehicle in old.vehicles.items():
        if name in own or name in state.hires or vehicle.is_retired:
            new.vehicles[name] = _on_the_next_day(new, vehicle, now)
        if _is_out(old, vehicle, now) and name in old.trucks and name in new.trucks:
            carry_over(old, new, name, now)
            is_as_planned = False
        vehicle.message, vehicle.track = None, Track(vehicle.track.fix)
    is_as_planned = is_as_planned and new.record.news == new.record.news_solved
    calendar.keep(new)
    state.date = date
    calendar.follow_hires()
    state.accounts.today = NO_BILL
    repeats.start_day(state)
    state.news_solved = state.news
    state.news += not is_as_planned
    for day in calendar.unsettled():
        close(day)


def close(day: Workday) -> None:
    """Ends whatever is open on a past day; again, whenever a late report has opened something."""
    for vehicle in day.vehicles.values():
        if vehicle.trip_on_road and vehicle.broken_since is None:
            by = max(day.hours.closes + LONGEST_OVERTIME, vehicle.trips[-1].sets_off)
            progress.imply_return(day, vehicle, by, is_done=True)
        elif vehicle.trip and not vehicle.trip_on_road:
            vehicle.may_have_left = vehicle.trip.departs
            loading.unload(vehicle)
    for goods in day.consignments.values():
        if goods.is_open:
            goods.last_reason = goods.reason.detail if goods.reason else None
            day.move(goods, "not_served")


def report_undelivered(day: Workday, today: dt.date) -> None:
    """A past day's order that is not known to be delivered is refused, so that its sender hears of it."""
    if not (day.is_over or day.record.carries_from):
        return
    for booking in (booking for booking in day.orders.values() if booking.date < today):
        missed = [g for g in day.consignments_of(booking) if g.status in UNDELIVERED and not g.is_reported]
        for goods in missed:
            goods.is_reported = True
        if missed and booking.cancelled is None:
            detail = (
                f"order {shown(booking.order.id)} {_ENDINGS[missed[-1].status]} when {booking.date} ended"
            )
            day.state.refusals.append(Refusal(event=None, reason="day_over", detail=detail))


def _is_out(day: Workday, vehicle: Vehicle, now: float) -> bool:
    return bool(vehicle.trip_on_road) and vehicle.broken_since is None and not _is_given_up(day, vehicle, now)


def _is_given_up(day: Workday, vehicle: Vehicle, now: float) -> bool:
    since = silent_since(day, vehicle)
    return since is not None and now - since >= _GIVEN_UP_AFTER


def _take_over_plan(old: Workday, new: Workday, now: float) -> bool:
    """Whether the new day was planned ahead. Its revisions go on from the higher of the two plans'."""
    settle_roster(old, new, now)
    if (ahead := new.record.plan) is None:
        return False
    new.record.plan, new.record.warnings, last = None, [], old.state.plan
    old.state.plan = last.model_copy(update={"revision": max(last.revision, ahead.revision)})
    return True


def _forget_what_is_over(state: State, date: dt.date, now: float) -> None:
    state.hires = {name: hire for name, hire in state.hires.items() if hire.periods[-1][1] >= date - KEPT_FOR}
    state.links = {digest: link for digest, link in state.links.items() if link.expires > now}
    ahead = {name: [each for each in planned if each.until > now] for name, planned in state.absences.items()}
    state.absences = {name: planned for name, planned in ahead.items() if planned}


def _on_the_next_day(new: Workday, vehicle: Vehicle, now: float) -> Vehicle:
    """It keeps the route that it has been given for that day, unless it has broken down since."""
    ahead = new.vehicles.get(vehicle.id) or Vehicle(vehicle.id)
    if vehicle.broken_since is not None and vehicle.absent_until is None:
        if ahead.broken_since is None:
            progress.break_down(new, ahead, now)
        ahead.broken_since, ahead.absent_until = vehicle.broken_since, None
    boxes = {zone: replace(box, is_barred=False) for zone, box in vehicle.track.boxes.items()}
    return replace(
        ahead,
        causes=[],
        message=vehicle.message,
        accepted=vehicle.accepted,
        is_retired=vehicle.is_retired,
        availability_as_of=vehicle.availability_as_of,
        delayed_until=max(ahead.delayed_until, vehicle.delayed_until if vehicle.delayed_until > now else 0.0),
        last_heard=vehicle.last_heard,
        track=replace(vehicle.track, dwell=None, boxes=boxes),
    )
