"""Writes the state. Every slice does, so what has not changed since the last one is not encoded again."""

from collections.abc import Iterator
from dataclasses import fields, replace
from operator import attrgetter

from pydantic import TypeAdapter

from coldroute.live.snapshots.format import Snapshot
from coldroute.live.state.days import Day, State
from coldroute.live.state.orders import Booking
from coldroute_schemas.plan import Plan, Route, RouteMessage
from coldroute_schemas.values import Message

_DAY = TypeAdapter(list[Day], config=Snapshot.model_config)
"""In a list, since pydantic takes no config for a bare dataclass."""
_BOOKINGS = TypeAdapter(dict[str, Booking], config=Snapshot.model_config)
_facts_of = attrgetter(*(field.name for field in fields(Booking)))
_Piece = bytes | memoryview
_Known = dict[str, tuple[tuple[object, ...], bytes]]
"""By a booking's key, its fields and its JSON."""


class Encoder:
    """The plan and the routes are half of a snapshot, so the JSON that the brokers get serves for both."""

    def __init__(self) -> None:
        self._latest: dict[str | None, tuple[Plan | RouteMessage, bytes]] = {}
        self._routes: dict[str, tuple[Route, bytes]] = {}
        self._bookings: _Known = {}

    def json_of(self, message: Plan | RouteMessage) -> bytes:
        key = message.vehicle if isinstance(message, RouteMessage) else None
        if key not in self._latest or self._latest[key][0] is not message:
            self._latest[key] = message, self._plan(message) if isinstance(message, Plan) else _json(message)
        return self._latest[key][1]

    def dump(self, state: State) -> bytes:
        sent = (vehicle.message for vehicle in state.days[state.date].vehicles.values() if vehicle.message)
        rest = Snapshot.__pydantic_serializer__.to_json(
            Snapshot.model_construct(version=2, state=replace(state, days={})), exclude_defaults=True
        )
        known, self._bookings = self._bookings, {}
        # Joined only once: large copies take longer than the encoding.
        pieces: list[_Piece] = [b'{"version":2,"routes":[', *_listed(map(self.json_of, sent))]
        pieces += b'],"state":{"plan":', self.json_of(state.plan), b',"days":{'
        for number, day in enumerate(state.days.values()):
            pieces += b"," if number else b"", *self._day(day, known)
        pieces += b"},", rest.removeprefix(b'{"version":2,"state":{')
        return b"".join(pieces)

    def _plan(self, plan: Plan) -> bytes:
        known, self._routes = self._routes, {}
        for route in plan.routes:
            last = known.get(route.vehicle)
            self._routes[route.vehicle] = route, last[1] if last and last[0] == route else _json(route)
        head, _, tail = _json(plan.model_copy(update={"routes": []})).partition(b'"routes":[]')
        routes = _listed(encoded for _, encoded in self._routes.values())
        return b"".join([head, b'"routes":[', *routes, b"]", tail])

    def _day(self, day: Day, known: _Known) -> list[_Piece]:
        orders = b",".join([self._booking(key, booking, known) for key, booking in day.orders.items()])
        rest = _DAY.dump_json([replace(day, orders={})], exclude_defaults=True)
        return [f'"{day.date}":{{"orders":{{'.encode(), orders, b"},", memoryview(rest)[2:-1]]

    def _booking(self, key: str, booking: Booking, known: _Known) -> bytes:
        facts, last = _facts_of(booking), known.get(key)
        if last is None or last[0] != facts:
            kept = tuple(fact.copy() if isinstance(fact, list | dict) else fact for fact in facts)
            last = kept, _BOOKINGS.dump_json({key: booking}, exclude_defaults=True)[1:-1]
        self._bookings[key] = last
        return last[1]


def _json(message: Message) -> bytes:
    return message.__pydantic_serializer__.to_json(message)


def _listed(items: Iterator[bytes]) -> list[bytes]:
    """With commas between them."""
    return [piece for item in items for piece in (b",", item)][1:]
