"""The container of a .ess file: a zip archive of one JSON manifest and numeric .npy arrays."""

import json
import math
import zipfile
from collections.abc import Mapping
from typing import IO, Any

import numpy as np

from ess_core.support.errors import InputError
from ess_core.support.limits import (
    MAX_PACKING_RATIO,
    MAX_UNPACKED_BYTES,
    check_size,
    free_memory,
    size_in_words,
)

MANIFEST = "manifest.json"
MAX_MANIFEST_BYTES = 10**7
LARGEST_COMPRESSED = 64 * 10**6  # beyond this, compression would hold up a checkpoint
_HARMLESS_BYTES = 10**8
_HEADER_READERS = {(1, 0): np.lib.format.read_array_header_1_0, (2, 0): np.lib.format.read_array_header_2_0}


def write_archive(file: IO[bytes], manifest: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> None:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(MANIFEST, json.dumps({**manifest, "arrays": list(arrays)}, indent=1))
        for name, array in arrays.items():
            is_large = array.nbytes > LARGEST_COMPRESSED
            archive.compression = zipfile.ZIP_STORED if is_large else zipfile.ZIP_DEFLATED
            with archive.open(f"{name}.npy", "w", force_zip64=is_large) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)


def read_manifest(archive: zipfile.ZipFile) -> Any:
    with _open(archive, archive.getinfo(MANIFEST)) as file:
        return json.loads(file.read(MAX_MANIFEST_BYTES))


def read_arrays(
    archive: zipfile.ZipFile, names: list[str], label: str, packed_bytes: int
) -> dict[str, np.ndarray]:
    """Read the named arrays. Their sizes are checked before anything is allocated.

    `names` comes from the manifest, because no checksum guards the archive's own directory.
    """
    members = [archive.getinfo(f"{name}.npy") for name in dict.fromkeys(names)]
    size = sum(member.file_size for member in members)
    if size > _HARMLESS_BYTES:
        check_size(f"Unpacked, {label}", size, min(MAX_UNPACKED_BYTES, packed_bytes * MAX_PACKING_RATIO))
        if size > (free := free_memory()):
            raise InputError(
                f"{label} needs {size_in_words(size)} of memory, but only {size_in_words(free)} is free."
            )
    return {member.filename.removesuffix(".npy"): _read_array(archive, member) for member in members}


def _read_array(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> np.ndarray:
    with _open(archive, member) as file:
        shape, _, dtype = _HEADER_READERS[np.lib.format.read_magic(file)](file)
        if dtype.kind not in "biuf" or file.tell() + math.prod(shape) * dtype.itemsize != member.file_size:
            raise ValueError(f"{member.filename} does not hold the numbers that it announces")
        file.seek(0)
        return np.lib.format.read_array(file, allow_pickle=False)


def _open(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    """zipfile unpacks the other methods without a bound on each step."""
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile(f"{member.filename} is packed in an unknown way")
    return archive.open(member)
