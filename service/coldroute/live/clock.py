"""When an event happened, given that senders' clocks are often wrong."""

from datetime import datetime

from coldroute.live.world import World

_SAME_MOMENT = 2.0
"""Senders cut times to the second, and their clocks differ a little from ours."""
WRONG_CLOCK = 30 * 86_400.0
_EARLIEST_START = 8 * 3600.0


def stated_time(world: World, text: str) -> float:
    return world.day.instant(text) if len(text) <= len("00:00:00") else _parsed(world, text)


def believed_time(world: World, text: str, now: float) -> float:
    """The stated time; but the time of receipt where that is in the future or in the wrong year."""
    stated = stated_time(world, text)
    return stated if 0 <= now - stated < WRONG_CLOCK else now


def is_of_another_day(world: World, time: float) -> bool:
    """Before yesterday ended, or so long before the depot opens that it cannot start one of today's trips."""
    return time < world.state.day_began or time < world.day.opens - _EARLIEST_START


def as_of(time: float, now: float) -> float:
    """The instant up to which the sender of an event may have known what we knew."""
    return now if now - time <= _SAME_MOMENT else time


def _parsed(world: World, text: str) -> float:
    moment = datetime.fromisoformat(text)
    return (moment if moment.tzinfo else moment.replace(tzinfo=world.day.zone)).timestamp()
