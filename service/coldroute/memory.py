"""The settings of the garbage collector and the allocator, for coldroute's own processes."""

import atexit
import ctypes
import gc
import platform

_M_ARENA_MAX = -8


def collect_rarely() -> None:
    """Imports and slices make objects by the ten thousand, and each 700 would set off a collection."""
    gc.set_threshold(50_000, 20, 100)
    atexit.register(gc.freeze)  # Spares the exit a walk through every module.


def collect_in_short_pauses() -> None:
    """For the daemon, where a collection stops every thread. Full ones stay rare."""
    gc.freeze()  # Else a full collection goes through every module.
    gc.set_threshold(50_000, 0, 1_000)  # Else the middle generation grows to a large fleet's whole state.


def share_one_heap() -> None:
    """glibc gives each thread a heap, and each keeps what its largest snapshot or plan once needed."""
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
