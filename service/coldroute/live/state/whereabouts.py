"""Where an order's goods are: the one state machine, and the only writer of it and of vehicles' sequences.

                  +---------------------- taken off its route ------------------+
                  v                                                             |
created --> pending <--> unassigned <--> planned ------- loaded -------> aboard -+-> delivered
               |              |             |                               |    +-> failed
               +--------------+------+------+-------------------------------+    +-> unconfirmed
                                     +--> cancelled, or not_served when its day ends
"""

from collections.abc import Sequence
from typing import get_args

from coldroute.live.state.days import Day
from coldroute.live.state.orders import OPEN, Consignment, Status
from coldroute.live.state.vehicles import Vehicle
from coldroute_solver.task import Reason

_ANY = frozenset(get_args(Status))
_REACHED_FROM: dict[Status, frozenset[Status]] = {
    "pending": OPEN | {"unconfirmed", "delivered"},  # A late report can show that it never left.
    "planned": OPEN,
    "unassigned": OPEN,
    "aboard": OPEN
    | {"unconfirmed", "not_served"},  # Its truck is seen at the door, or turns out to have left.
    "unconfirmed": OPEN | {"not_served"},
    "cancelled": OPEN | {"unconfirmed"},
    "not_served": OPEN,
    "delivered": _ANY,  # A driver's word stands, however late it comes.
    "failed": _ANY,
}


def move(day: Day, goods: Consignment, status: Status, vehicle: Vehicle | None = None) -> None:
    """Takes the goods off their route and into `status`; `aboard` adds them as the vehicle's last stop."""
    if former := day.vehicles.get(goods.vehicle or ""):
        former.stops = _without(former.stops, goods.key)
        former.planned = tuple(_without(trip, goods.key) for trip in former.planned)
    _enter(goods, status, vehicle.id if vehicle else goods.vehicle)
    if vehicle and status == "aboard":
        vehicle.stops += (goods.key,)


def leave_out(day: Day, goods: Consignment, reason: Reason) -> None:
    move(day, goods, "unassigned")
    goods.vehicle, goods.reason = None, reason


def set_route(day: Day, vehicle: Vehicle, aboard: Sequence[str], planned: Sequence[Sequence[str]]) -> None:
    """Goods that it loses are pending. Those that it gains must leave their vehicle in the same re-plan."""
    for key in (*vehicle.stops, *(key for trip in vehicle.planned for key in trip)):
        if (goods := day.consignments[key]).vehicle == vehicle.id:
            _enter(goods, "pending", vehicle.id)
    vehicle.stops, vehicle.planned = tuple(aboard), tuple(map(tuple, planned))
    for key in aboard:
        _enter(day.consignments[key], "aboard", vehicle.id)
    for key in (key for trip in planned for key in trip):
        _enter(day.consignments[key], "planned", vehicle.id)


def _enter(goods: Consignment, status: Status, vehicle: str | None) -> None:
    if goods.status not in _REACHED_FROM[status]:
        raise ValueError(f"{goods.key} is {goods.status}, and cannot become {status}")
    goods.status, goods.vehicle, goods.reason = status, vehicle, None
    if status not in OPEN:
        goods.job = goods.shown = None  # They only spare the next slice some work.


def _without(keys: tuple[str, ...], key: str) -> tuple[str, ...]:
    return tuple(other for other in keys if other != key) if key in keys else keys
