"""Sums a day of the ledger, and shares it out among its orders."""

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

    def part(self, share: float) -> "Tally":
        """A share of the driving; deliveries are never shared."""
        return Tally(tonne_km=self.tonne_km * share, bill=Bill(*(value * share for value in self.bill)))


def total_of(tallies: Iterable[Tally]) -> Tally:
    deliveries, kilos, tonne_km, bills = zip(Tally(), *tallies, strict=True)
    return Tally(sum(deliveries), sum(kilos), sum(tonne_km), add_up(bills))


class Share(NamedTuple):
    """An order's part of a vehicle's day. `order` is None for driving that delivered nothing."""

    vehicle: str
    order: str | None
    tally: Tally


class _Call(NamedTuple):
    """An order on one trip, after every correction."""

    order: str
    kg: float
    direct_km: float
    own: Bill

    @property
    def is_delivery(self) -> bool:
        return self.kg > _NEGLIGIBLE


def shares_of(day: Iterable[LedgerEntry]) -> Iterator[Share]:
    """The shares of one day's entries. They add up to those entries."""
    for vehicle, entries in grouped(day, lambda entry: entry.vehicle).items():
        for order, parts in grouped(_parts_of_route(entries), lambda part: part[0]).items():
            tally = total_of(tally for _, tally in parts)
            if order is not None or any(abs(value) > _NEGLIGIBLE for value in (tally.tonne_km, *tally.bill)):
                yield Share(vehicle, order, tally)


def _parts_of_route(entries: Sequence[LedgerEntry]) -> Iterator[tuple[str | None, Tally]]:
    all_calls: list[_Call] = []
    for trip in grouped(entries, lambda entry: entry.trip).values():
        calls = _calls_of(trip)
        all_calls += calls
        for call in calls:
            yield call.order, Tally(int(call.is_delivery), call.kg, bill=call.own)
        yield from _shared_out(total_of(map(_common_part, trip)), calls)
    dispatch = Tally(bill=Bill(dispatch=sum(entry.bill.dispatch for entry in entries)))
    yield from _shared_out(dispatch, all_calls)


def _calls_of(trip: Sequence[LedgerEntry]) -> list[_Call]:
    return [
        _Call(
            order,
            kg=sum(entry.delivered_kg for entry in entries),
            direct_km=max(entry.direct_km for entry in entries),
            own=add_up(Bill(spoilage=entry.bill.spoilage, lateness=entry.bill.lateness) for entry in entries),
        )
        for order, entries in grouped(trip, lambda entry: entry.order).items()
        if order is not None
    ]


def _common_part(entry: LedgerEntry) -> Tally:
    """What the trip's orders share: all but the day's dispatch, and an order's own spoilage and lateness."""
    bill = entry.bill._replace(dispatch=0.0)
    if entry.order is not None:
        bill = bill._replace(spoilage=0.0, lateness=0.0)
    return Tally(tonne_km=entry.tonne_km, bill=bill)


def _shared_out(tally: Tally, calls: Sequence[_Call]) -> list[tuple[str | None, Tally]]:
    """By kilos times direct distance, so that an order's share does not depend on its place in the route."""
    delivered = [call for call in calls if call.is_delivery]
    if not delivered:
        return [(None, tally)]
    weights = [call.kg * call.direct_km for call in delivered]
    if not any(weights):
        weights = [call.kg for call in delivered]
    whole = sum(weights)
    return [(call.order, tally.part(weight / whole)) for call, weight in zip(delivered, weights, strict=True)]


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups: dict[Key, list[Item]] = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups
