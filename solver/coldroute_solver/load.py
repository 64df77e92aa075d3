"""What takes room in a truck: kilos, and amounts in any units of the fleet's own."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

SLACK_KG = 1e-6
"""Also for the other units."""
Size = Mapping[str, float]


@dataclass(frozen=True, slots=True)
class Load:
    """As a capacity, it sets no limit on a unit that it does not name."""

    kg: float = 0.0
    size: Size = field(default_factory=dict, hash=False)

    def __bool__(self) -> bool:
        return bool(self.kg) or any(self.size.values())

    def __add__(self, other: "Load") -> "Load":
        return self._plus(other, 1.0)

    def __sub__(self, other: "Load") -> "Load":
        return self._plus(other, -1.0)

    def scaled(self, share: float) -> "Load":
        return Load(self.kg * share, {unit: amount * share for unit, amount in self.size.items()})

    def amount(self, unit: str) -> float:
        return self.kg if unit == "kg" else self.size.get(unit, 0.0)

    def amounts(self) -> list[tuple[str, float]]:
        return [("kg", self.kg), *self.size.items()]

    def units_over(self, capacity: "Load") -> Iterator[str]:
        return (unit for unit, most in capacity.amounts() if self.amount(unit) > most + SLACK_KG)

    def fits(self, capacity: "Load") -> bool:
        return self.kg <= capacity.kg + SLACK_KG and not (capacity.size and any(self.units_over(capacity)))

    def room_left(self, taken: "Load") -> "Load":
        """Of this capacity."""
        return Load(self.kg - taken.kg, {unit: most - taken.amount(unit) for unit, most in self.size.items()})

    def share_within(self, capacity: "Load") -> float:
        """How much of it fits, from 0 to 1."""
        shares = (most / self.amount(unit) for unit, most in capacity.amounts() if self.amount(unit) > 0)
        return max(0.0, min([1.0, *shares]))

    def _plus(self, other: "Load", sign: float) -> "Load":
        size = self.size
        if other.size:
            size = {**size, **{unit: size.get(unit, 0.0) + sign * n for unit, n in other.size.items()}}
        return Load(self.kg + sign * other.kg, size)


NOTHING = Load()


def peak_of(loads: Iterable[Load]) -> Load:
    """The most that any of them has of each unit."""
    most: dict[str, float] = {}
    for load in loads:
        most |= {unit: amount for unit, amount in load.amounts() if amount > most.get(unit, 0.0)}
    return Load(most.pop("kg", 0.0), most)
