"""Keep machine code on disk between runs. A fault of the cache costs a compilation, and never a run.

numba's own cache misses a changed callee, and raises on a full disk or a damaged file.
"""

import hashlib
import os
import pickle
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numba
import platformdirs
from numba.core.caching import NullCache
from numba.core.codegen import get_host_cpu_features
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from ess_core.support.atomic import replacing
from ess_core.support.errors import InputError

_CHECKSUM_BYTES = hashlib.sha256().digest_size


def cache_folder() -> Path | None:
    """A folder for exactly this source and this processor, or None if it cannot be written to.

    Machines that share a home folder may differ in the instructions that they can run.
    """
    config: Any = numba.config
    processor = config.CPU_NAME or llvm.get_host_cpu_name()
    features = config.CPU_FEATURES or get_host_cpu_features()
    versions = (
        f"{numba.__version__} {sys.version} {llvm.get_process_triple()} {features} {config.BOUNDSCHECK}"
    )
    digest = hashlib.sha256(versions.encode())
    for source in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(source.read_bytes())
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("ess-explorer")
    folder = Path(base) / f"kernel-{processor}-{digest.hexdigest()[:16]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


CACHE_FOLDER = cache_folder()


class CodeCache(NullCache):
    """The cache of one function. Each signature has a file, which begins with a checksum of the rest."""

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        self._name, self._folder = function.__name__, folder

    def holds(self, signature: Any) -> bool:
        return self._read(signature) is not None

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        content = self._read(signature)
        return content and CompileResult._rebuild(target_context, *pickle.loads(content))

    def save_overload(self, signature: Any, result: Any) -> None:
        content = dumps(result._reduce())
        with suppress(InputError), replacing(self._path(signature)) as file:
            file.write(hashlib.sha256(content).digest() + content)

    def _read(self, signature: Any) -> bytes | None:
        try:
            stored = self._path(signature).read_bytes()
        except OSError:
            return None
        checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        return content if hashlib.sha256(content).digest() == checksum else None

    def _path(self, signature: Any) -> Path:
        return self._folder / f"{self._name}-{hashlib.sha256(str(signature).encode()).hexdigest()[:8]}.code"
