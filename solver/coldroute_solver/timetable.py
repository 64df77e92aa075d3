"""A route's times for given departures, with the breaks that it needs put where they delay it least."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from coldroute_solver.breaks import Lapse, breaks_for
from coldroute_solver.network import Place
from coldroute_solver.pricing import Break, earliest_departure
from coldroute_solver.task import Job, Task, Truck
from coldroute_solver.thresholds import AGEING, GRACE, MISSED_DEADLINE, MISSED_WINDOW, NOTICEABLE
from coldroute_solver.timeline import Timeline


@dataclass(slots=True)
class _Halt:
    """The start, a stop or a return."""

    job: Job | None
    road: float
    """The seconds that the leg here takes on free roads."""
    driving: float
    starts: float
    closes: float
    free: float
    busy: float = 0.0
    """Until when breaks and reloading keep the truck here."""
    leaves: float = 0.0
    is_departure: bool = False
    breaks: Sequence[tuple[float, float]] = ()


class Timetable:
    """No trip leaves before its time in `wanted`. It has no breaks until they are added."""

    def __init__(
        self, task: Task, truck: Truck, trips: Sequence[Sequence[Job]], wanted: Sequence[float]
    ) -> None:
        self._task, self._truck, self._trips, self._wanted = task, truck, trips, wanted
        self._rules_at: dict[int, int] = {}
        """For a position, a bit for each rule that has a break there."""
        self._stretches = truck.rests_after_duty
        self._halts: list[_Halt] = []
        self._lapses = self._walk()

    def departures(self) -> list[float]:
        return [halt.leaves for halt in self._trip_starts()]

    def breaks(self) -> list[list[Break]]:
        found, first = [], 0
        for jobs in self._trips:
            halts = self._halts[first : first + len(jobs) + 1]
            found.append([Break(after, *span) for after, halt in enumerate(halts) for span in halt.breaks])
            first += len(halts)
        return found

    def misses_a_window(self) -> bool:
        return any(halt.job and halt.starts > halt.job.closes + GRACE for halt in self._halts)

    def is_late(self) -> bool:
        """For a hard window, or for the end of the day."""
        is_back_late = self._halts[-1].starts > self._truck.last_return + GRACE
        return is_back_late or (self._task.hard_windows and self.misses_a_window())

    def waiting(self, whole_day: bool) -> float:
        """What a later first departure could cut out: on the first trip, or all day."""
        halts = self._halts if whole_day else self._halts[: len(self._trips[0]) + 1]
        return sum(
            ahead.starts - ahead.driving - (here.busy if number else here.leaves)
            for number, (here, ahead) in enumerate(pairwise(halts))
        )

    def add_breaks(self) -> None:
        """Rule by rule as they fall due. One that cannot be in time is taken at the first chance."""
        rules = self._truck.breaks
        while True:
            for lapse in sorted(
                self._lapses, key=lambda each: (each.last_chance, -rules[each.rule].length, each.rule)
            ):
                position = self._best_position(lapse)
                if position < len(self._halts) - 1 and not self._has_break(position, lapse.rule):
                    self._rules_at[position] = self._rules_at.get(position, 0) | 1 << lapse.rule
                    self._lapses = self._walk()
                    break
            else:
                return

    def postponed(self, whole_day: bool) -> list[float]:
        """The last departures that keep each stop in its window, and each trip's return or the day's."""
        halts, truck, departures = self._halts, self._truck, []
        arrives = halts[-1].starts
        for position in range(len(halts) - 2, -1, -1):
            here = halts[position]
            leaves = max(here.leaves, self._task.slowdown.departure(arrives, halts[position + 1].road))
            free = self._last_free(position, leaves)
            if here.job:
                arrives = max(here.starts, min(free - (here.free - here.starts), here.closes))
            else:
                departures.append(leaves if here.is_departure else here.leaves)
                arrives = max(here.free, min(free, leaves - truck.depot.reload)) if whole_day else here.free
        return departures[::-1]

    def _trip_starts(self) -> list[_Halt]:
        return [halt for halt in self._halts[:-1] if halt.job is None]

    def _has_break(self, position: int, rule: int) -> bool:
        return bool(self._rules_at.get(position, 0) >> rule & 1)

    def _last_free(self, position: int, leaves: float) -> float:
        """When the breaks at a position must begin, for the truck to leave it by `leaves`."""
        if not (wanted := self._rules_at.get(position)):
            return leaves
        rules = self._truck.breaks
        resting = sum(ends - starts for starts, ends in breaks_for(rules, wanted, self._halts[position].free))
        return min(leaves - resting, *(rule.closes for n, rule in enumerate(rules) if wanted >> n & 1))

    def _walk(self) -> list[Lapse]:
        timeline = Timeline(self._task, self._truck)
        self._halts = [_Halt(None, 0.0, 0.0, timeline.now, math.inf, timeline.now)]
        for number, jobs in enumerate(self._trips):
            self._halts[-1].is_departure = number > 0 or self._truck.open_trip is None
            for job in jobs:
                road, driving = self._drive_on(timeline, number, job.place, job)
                service = timeline.serve(job)
                self._halts.append(_Halt(job, road, driving, service.starts, service.window[1], timeline.now))
            end = self._truck.end_of_trip(is_last=number == len(self._trips) - 1)
            road, driving = self._drive_on(timeline, number, end, None)
            timeline.end_trip()
            self._halts.append(_Halt(None, road, driving, timeline.now, math.inf, timeline.now))
        return timeline.end_day()

    def _drive_on(
        self, timeline: Timeline, trip: int, place: Place | None, job: Job | None
    ) -> tuple[float, float]:
        """Takes the breaks at the last halt, and leaves it. Returns the next leg's `road` and `driving`."""
        here, truck, slowdown = self._halts[-1], self._truck, self._task.slowdown
        wanted, road = self._rules_at.get(timeline.position), self._task.road(timeline.place, place)
        spans = breaks_for(truck.breaks, wanted, here.free) if wanted else []
        here.busy = here.leaves = spans[-1][1] if spans else here.free
        if here.is_departure:
            returned = here.free if trip else None
            ready = earliest_departure(truck, self._trips[trip], returned)
            here.busy = max(here.busy, here.free + truck.depot.reload) if trip else here.busy
            here.leaves = max(here.busy, ready, *self._wanted[trip : trip + 1])
        if spans and self._stretches:
            # Time on duty counts from a break's end, so the break takes in any wait that follows it.
            if job and not here.is_departure:
                opens, _ = job.window_at(here.leaves + slowdown.driving(here.leaves, road.seconds) - GRACE)
                here.leaves = max(here.leaves, slowdown.departure(opens, road.seconds))
            spans[-1] = spans[-1][0], here.leaves
        here.breaks = spans
        for span in spans:
            timeline.rest(*span)
        if here.is_departure:
            timeline.depart(here.leaves)
        return road.seconds, timeline.drive(place, road=road).seconds

    def _best_position(self, lapse: Lapse) -> int:
        """The last chance, unless an earlier one has a wait to use up; of equals, the later."""
        halts, rules, rule = self._halts, self._truck.breaks, self._truck.breaks[lapse.rule]
        best, least = lapse.last_chance + 1, math.inf
        to_window = to_deadline = max(0.0, self._truck.last_return - halts[-1].starts)
        waiting = driving = 0.0
        for position in range(len(halts) - 2, lapse.rested_at, -1):
            here, ahead = halts[position], halts[position + 1]
            if ahead.job:
                to_window = min(to_window, max(0.0, ahead.closes - ahead.starts))
                to_deadline = min(to_deadline, max(0.0, ahead.job.closes - ahead.starts))
            leaves, driving = ahead.starts - ahead.driving, driving + ahead.driving
            is_promising = (
                position == lapse.last_chance or here.is_departure or leaves > here.free + NOTICEABLE
            )
            if is_promising and position <= lapse.last_chance and not self._has_break(position, lapse.rule):
                ends = breaks_for(rules, self._rules_at.get(position, 0) | 1 << lapse.rule, here.free)[-1][1]
                delay = max(0.0, ends - leaves)
                overall = max(0.0, delay - waiting)
                duty = halts[-1].starts + overall - max(ends, leaves)
                further = (max(0.0, driving - GRACE) // rule.after_driving) + (
                    max(0.0, duty - GRACE) // rule.after_duty
                )
                harm = overall + further * rule.length + (0.0 if here.is_departure else AGEING * delay)
                harm += MISSED_WINDOW * (delay > to_window + GRACE) + MISSED_DEADLINE * (
                    delay > to_deadline + GRACE
                )
                if harm < least - NOTICEABLE:
                    best, least = position, harm
            spare = max(0.0, leaves - here.busy)
            to_window, to_deadline, waiting = to_window + spare, to_deadline + spare, waiting + spare
        return best
