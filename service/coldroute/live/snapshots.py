"""The state as versioned JSON, and its return under a fleet file that may have been edited."""

import hashlib
from typing import Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from coldroute.live import progress
from coldroute.live.state import State, Vehicle
from coldroute.live.world import World
from coldroute_schemas.errors import InputError
from coldroute_schemas.problem import Problem


class _Snapshot(BaseModel):
    model_config = ConfigDict(ser_json_inf_nan="strings")

    version: Literal[1]
    state: State


def fingerprint(problem: Problem) -> str:
    return hashlib.sha256(problem.model_dump_json(exclude={"orders"}).encode()).hexdigest()


def dump(state: State) -> bytes:
    return _Snapshot.__pydantic_serializer__.to_json(_Snapshot.model_construct(version=1, state=state))


def load(problem: Problem, snapshot: bytes) -> World:
    try:
        state = _Snapshot.model_validate_json(snapshot).state
    except ValidationError as error:
        cause = "is from another version of coldroute" if error.errors()[0]["loc"] == ("version",) else None
        raise InputError(f"the stored state of fleet {problem.fleet} {cause or 'is damaged'}") from None
    world = World(problem, state)
    for booking in state.orders.values():
        world.check_fit(booking.order)
    if state.fingerprint != (current := fingerprint(problem)):
        state.fingerprint = current
        for vehicle in state.vehicles.values():
            _follow_edit(world, vehicle)
        world.note(None)
    return world


def _follow_edit(world: World, vehicle: Vehicle) -> None:
    """A vehicle that has left the file is out of service, until it is put back."""
    readings = vehicle.track.readings
    vehicle.track.readings = {zone: reading for zone, reading in readings.items() if zone in world.zones}
    if vehicle.id not in world.trucks and vehicle.broken_since is None:
        progress.break_down(world, vehicle, vehicle.last_heard or world.day.opens)
        vehicle.is_retired = True
    elif vehicle.id in world.trucks and vehicle.is_retired:
        progress.resume(world, vehicle, vehicle.last_heard or world.day.opens)
        vehicle.is_retired = False
