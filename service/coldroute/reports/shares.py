"""Sums a day of the ledger, and shares it out among its orders."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from coldroute.live.results import LedgerEntry
from coldroute_solver.pricing import Bill, add_up

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)
_NEGLIGIBLE = 1e-9


class Tally(NamedTuple):
    """What a day, a vehicle or an order accounts for."""

    deliveries: int = 0
    delivered_kg: float = 0.0
    tonne_km: float = 0.0
    bill: Bill = Bill()
    pickup_kg: float = 0.0

    def part(self, share: float) -> "Tally":
        """A share of the driving; deliveries are never shared."""
        return Tally(tonne_km=self.tonne_km * share, bill=Bill(*(value * share for value in self.bill)))


def total_of(tallies: Iterable[Tally]) -> Tally:
    deliveries, kilos, tonne_km, bills, pickups = zip(Tally(), *tallies, strict=True)
    return Tally(sum(deliveries), sum(kilos), sum(tonne_km), add_up(bills), sum(pickups))


class Share(NamedTuple):
    """An order's part of a vehicle's day. `order` is None for driving that served nobody."""

    vehicle: str
    order: str | None
    tally: Tally
    order_date: dt.date | None = None
    """Where the order is an earlier day's."""
    depot: str | None = None


_OrderKey = tuple[str | None, dt.date | None]
_NOBODY: _OrderKey = None, None


class _Call(NamedTuple):
    """An order on one trip, after every correction."""

    order: _OrderKey
    kg: float
    pickup_kg: float
    direct_km: float
    own: Bill

    @property
    def moved_kg(self) -> float:
        return self.kg + self.pickup_kg


def shares_of(day: Iterable[LedgerEntry]) -> Iterator[Share]:
    """The shares of one day's entries. They add up to those entries.

    An order in parts is one delivery, which counts for the first of its vehicles.
    """
    delivered: set[_OrderKey] = set()
    for vehicle, entries in grouped(day, lambda entry: entry.vehicle).items():
        depot = next((entry.depot for entry in entries if entry.depot), None)
        for key, parts in grouped(_parts_of_route(entries), lambda part: part[0]).items():
            tally = total_of(tally for _, tally in parts)
            if tally.deliveries:
                tally = tally._replace(deliveries=int(key not in delivered))
                delivered.add(key)
            if key != _NOBODY or any(abs(value) > _NEGLIGIBLE for value in (tally.tonne_km, *tally.bill)):
                yield Share(vehicle, key[0], tally, key[1], depot)


def whole_orders(shares: Iterable[Share]) -> Iterator[Share]:
    """With one share for an order that several vehicles delivered. A failed call keeps its own."""

    def key(share: Share) -> Hashable:
        return share.order, share.order_date, share.tally.delivered_kg > _NEGLIGIBLE or share.vehicle

    for parts in grouped(shares, key).values():
        yield parts[0]._replace(
            vehicle=", ".join(part.vehicle for part in parts),
            depot=", ".join(dict.fromkeys(part.depot for part in parts if part.depot)) or None,
            tally=total_of(part.tally for part in parts),
        )


def _parts_of_route(entries: Sequence[LedgerEntry]) -> Iterator[tuple[_OrderKey, Tally]]:
    all_calls: list[_Call] = []
    for trip in grouped(entries, lambda entry: entry.trip).values():
        calls = _calls_of(trip)
        all_calls += calls
        for call in calls:
            yield (
                call.order,
                Tally(int(call.kg > _NEGLIGIBLE), call.kg, bill=call.own, pickup_kg=call.pickup_kg),
            )
        yield from _shared_out(total_of(map(_common_part, trip)), calls)
    dispatch = Tally(bill=Bill(dispatch=sum(entry.bill.dispatch for entry in entries)))
    yield from _shared_out(dispatch, all_calls)


def _calls_of(trip: Sequence[LedgerEntry]) -> list[_Call]:
    return [
        _Call(
            order,
            kg=sum(entry.delivered_kg for entry in entries),
            pickup_kg=sum(entry.pickup_kg for entry in entries),
            direct_km=max(entry.direct_km for entry in entries),
            own=add_up(Bill(spoilage=entry.bill.spoilage, lateness=entry.bill.lateness) for entry in entries),
        )
        for order, entries in grouped(trip, lambda entry: (entry.order, entry.order_date)).items()
        if order[0] is not None
    ]


def _common_part(entry: LedgerEntry) -> Tally:
    """What the trip's orders share: all but the day's dispatch, and an order's own spoilage and lateness."""
    bill = entry.bill._replace(dispatch=0.0)
    if entry.order is not None:
        bill = bill._replace(spoilage=0.0, lateness=0.0)
    return Tally(tonne_km=entry.tonne_km, bill=bill)


def _shared_out(tally: Tally, calls: Sequence[_Call]) -> list[tuple[_OrderKey, Tally]]:
    """By kilos times direct distance, so that an order's share does not depend on its place in the route."""
    served = [call for call in calls if call.moved_kg > _NEGLIGIBLE]
    if not served:
        return [(_NOBODY, tally)]
    weights = [call.moved_kg * call.direct_km for call in served]
    if not any(weights):
        weights = [call.moved_kg for call in served]
    whole = sum(weights)
    return [(call.order, tally.part(weight / whole)) for call, weight in zip(served, weights, strict=True)]


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups: dict[Key, list[Item]] = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups
