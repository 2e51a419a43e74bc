"""PLINK 1 binary sets. Decoded from a stream, so that uploads and gzipped sets need no copy on disk."""

import csv
import io

import numpy as np
import pandas as pd

from ess_core.data.files import InputFile, ReportProgress
from ess_core.data.layout.choosing import plink_ids
from ess_core.data.marker_map import make_map
from ess_core.data.parsing.streams import HEAD_BYTES, head_of, open_stream, text_encoding
from ess_core.data.readers.contents import Contents
from ess_core.data.table import NO_CALL, Matrix, Table, distinct
from ess_core.support.arrays import chunks
from ess_core.support.errors import InputError
from ess_core.support.limits import check_room

MAGIC = b"\x6c\x1b"
_MARKER_MAJOR = b"\x01"
# Each byte holds four samples, the first in its lowest two bits. The values count the .bim's first allele.
_DOSAGE = np.array([2, NO_CALL, 1, 0], dtype=np.int8)
_FOUR_DOSAGES = _DOSAGE[(np.arange(256)[:, None] >> np.arange(0, 8, 2)) & 3].view(np.uint32)[:, 0]


def read_plink(bed: InputFile, bim: InputFile, fam: InputFile, progress: ReportProgress) -> Contents:
    samples, markers = _columns(fam, 5), _columns(bim, 6)
    ids = plink_ids(samples[0].to_numpy(), samples[1].to_numpy())
    check_room(bed.label, len(ids) * len(markers), 5)
    unnamed = markers[1] == "."
    markers.loc[unnamed, 1] = markers[0][unnamed] + ":" + markers[3][unnamed]
    names, notes = distinct(markers[1].to_numpy(), "marker names")
    centimorgans, base_pairs = (pd.to_numeric(markers[column], errors="coerce") for column in (2, 3))
    table = Table(
        bed.label,
        names,
        ids,
        _dosages(bed, len(ids), len(names), progress),
        alleles=markers[4].to_numpy(),
        marker_map=make_map(names, markers[0], base_pairs, "bp")
        if base_pairs.any()
        else make_map(names, markers[0], centimorgans, "cM"),
    )
    measured = samples.iloc[:, 4:].apply(pd.to_numeric, errors="coerce")
    return Contents("plink", markers=(table,), traits=pedigree_traits(fam.label, ids, measured), notes=notes)


def pedigree_traits(source: str, ids: pd.Index, columns: pd.DataFrame) -> tuple[Table, ...]:
    """The phenotypes and then sex, from columns of sex and then phenotypes. Empty ones are dropped."""
    sex, *phenotypes = columns.to_numpy(dtype=float, copy=True).T
    traits = {}
    for number, values in enumerate(phenotypes, start=1):
        values[values == -9] = np.nan
        if set(values[~np.isnan(values)]) == {0, 1, 2}:  # control, case, and 0 for unknown
            values[values == 0] = np.nan
        if len(set(values[~np.isnan(values)])) > 1:
            traits["PHENOTYPE" if len(phenotypes) == 1 else f"PHENOTYPE{number}"] = values
    text = {}
    if {1, 2} <= set(sex):
        traits["SEX"] = sex
        text["SEX"] = pd.Categorical(pd.Series(sex).map({1: "male", 2: "female"}))
    if not traits:
        return ()
    return (Table(source, pd.Index(list(traits), dtype=object), ids, np.array(list(traits.values())), text),)


def _columns(file: InputFile, least: int) -> pd.DataFrame:
    encoding, _ = text_encoding(file, head_of(file))
    with open_stream(file) as stream:
        try:
            frame = pd.read_csv(
                io.BufferedReader(stream, HEAD_BYTES),
                sep=r"\s+",
                header=None,
                dtype=object,
                na_filter=False,
                quoting=csv.QUOTE_NONE,
                encoding=encoding,
                encoding_errors="replace",
            )
        except pd.errors.ParserError as error:
            raise InputError(f"{file.label} has rows of different widths: {str(error).strip()}") from None
    short = np.flatnonzero(frame.iloc[:, -1] == "")
    if frame.shape[1] < least or len(short):
        row = short[0] + 1 if len(short) else 1
        raise InputError(f"{file.label}, row {row} has too few columns. The file may be cut short.")
    return frame


def _dosages(bed: InputFile, samples: int, markers: int, progress: ReportProgress) -> Matrix:
    width = -(-samples // 4)
    expected = f"{samples:,} samples and {markers:,} markers, as in its .fam and .bim"
    values = np.empty((markers, width), dtype=np.uint32)
    with open_stream(bed, progress) as stream:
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
            values[part] = _FOUR_DOSAGES[packed].reshape(-1, width)
        if reader.read(1):
            raise InputError(f"{bed.label} is too large for {expected}. The three are not one set.")
    return values.view(np.int8)[:, :samples]
