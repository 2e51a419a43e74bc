"""Compile the kernel, or load it from the cache."""

import threading

_lock = threading.Lock()
_warm = threading.Event()


def is_warm() -> bool:
    return _warm.is_set()


def warm_up() -> None:
    """Blocks until the kernel is ready. Safe to call from several threads."""
    with _lock:
        if not _warm.is_set():
            from ess_core.kernel.entry_points import compile_all

            compile_all()
            _warm.set()
