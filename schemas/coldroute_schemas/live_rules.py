"""The fleet file's `live` table: how readily routes change, and how GPS is read."""

from typing import Annotated

from pydantic import Field, StrictBool

from coldroute_schemas.values import Amount, PositiveAmount, Setting, unwritten


class LiveRules(Setting):
    """Thresholds of live operation."""

    min_saving: Amount | None = None
    """What a re-plan must save for each route that it changes without need.

    By default a quarter of the average cost of a stop. A tenth of it holds for a vehicle not yet loaded.
    """
    change_cost: Amount | None = None
    """What the search charges for moving a promised order to another vehicle; by default 1% of a stop."""
    eta_drift_minutes: Amount = 5
    """A route is sent again when one of its times has moved by more than this."""
    hold_margin: Annotated[float, Field(ge=0, le=1, strict=True)] = 0.12
    """The share of a vehicle's shift that holding leaves free at its end."""
    stop_radius_m: PositiveAmount = 100
    """A vehicle this close to a stop is at the stop."""
    depot_radius_m: PositiveAmount = 200
    """A vehicle this close to the depot is at the depot."""
    dwell_seconds: PositiveAmount = 90
    """The shortest stay that counts as a call."""
    silent_minutes: PositiveAmount = 15
    """A vehicle that is not heard from for this long, when it should be, raises an alert."""
    reading_gap_minutes: PositiveAmount = unwritten(15)
    """A temperature holds until the next one, if that comes within this time. Otherwise there is a gap."""
    precool_minutes: Amount = unwritten(30)
    """A box that is still too warm this long before its loading gives that load to another vehicle."""
    learn: StrictBool = unwritten(True)
    """Whether `serve` learns from the days that it has served."""
