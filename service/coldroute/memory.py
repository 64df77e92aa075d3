"""The settings of the garbage collector and the allocator, for coldroute's own processes."""

import atexit
import ctypes
import gc
import platform

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8
_LARGEST_ON_THE_HEAP = 300_000
"""asyncio takes 256 KiB for every read from a socket, which must not cost a system call."""


def collect_rarely() -> None:
    """Imports and slices make objects by the ten thousand, and each 700 would set off a collection."""
    gc.set_threshold(50_000, 20, 100)
    atexit.register(gc.freeze)  # Spares the exit a walk through every module.


def collect_in_short_pauses() -> None:
    """For the daemon, where a collection stops every thread. Full ones stay rare."""
    gc.freeze()  # Else a full collection goes through every module.
    gc.set_threshold(50_000, 0, 1_000)  # Else the middle generation grows to a large fleet's whole state.


def keep_the_heap_small() -> None:
    """glibc gives each thread a heap, and learns to put snapshots there, whose holes it never gives back."""
    if platform.libc_ver()[0] == "glibc":
        libc = ctypes.CDLL(None)
        libc.mallopt(_M_ARENA_MAX, 1)
        libc.mallopt(_M_MMAP_THRESHOLD, _LARGEST_ON_THE_HEAP)
        libc.mallopt(_M_TRIM_THRESHOLD, 4 * _LARGEST_ON_THE_HEAP)
