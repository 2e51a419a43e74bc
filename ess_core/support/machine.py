"""Cores and memory, as the operating system gives them to this process."""

import ctypes
import math
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

from ess_core.support import cgroups

_trim = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None
_blas_lock, _blas_limit, _blas_holders = threading.Lock(), ExitStack(), 0


def usable_cores() -> int:
    """The cores that this process may run on, or fewer if a container grants it less time than that."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    quota = cgroups.cpu_quota()
    return min(cores, math.ceil(quota)) if quota else cores


def free_memory() -> int:
    """The bytes that this process can still take, within any limit of its container or job."""
    import psutil  # Commands that only print help should not wait for it.

    on_host, in_group = int(psutil.virtual_memory().available), cgroups.memory_left()
    return on_host if in_group is None else min(on_host, in_group)


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """BLAS rounds differently with more threads, and after a call they spin on the cores that chains need.

    The limit is the whole process's, so it lasts until the last thread that asked for it has left.
    """
    global _blas_holders
    with _blas_lock:
        if not _blas_holders:
            _blas_limit.enter_context(_blas_libraries().limit(limits=1))
        _blas_holders += 1
    try:
        yield
    finally:
        with _blas_lock:
            _blas_holders -= 1
            if not _blas_holders:
                _blas_limit.close()


@cache
def _blas_libraries() -> Any:
    """Finding them takes milliseconds. NumPy's own is among them, since callers have imported NumPy."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


def give_back_memory() -> None:
    """Left alone, glibc keeps hundreds of MB that a large file or many pages have used and freed."""
    if _trim is not None:
        _trim(0)
