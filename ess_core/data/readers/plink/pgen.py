"""PLINK 2's .pgen, through its own library. Each alternate allele of a site is a predictor."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from ess_core.data.files import InputFile, ReportProgress
from ess_core.data.genotypes.alternates import named_by_allele
from ess_core.data.parsing.growing import GrowingMatrix
from ess_core.data.parsing.streams import open_packed, open_stream
from ess_core.data.readers.contents import Contents
from ess_core.data.readers.plink.bed import MAGIC
from ess_core.data.readers.plink.lists import MarkerList, contents_of, read_markers, read_samples
from ess_core.support.arrays import Floats, Ints, chunks
from ess_core.support.errors import InputError
from ess_core.support.limits import check_room


def read_pgen(pgen: InputFile, pvar: InputFile, psam: InputFile, progress: ReportProgress) -> Contents:
    try:
        import pgenlib
    except ImportError:
        raise InputError(
            f"{pgen.label} is PLINK 2's format, which needs the package pgenlib (pip install pgenlib). Or "
            f"convert it: plink2 --pfile {Path(pgen.label).stem} --make-bed."
        ) from None
    samples, markers = read_samples(psam), read_markers(pvar, 5)
    n, p = len(samples.pedigree.ids), len(markers.names)
    check_room(pgen.label, n * p, 5)
    assert markers.alleles is not None
    offsets = np.cumsum([0, *(alleles.count(",") + 2 for alleles in markers.alleles)], dtype=np.uintp)
    is_biallelic = bool(offsets[-1] == 2 * p)
    matrix = GrowingMatrix(pgen.label, n)
    try:
        with (
            _on_disk(pgen) as path,
            pgenlib.PgenReader(
                os.fsencode(path), n, p, allele_idx_offsets=None if is_biallelic else offsets
            ) as reader,
        ):
            for part in chunks(p, n):
                reference = np.empty((part.stop - part.start, n), dtype=np.float32)
                reader.read_dosages_range(part.start, part.stop, reference, allele_idx=0)
                doses = np.where(reference < 0, np.nan, 2 - reference)
                if not is_biallelic:
                    doses = _by_allele(reader, part.start, doses, np.diff(offsets)[part].astype(int) - 1)
                matrix.append(doses)
                progress(part.stop / p, f"Reading {pgen.label}")
    except RuntimeError as error:
        raise InputError(
            f"{pgen.label} cannot be read with the {n:,} samples of {psam.label} and the {p:,} markers of "
            f"{pvar.label}. It is damaged, or the three are not one set ({str(error).strip()})."
        ) from None
    return contents_of("plink-pgen", pgen.label, samples, _split(markers), matrix.finish())


def _by_allele(reader: Any, start: int, doses: Floats, alternates: Ints) -> Floats:
    """A row for each alternate allele of the sites from `start` on. Where there are several, from calls."""
    rows, calls = doses.repeat(alternates, axis=0), np.empty(doses.shape[1], dtype=np.int8)
    firsts = np.cumsum(alternates) - alternates
    for site in np.flatnonzero(alternates > 1).tolist():
        for allele in range(alternates[site]):
            reader.read(start + site, calls, allele_idx=allele + 1)
            rows[firsts[site] + allele] = np.where(calls < 0, np.nan, calls)
    return rows


def _split(markers: MarkerList) -> MarkerList:
    assert markers.alleles is not None and markers.marker_map is not None
    names, alleles, sites, notes = named_by_allele(markers.names, markers.alleles)
    others = None if markers.other_alleles is None else markers.other_alleles[sites]
    places = markers.marker_map.iloc[sites].set_axis(names)
    return MarkerList(names, alleles, places, (*markers.notes, *notes), others)


@contextmanager
def _on_disk(pgen: InputFile) -> Iterator[Path]:
    """The library reads only from a path, so an upload or a compressed file is copied to one."""
    with open_packed(pgen) as packed:
        is_plain = packed.read(len(MAGIC)) == MAGIC
    if is_plain and pgen.content is None:
        yield Path(pgen.name).expanduser()
        return
    with TemporaryDirectory() as folder:
        with open_stream(pgen) as stream, (Path(folder) / "set.pgen").open("wb") as copy:
            shutil.copyfileobj(stream, copy)
        yield Path(folder) / "set.pgen"
