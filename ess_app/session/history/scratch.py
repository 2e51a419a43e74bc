"""A temporary folder for the scans that a server does not keep. They hold genotypes, so none may linger."""

import math
import shutil
import tempfile
import weakref
from contextlib import suppress
from pathlib import Path

from filelock import FileLock

from ess_app.session.history.folder import HistoryFolder

MAX_TEMPORARY_SCANS = 20
_PREFIX = "ess-scan-"
_IN_USE = "in-use.lock"


class ScratchFolder(HistoryFolder):
    """A history folder that is deleted by `remove`, when nothing refers to it, or when the server ends."""

    def __init__(self) -> None:
        super().__init__(Path(tempfile.mkdtemp(prefix=_PREFIX)), math.inf, MAX_TEMPORARY_SCANS)
        lock = FileLock(self.path / _IN_USE, thread_local=False)
        lock.acquire()
        self.remove = weakref.finalize(self, _remove, self.path, lock)


def remove_abandoned_scratch() -> None:
    """Delete the scratch folders of servers that were killed. The system has freed their locks."""
    for path in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*/{_IN_USE}"):
        with suppress(OSError):  # It is in use, or another user's.
            lock = FileLock(path, blocking=False)
            lock.acquire()
            _remove(path.parent, lock)


def _remove(folder: Path, lock: FileLock) -> None:
    lock.release()
    shutil.rmtree(folder, ignore_errors=True)
