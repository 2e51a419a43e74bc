"""Compile the kernel, or load it from the cache."""

import contextlib
import subprocess
import sys
import threading
from pathlib import Path

from ess_core.model.likelihoods.normal import NormalLikelihood
from ess_core.model.target import Target

_lock = threading.Lock()
_compiling = threading.Event()
_warm: set[tuple[str, str]] = set()
_USUAL = ("independent samples", NormalLikelihood(dof=1, q=1).kind)

_CHILD = (
    "import sys; sys.path.insert(0, sys.argv[1]); from ess_core.kernel.variants import variant_for; "
    "variant_for(*sys.argv[2:]).compile()"
)


def is_compiling() -> bool:
    """True only in the long wait of a first use, and not while cached code loads."""
    return _compiling.is_set()


def warm_up(target: Target | None = None) -> None:
    """Block until the kernel is ready for such a target: by default, one response without kinship.

    It is safe to call from several threads.
    """
    kind = _USUAL if target is None else target.variant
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


def _compile_in_child(kind: tuple[str, str]) -> None:
    """Compiling holds the GIL, which would stall the page. If the child fails, the caller compiles."""
    command = [sys.executable, "-P", "-c", _CHILD, str(Path(__file__).parents[2]), *kind]
    with contextlib.suppress(OSError):
        subprocess.run(command, capture_output=True)
