"""Compile the kernel, or load it from the cache."""

import contextlib
import subprocess
import sys
import threading
from pathlib import Path

_lock = threading.Lock()
_warm, _compiling = threading.Event(), threading.Event()

_CHILD = (
    "import sys; sys.path.insert(0, sys.argv[1]); import ess_core.kernel.entry_points as e; e.compile_all()"
)


def is_compiling() -> bool:
    """True only in the long wait of a first use, and not while cached code loads."""
    return _compiling.is_set()


def warm_up() -> None:
    """Blocks until the kernel is ready. Safe to call from several threads."""
    with _lock:
        if _warm.is_set():
            return
        from ess_core.kernel.entry_points import compile_all, is_cached
        from ess_core.kernel.runtime.compiling import CACHE_FOLDER

        try:
            if not is_cached():
                _compiling.set()
                if CACHE_FOLDER and threading.current_thread() is not threading.main_thread():
                    _compile_in_child()
            compile_all()
        finally:
            _compiling.clear()
        _warm.set()


def _compile_in_child() -> None:
    """Compiling holds the GIL, which would stall the page. If the child fails, the caller compiles."""
    with contextlib.suppress(OSError):
        subprocess.run([sys.executable, "-P", "-c", _CHILD, Path(__file__).parents[2]], capture_output=True)
