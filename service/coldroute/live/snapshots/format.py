"""The stored form of the state, and reading it back under a fleet file that may have been edited."""

import hashlib
import json
import re
from typing import Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from coldroute.live.snapshots.version_1 import upgraded
from coldroute.live.state.calendar import Calendar
from coldroute.live.state.days import State
from coldroute.live.state.roster import Hire
from coldroute.live.state.setup import Setup
from coldroute.live.state.vehicles import Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips import progress
from coldroute_schemas.checks import vehicle_like
from coldroute_schemas.errors import InputError
from coldroute_schemas.plan import RouteMessage
from coldroute_schemas.problem import Problem

_VERSION_1 = re.compile(rb'\s*{\s*"version"\s*:\s*1\s*,')


class Snapshot(BaseModel):
    model_config = ConfigDict(ser_json_inf_nan="strings")

    version: Literal[2]
    routes: list[RouteMessage] = []
    state: State


def fingerprint(problem: Problem) -> str:
    return hashlib.sha256(problem.model_dump_json(exclude={"orders"}).encode()).hexdigest()


def load(problem: Problem, snapshot: bytes) -> Calendar:
    try:
        state = _read(snapshot)
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        is_newer = isinstance(error, ValidationError) and error.errors()[0]["loc"] == ("version",)
        cause = "is from another version of coldroute" if is_newer else "is damaged"
        raise InputError(f"the stored state of fleet {problem.fleet} {cause}") from None
    is_edited, state.fingerprint = state.fingerprint != (current := fingerprint(problem)), current
    if is_edited:
        state.hires = {name: hire for name, hire in state.hires.items() if _still_fits(hire, problem)}
    calendar = Calendar(Setup(problem), state)
    if is_edited:
        for vehicle in calendar.today.vehicles.values():
            _follow_edit(calendar.today, vehicle)
        calendar.note_for_all_days()
    return calendar


def _read(snapshot: bytes) -> State:
    if _VERSION_1.match(snapshot):
        snapshot = json.dumps({"version": 2, "state": upgraded(json.loads(snapshot)["state"])}).encode()
    read = Snapshot.model_validate_json(snapshot)
    for route in read.routes:
        read.state.days[read.state.date].vehicles[route.vehicle].message = route
    return read.state


def _still_fits(hire: Hire, problem: Problem) -> bool:
    try:
        vehicle_like(hire.vehicle, hire.vehicle.id, {}, problem)
    except InputError:
        return False
    return hire.vehicle.id not in problem.vehicles_by_id()


def _follow_edit(day: Workday, vehicle: Vehicle) -> None:
    """A vehicle that has left the file is out of service, until it is put back."""
    vehicle.track.boxes = {zone: box for zone, box in vehicle.track.boxes.items() if zone in day.setup.zones}
    if vehicle.id not in day.setup.vehicles and vehicle.broken_since is None:
        progress.break_down(day, vehicle, vehicle.last_heard or day.hours.opens)
        vehicle.is_retired = True
    elif vehicle.id in day.trucks and vehicle.is_retired:
        progress.resume(day, vehicle, vehicle.last_heard or day.hours.opens)
        vehicle.is_retired = False
