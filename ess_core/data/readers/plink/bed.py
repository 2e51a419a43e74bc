"""PLINK 1 binary sets. Decoded from a stream, so that uploads and gzipped sets need no copy on disk."""

import io

import numpy as np

from ess_core.data.files import InputFile, ReportProgress
from ess_core.data.parsing.streams import HEAD_BYTES, open_stream
from ess_core.data.readers.contents import Contents
from ess_core.data.readers.plink.lists import contents_of, read_markers, read_samples
from ess_core.data.table import NO_CALL, Matrix
from ess_core.support.arrays import chunks
from ess_core.support.errors import InputError
from ess_core.support.limits import check_room

MAGIC = b"\x6c\x1b"
_MARKER_MAJOR = b"\x01"
# Each byte holds four samples, the first in its lowest two bits. The values count the .bim's first allele.
_DOSAGE = np.array([2, NO_CALL, 1, 0], dtype=np.int8)
_FOUR_DOSAGES = _DOSAGE[(np.arange(256)[:, None] >> np.arange(0, 8, 2)) & 3].view(np.uint32)[:, 0]


def read_bed(bed: InputFile, bim: InputFile, fam: InputFile, progress: ReportProgress) -> Contents:
    samples, markers = read_samples(fam), read_markers(bim, 5)
    n, p = len(samples.pedigree.individuals), len(markers.names)
    check_room(bed.label, n * p, 5)
    return contents_of("plink", bed.label, samples, markers, _dosages(bed, n, p, progress))


def _dosages(bed: InputFile, samples: int, markers: int, progress: ReportProgress) -> Matrix:
    width = -(-samples // 4)
    expected = f"{samples:,} samples and {markers:,} markers, as in its .fam and .bim"
    values = np.empty((markers, width), dtype=np.uint32)
    with open_stream(bed, progress) as stream:
        stream.expect(3 + values.size)
        reader = io.BufferedReader(stream, HEAD_BYTES)
        start = reader.read(3)
        if not start.startswith(MAGIC):
            raise InputError(
                f"{bed.label} is not a PLINK .bed file: it does not begin as one does.", "format"
            )
        if start[2:] not in (_MARKER_MAJOR, b""):
            raise InputError(f"{bed.label} is not in PLINK 1's usual order. Write it again with --make-bed.")
        for part in chunks(markers, width):
            packed = np.frombuffer(reader.read(values[part].size), dtype=np.uint8)
            if packed.size < values[part].size:
                raise InputError(f"{bed.label} is cut short: it is too small for {expected}.")
            values[part] = _FOUR_DOSAGES.take(packed).reshape(-1, width)
        if reader.read(1):
            raise InputError(f"{bed.label} is too large for {expected}. The three are not one set.")
    return values.view(np.int8)[:, :samples]
