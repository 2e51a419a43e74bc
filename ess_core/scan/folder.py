"""The files of a scan's folder, and the study that it keeps."""

import json
import zipfile
import zlib
from pathlib import Path
from typing import BinaryIO

from ess_core.data.study import Study
from ess_core.scan.study_storage import pack_study, unpack_study
from ess_core.support.archive import MANIFEST as DESCRIPTION
from ess_core.support.archive import read_arrays, write_archive
from ess_core.support.errors import InputError

MANIFEST = "scan.json"
DATA = "data.zip"
JOURNAL = "finished.jsonl"
TRAITS = "traits.csv"
SIGNALS = "signals.csv"
GENES = "genes.csv"
FIGURE = "figures/scan.{}"  # with the suffix of its format
# These two go into the folder of a single run.
PERMUTATIONS = "permutations.csv"
PERMUTATION_JOURNAL = ".permutations-{}.jsonl"  # with the digest of the analysis

SCAN_FILES = (MANIFEST, DATA, JOURNAL, TRAITS, SIGNALS)
EXTRA_FILES = (GENES, *map(FIGURE.format, ("svg", "pdf", "png")))  # written only when asked for


def write_study(study: Study, file: BinaryIO) -> None:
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
