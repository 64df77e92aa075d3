"""The garbage collector's setting for coldroute's own processes."""

import atexit
import gc


def collect_rarely() -> None:
    """Imports and slices make objects by the ten thousand, and each 700 would set off a collection."""
    gc.set_threshold(50_000, 20, 100)
    atexit.register(gc.freeze)  # Spares the exit a walk through every module.
