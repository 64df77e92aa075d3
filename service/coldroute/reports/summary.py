"""What is kept of a range of days while its ledger is read, one day at a time."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from coldroute.reports.shares import Share, Tally, grouped, total_of, whole_orders

ORDERS_SHOWN = 100


@dataclass
class Summary:
    days: dict[date, Tally] = field(default_factory=dict)
    vehicles: dict[str, Tally] = field(default_factory=dict)
    depots: dict[str, Tally] = field(default_factory=dict)
    heaviest: list[tuple[date, Share]] = field(default_factory=list)
    """The orders with the most CO2; a year's orders would drown a page."""
    others: Tally = field(default_factory=Tally)
    """Every share that is not among `heaviest`."""
    other_count: int = 0

    @property
    def total(self) -> Tally:
        return total_of(self.days.values())

    def add_day(self, day: date, shares: Sequence[Share]) -> None:
        self.days[day] = total_of(share.tally for share in shares)
        for vehicle, tally in by_vehicle(shares).items():
            self.vehicles[vehicle] = total_of([self.vehicles.get(vehicle, Tally()), tally])
        for depot, group in grouped(shares, lambda share: share.depot or "").items():
            self.depots[depot] = total_of(
                [self.depots.get(depot, Tally()), *(share.tally for share in group)]
            )
        ranked = [*self.heaviest, *((day, share) for share in whole_orders(shares))]
        ranked.sort(key=lambda row: -row[1].tally.bill.co2_kg)
        self.heaviest, dropped = ranked[:ORDERS_SHOWN], ranked[ORDERS_SHOWN:]
        self.others = total_of([self.others, *(share.tally for _, share in dropped)])
        self.other_count += len(dropped)


def by_vehicle(shares: Sequence[Share]) -> dict[str, Tally]:
    vehicles = grouped(shares, lambda share: share.vehicle)
    return {vehicle: total_of(share.tally for share in group) for vehicle, group in vehicles.items()}
