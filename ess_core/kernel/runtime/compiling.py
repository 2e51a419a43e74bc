"""The decorators that compile the kernel, and where the machine code is kept."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])

# Without the runtime nothing can allocate or count references: all memory belongs to Python objects.
_FLAGS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def _cache_folder() -> Path | None:
    """A folder for exactly this source, since numba misses a changed callee. None if it is not writable."""
    digest = hashlib.sha256(f"{numba.__version__} {sys.version} {__file__}".encode())
    for source in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(source.read_bytes())
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("ess-explorer")
    folder = Path(base) / f"kernel-{digest.hexdigest()[:16]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


CACHE_FOLDER = _cache_folder()


def entry_point(function: Function) -> Function:
    """For a function that Python calls. Its machine code, callees included, is cached on disk."""
    config: Any = numba.config
    usual, config.CACHE_DIR = config.CACHE_DIR, str(CACHE_FOLDER or "")
    try:
        return cast(Function, numba.njit(cache=CACHE_FOLDER is not None, **_FLAGS)(function))
    finally:
        config.CACHE_DIR = usual


def compiled(function: Function) -> Function:
    """For a function that only compiled code calls."""
    return _internal(function, fastmath=False)  # or it would inherit its caller's


def vectorised(function: Function) -> Function:
    """As `compiled`, but sums may be reordered and fused. Infinities keep their meaning."""
    return _internal(function, fastmath={"reassoc", "contract", "nsz"})


def inlined(function: Function) -> Function:
    """For a small function inside a loop that must vectorise."""
    return _internal(function, fastmath={"contract"}, forceinline=True)


def _internal(function: Function, **flags: Any) -> Function:
    # Not a dispatcher: that would compile again for each literal argument, and crash if Python called it.
    numba.extending.register_jitable(no_cpython_wrapper=True, **_FLAGS, **flags)(function)
    return function
