"""Compile the kernel, or load it from the cache."""

import contextlib
import subprocess
import sys
import threading
from pathlib import Path

from ess_core.data.dataset import Dataset

_lock = threading.Lock()
_compiling = threading.Event()
_warm: set[tuple[bool, bool]] = set()

_CHILD = (
    "import sys; sys.path.insert(0, sys.argv[1]); from ess_core.kernel.variants import variant_for; "
    "variant_for(*(flag == 'True' for flag in sys.argv[2:])).compile()"
)


def is_compiling() -> bool:
    """True only in the long wait of a first use, and not while cached code loads."""
    return _compiling.is_set()


def warm_up(dataset: Dataset | None = None) -> None:
    """Block until the kernel is ready for such data: by default, one response without kinship.

    It is safe to call from several threads.
    """
    kind = (False, False) if dataset is None else (dataset.kinship is not None, dataset.q > 1)
    if kind in _warm:
        return
    with _lock:
        # numba is slow to import, and a page or a saved run can be shown without it.
        from ess_core.kernel.runtime.cache import CACHE_FOLDER
        from ess_core.kernel.variants import variant_for

        variant = variant_for(*kind)
        try:
            if kind not in _warm and not variant.is_cached():
                _compiling.set()
                if CACHE_FOLDER and threading.current_thread() is not threading.main_thread():
                    _compile_in_child(kind)
            variant.compile()
        finally:
            _compiling.clear()
        _warm.add(kind)


def _compile_in_child(kind: tuple[bool, bool]) -> None:
    """Compiling holds the GIL, which would stall the page. If the child fails, the caller compiles."""
    command = [sys.executable, "-P", "-c", _CHILD, str(Path(__file__).parents[2]), *map(str, kind)]
    with contextlib.suppress(OSError):
        subprocess.run(command, capture_output=True)
