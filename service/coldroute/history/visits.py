"""One truck's day as a row of visits, from its stays and its driver's reports, or from either alone."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import median

from scipy.spatial import KDTree

from coldroute.history.stays import Stay
from coldroute.live.state.setup import Setup
from coldroute_schemas import events
from coldroute_schemas.events import Event
from coldroute_solver.network import Place, place_of
from coldroute_solver.task import Job

_HALT = 5 * 60.0
"""A shorter stay at no door is traffic, and a longer one is no part of any leg."""
_EARLY_WORD, _LATE_WORD = 2 * 60.0, 10 * 60.0
"""A report may come so long before a stay, or after it, and still be about it."""
_SAME_OFFSET = 5 * 60.0


@dataclass(slots=True)
class Visit:
    place: Place
    arrives: float | None
    leaves: float | None
    jobs: list[Job] = field(default_factory=list)
    """Those that were delivered. There are none at a depot or a halt."""
    served: float | None = None
    """When the service ended."""
    is_depot: bool = False
    is_presumed: bool = False
    """No one has said that its jobs are this truck's."""

    @property
    def time(self) -> float:
        return self.served or self.leaves or self.arrives or 0.0


class Doors:
    """A day's orders by their place."""

    def __init__(self, setup: Setup, jobs: Mapping[str, Job], confirmed: set[str]) -> None:
        self.jobs, self._radius = jobs, setup.rules.stop_radius_m
        self._scale = setup.geometry.metres_per_unit(place_of(setup.problem.depot.location))
        self._unclaimed: dict[Place, list[Job]] = {}
        for job in (job for job in jobs.values() if job.id not in confirmed):
            self._unclaimed.setdefault(job.place, []).append(job)
        self._places = list(self._unclaimed)
        self._tree = KDTree([self._metres(place) for place in self._places]) if self._places else None

    def unclaimed_near(self, place: Place) -> list[Job]:
        """The orders at the nearest door that no driver has reported on."""
        if self._tree is None:
            return []
        metres, number = self._tree.query(self._metres(place))
        return self._unclaimed[self._places[number]] if metres <= self._radius else []

    def _metres(self, place: Place) -> tuple[float, float]:
        return place.x * self._scale[0], place.y * self._scale[1]


def visits_of(
    setup: Setup, vehicle: str, doors: Doors, stays: Sequence[Stay], reports: Sequence[tuple[float, Event]]
) -> list[Visit] | None:
    """In the order of time. None where the tracker's clock and the driver's disagree: either may be wrong."""
    reported, seen = list(_reported(setup, vehicle, doors, reports)), list[Visit]()
    at_stays = [[word for word in reported if _is_at(setup, word, stay.place)] for stay in stays]
    if _clocks_disagree(stays, at_stays):
        return None
    for stay, words in zip(stays, at_stays, strict=True):
        if visit := _seen(setup, vehicle, doors, stay, words):
            seen.append(visit)
    covered = {
        id(word)
        for stay, words in zip(stays, at_stays, strict=True)
        for word in words
        if _is_during(word, stay) or (not word.is_depot and _is_a_call(setup, stay))
    }
    return list(
        _merged(sorted([*seen, *(w for w in reported if id(w) not in covered)], key=lambda v: v.time))
    )


def _reported(
    setup: Setup, vehicle: str, doors: Doors, reports: Sequence[tuple[float, Event]]
) -> Iterator[Visit]:
    depot, kind = place_of(setup.depot_of(vehicle).location), setup.vehicles.get(vehicle)
    for time, event in reports:
        if isinstance(event, events.VehicleDeparted):
            yield Visit(depot, None, time, is_depot=True)
        elif isinstance(event, events.VehicleReturned):
            yield Visit(depot, None if kind and kind.ends_at else time, None, served=time, is_depot=True)
        elif isinstance(event, events.OrderDelivered | events.OrderFailed):
            if job := doors.jobs.get(event.order.id):
                yield Visit(job.place, None, time, [job] * isinstance(event, events.OrderDelivered), time)
            else:  # It was somewhere, so no stretch across this moment is whole.
                yield Visit(Place(-1e9, time), None, None, served=time)


def _seen(setup: Setup, vehicle: str, doors: Doors, stay: Stay, words: Sequence[Visit]) -> Visit | None:
    visit, depot = Visit(stay.place, stay.arrives, stay.leaves), place_of(setup.depot_of(vehicle).location)
    visit.served, at_doors = stay.leaves or stay.until, [word for word in words if not word.is_depot]
    prompt = [word for word in at_doors if _is_during(word, stay)]
    if told := prompt or (at_doors if _is_a_call(setup, stay) else []):
        visit.place, visit.jobs = told[0].place, [job for word in told for job in word.jobs]
        if prompt and visit.served > (last := max(word.time for word in prompt)) + _LATE_WORD:
            visit.served = last  # The rest was lunch, or a hold.
    elif setup.geometry.metres(stay.place, depot) <= setup.rules.depot_radius_m:
        visit.place, visit.is_depot = depot, True
    elif _is_a_call(setup, stay) and (jobs := doors.unclaimed_near(stay.place)):
        visit.place, visit.jobs, visit.is_presumed = jobs[0].place, list(jobs), True
    elif stay.until - stay.since < (_HALT if doors.jobs else setup.rules.dwell_seconds):
        return None
    return visit


def _merged(visits: Sequence[Visit]) -> Iterator[Visit]:
    """Reports on several orders at one door, or a stay there that noise has cut in two, are one visit."""
    last: Visit | None = None
    for visit in visits:
        if last and last.place == visit.place and not (last.is_depot or visit.is_depot):
            last.jobs = list({job.id: job for job in (*last.jobs, *visit.jobs)}.values())
            last.leaves, last.served = visit.leaves, visit.served
        else:
            yield from [last] if last else ()
            last = visit
    yield from [last] if last else ()


def _clocks_disagree(stays: Sequence[Stay], at_stays: Sequence[Sequence[Visit]]) -> bool:
    """Reports that are all off by the same come from another clock. Those entered in the evening are not."""
    pairs = [(stay, word) for stay, words in zip(stays, at_stays, strict=True) for word in words]
    offsets = [word.time - stay.until for stay, word in pairs if not word.is_depot]
    if len(offsets) < 3 or abs(usual := median(offsets)) <= 2 * _LATE_WORD:
        return False
    return median(abs(offset - usual) for offset in offsets) < _SAME_OFFSET


def _is_at(setup: Setup, word: Visit, place: Place) -> bool:
    radius = setup.rules.depot_radius_m if word.is_depot else setup.rules.stop_radius_m
    return setup.geometry.metres(word.place, place) <= radius


def _is_during(word: Visit, stay: Stay) -> bool:
    return stay.since - (_LATE_WORD if word.is_depot else _EARLY_WORD) <= word.time <= stay.until + _LATE_WORD


def _is_a_call(setup: Setup, stay: Stay) -> bool:
    return (stay.leaves or stay.until) - (stay.arrives or stay.since) >= setup.rules.dwell_seconds
