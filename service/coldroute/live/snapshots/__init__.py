"""The state as versioned JSON. An older version is migrated as it is read, and stays stored until a slice."""

from coldroute.live.snapshots.format import dump, fingerprint, load

__all__ = ["dump", "fingerprint", "load"]
