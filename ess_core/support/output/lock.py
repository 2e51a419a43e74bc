"""Keep a second run or scan out of a folder that one is writing to."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import BaseFileLock, FileLock, SoftFileLock, Timeout

from ess_core.support.errors import InputError

LOCK = ".lock"
LOCK_HOLDER = ".lock-holder"

_NO_SYSTEM_LOCK = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)


class FolderBusy(InputError):
    """Another run or scan holds the folder's lock."""


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold the folder's lock, or raise `FolderBusy` at once. The folder is made if need be."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = _acquire(folder)
    except (FileExistsError, NotADirectoryError):
        raise InputError(f"{folder} cannot be a folder: a file is in the way.", "folder") from None
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}.", "folder") from None
    try:
        yield
    finally:
        lock.release()


def _acquire(folder: Path) -> BaseFileLock:
    """Take the system's lock, which it frees when the holder dies.

    Some network file systems have no such lock. There a file names the holder instead, and only the holder's
    computer can tell whether it has died.
    """
    lock: BaseFileLock = FileLock(folder / LOCK, blocking=False, fallback_to_soft=False)
    advice = ". Wait for it, or choose another folder."
    try:
        try:
            lock.acquire()
        except OSError as error:
            if error.errno not in _NO_SYSTEM_LOCK:
                raise
            lock = SoftFileLock(folder / LOCK_HOLDER, blocking=False)
            advice = (
                ", or one was killed on another computer: this file system cannot tell which. "
                f"If none is running, delete {folder / LOCK_HOLDER} and try again."
            )
            lock.acquire()
    except Timeout:
        raise FolderBusy(f"Another run or scan is writing to {folder}{advice}", "folder") from None
    return lock
