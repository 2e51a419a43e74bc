"""The files of a scan's folder, and who may write to them."""

import json
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from ess_core.data.study import Study
from ess_core.scan.study_storage import pack_study, unpack_study
from ess_core.support.archive import MANIFEST as DESCRIPTION
from ess_core.support.archive import read_arrays, write_archive
from ess_core.support.atomic import replacing
from ess_core.support.errors import InputError

MANIFEST = "scan.json"
DATA = "data.zip"
JOURNAL = "finished.jsonl"
TRAITS = "traits.csv"
SIGNALS = "signals.csv"
LOCK = ".lock"
# These two go into the folder of a single run.
PERMUTATIONS = "permutations.csv"
PERMUTATION_JOURNAL = ".permutations-{}.jsonl"  # with the digest of the analysis

# In an order of removal that leaves, at every moment, no result without the manifest that it belongs to.
SCAN_FILES = (TRAITS, SIGNALS, JOURNAL, DATA, MANIFEST)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The system releases the lock when its holder dies, so a kill leaves nothing to clear up."""
    lock = FileLock(folder / LOCK, blocking=False)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(
            f"Another scan is running in {folder}. Wait for it, or choose another folder.", "folder"
        ) from None
    except (FileExistsError, NotADirectoryError):
        raise InputError(f"{folder} cannot be a folder: a file is in the way.", "folder") from None
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}.", "folder") from None
    try:
        yield
    finally:
        lock.release()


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
