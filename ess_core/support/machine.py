"""Cores and memory, as the operating system gives them to this process."""

import ctypes
import os
import sys

_trim = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def free_memory() -> int:
    import psutil  # Commands that only print help should not wait for it.

    return int(psutil.virtual_memory().available)


def give_back_memory() -> None:
    """Left alone, glibc keeps hundreds of MB that a large file or many pages have used and freed."""
    if _trim is not None:
        _trim(0)
