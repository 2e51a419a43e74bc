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
_has_rare_moves: dict[tuple[str, str], bool] = {}  # for each variant that is ready
_USUAL = ("independent samples", NormalLikelihood(dof=1, q=1).kind)

_CHILD = (
    "import sys; sys.path.insert(0, sys.argv[1]); from ess_core.kernel.variants import variant_for; "
    "variant_for(*sys.argv[2:4]).compile(sys.argv[4] == 'True')"
)


def is_compiling() -> bool:
    """True only in the long wait of a first use, and not while cached code loads."""
    return _compiling.is_set()


def warm_up(target: Target | None = None, with_rare_moves: bool = False) -> bool:
    """Block until the kernel is ready for such a target: by default, one response without kinship.

    Returns whether it has the rare moves, as it does once any run has needed them. It is safe to call from
    several threads.
    """
    kind = _USUAL if target is None else target.variant
    if not _is_warm(kind, with_rare_moves):
        with _lock:
            if not _is_warm(kind, with_rare_moves):
                _compile(kind, with_rare_moves)
    return _has_rare_moves[kind]


def _is_warm(kind: tuple[str, str], with_rare_moves: bool) -> bool:
    return kind in _has_rare_moves and _has_rare_moves[kind] >= with_rare_moves


def _compile(kind: tuple[str, str], with_rare_moves: bool) -> None:
    # numba is slow to import, and a page or a saved run can be shown without it.
    from ess_core.kernel.runtime.cache import CACHE_FOLDER
    from ess_core.kernel.variants import variant_for

    variant = variant_for(*kind)
    with_rare_moves = with_rare_moves or variant.is_cached(True)
    try:
        if not variant.is_cached(with_rare_moves):
            _compiling.set()
            if CACHE_FOLDER and threading.current_thread() is not threading.main_thread():
                _compile_in_child(kind, with_rare_moves)
        variant.compile(with_rare_moves)
    finally:
        _compiling.clear()
    _has_rare_moves[kind] = with_rare_moves


def _compile_in_child(kind: tuple[str, str], with_rare_moves: bool) -> None:
    """Compiling holds the GIL, which would stall the page. If the child fails, the caller compiles."""
    command = [
        sys.executable,
        "-P",
        "-c",
        _CHILD,
        str(Path(__file__).parents[2]),
        *kind,
        str(with_rare_moves),
    ]
    with contextlib.suppress(OSError):
        subprocess.run(command, capture_output=True)
