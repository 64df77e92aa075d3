"""The state as versioned JSON. An older version is migrated as it is read, and stays stored until a slice."""

from coldroute.live.snapshots.encoding import Encoder
from coldroute.live.snapshots.format import fingerprint, load

__all__ = ["Encoder", "fingerprint", "load"]
