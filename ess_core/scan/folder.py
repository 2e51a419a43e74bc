"""The files of a scan's folder, and who may write to them."""

import errno
import json
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from ess_core.data.study import Study
from ess_core.scan.study_storage import pack_study, unpack_study
from ess_core.support.archive import MANIFEST as DESCRIPTION
from ess_core.support.archive import read_arrays, write_archive
from ess_core.support.atomic import replacing
from ess_core.support.errors import InputError

if TYPE_CHECKING:
    from filelock import BaseFileLock

MANIFEST = "scan.json"
DATA = "data.zip"
JOURNAL = "finished.jsonl"
TRAITS = "traits.csv"
SIGNALS = "signals.csv"
LOCK = ".lock"
LOCK_HOLDER = ".lock-holder"
# These two go into the folder of a single run.
PERMUTATIONS = "permutations.csv"
PERMUTATION_JOURNAL = ".permutations-{}.jsonl"  # with the digest of the analysis

# In an order of removal that leaves, at every moment, no result without the manifest that it belongs to.
SCAN_FILES = (TRAITS, SIGNALS, JOURNAL, DATA, MANIFEST)

_NO_SYSTEM_LOCK = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other scans out of the folder, which is made if need be."""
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


def _acquire(folder: Path) -> "BaseFileLock":
    """The system frees its own lock when the holder dies. Some network file systems have no such lock.

    There a file names the holder instead, and only the holder's computer can tell whether it has died.
    """
    from filelock import FileLock, SoftFileLock, Timeout  # A single run needs this module only for its names.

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
        raise InputError(f"Another scan is running in {folder}{advice}", "folder") from None
    return lock


def write_study(study: Study, path: Path) -> None:
    with replacing(path, durable=True) as file:
        write_archive(file, *pack_study(study))


def read_stored_study(path: Path) -> Study:
    try:
        with zipfile.ZipFile(path) as archive:
            described = json.loads(archive.read(DESCRIPTION))  # it names every marker, so it may be long
            arrays = read_arrays(archive, described["arrays"], str(path), path.stat().st_size)
        return unpack_study(described, arrays)
    except InputError:
        raise
    except (OSError, EOFError, zipfile.BadZipFile, zlib.error, LookupError, TypeError, ValueError) as error:
        raise InputError(
            f"{path} is missing or damaged ({error}). Run the scan's command again to restore it.", "folder"
        ) from error
