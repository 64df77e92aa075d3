"""The fleet file's `live` table: how readily routes change, and how GPS is read."""

from coldroute_schemas.values import Amount, Setting


class LiveRules(Setting):
    """Thresholds of live operation."""

    eta_drift_minutes: Amount = 5
    """A route is sent again when one of its times has moved by more than this."""
