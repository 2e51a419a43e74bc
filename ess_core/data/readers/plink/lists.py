"""The lists of samples (.fam, .psam) and of markers (.bim, .pvar, .map) that go with PLINK's genotypes."""

import csv
import io
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ess_core.data.files import Format, InputFile
from ess_core.data.marker_map import plink_map
from ess_core.data.meaning.codes import PLINK_MISSING, is_case_control, is_declared_code
from ess_core.data.parsing.streams import HEAD_BYTES, open_stream, text_head
from ess_core.data.readers.contents import Contents
from ess_core.data.table import Matrix, Pedigree, Strings, Table, distinct
from ess_core.support.arrays import Floats
from ess_core.support.errors import InputError
from ess_core.support.wording import count, some

_SEXES = {"1": "male", "M": "male", "2": "female", "F": "female"}
_NO_VALUE = ("NA", "NAN", "NONE", ".", "")


class SampleList(NamedTuple):
    pedigree: Pedigree
    traits: tuple[Table, ...]


class MarkerList(NamedTuple):
    names: pd.Index
    alleles: Strings | None  # the counted ones
    marker_map: pd.DataFrame | None
    notes: tuple[str, ...] = ()
    other_alleles: Strings | None = None


def read_samples(file: InputFile) -> SampleList:
    frame = _columns(file, 5)
    if "IID" not in frame:
        return samples_of(file.label, frame)
    families = frame["FID"].to_numpy() if "FID" in frame else np.full(len(frame), "0", dtype=object)
    pedigree = Pedigree(families, frame["IID"].to_numpy())
    phenotypes = frame.drop(columns=["FID", "IID", "SID", "PAT", "MAT", "SEX"], errors="ignore")
    return SampleList(pedigree, _traits(file.label, pedigree, frame.get("SEX"), phenotypes))


def samples_of(source: str, frame: pd.DataFrame) -> SampleList:
    """Read samples from the columns of a .fam: family, individual, father, mother, sex and phenotypes."""
    pedigree, phenotypes = Pedigree(*frame.iloc[:, :2].to_numpy(dtype=object).T), frame.iloc[:, 5:]
    names = (
        ["PHENOTYPE"]
        if phenotypes.shape[1] == 1
        else [f"PHENOTYPE{j + 1}" for j in range(phenotypes.shape[1])]
    )
    return SampleList(
        pedigree, _traits(source, pedigree, frame.iloc[:, 4], phenotypes.set_axis(names, axis=1))
    )


def read_markers(file: InputFile, least: int) -> MarkerList:
    """Read a list of markers.

    `least` is the number of columns that the file must have if it has no header.
    """
    frame = _columns(file, least)
    if "CHROM" in frame:
        if lacking := [name for name in ("POS", "ID", "ALT") if name not in frame]:
            raise InputError(f"{file.label} lacks the column {lacking[0]}.")
        frame = frame.assign(CM=frame.get("CM", "0"), REF=frame.get("REF", ""))
        return markers_of(frame[["CHROM", "ID", "CM", "POS", "ALT", "REF"]])
    if frame.shape[1] in (3, 5):  # A .map, a .bim and a .pvar may leave out the centimorgans.
        frame.insert(2, "CM", "0")
    return markers_of(frame)


def markers_of(frame: pd.DataFrame) -> MarkerList:
    """Read markers from the columns of a .bim: chromosome, name, centimorgans, base pairs and any alleles."""
    chromosomes, given, genetic, physical = (frame.iloc[:, place] for place in range(4))
    unnamed = given == "."
    names, notes = distinct(
        given.mask(unnamed, chromosomes[unnamed] + ":" + physical[unnamed]).tolist(), "marker names"
    )
    places = plink_map(names, chromosomes, _numbers(genetic), _numbers(physical))
    unknown = names[(places["position"].isna() | (places["chromosome"] == "")).to_numpy()]
    if 0 < len(unknown) < len(names):
        notes += (f"The position of {count(len(unknown), 'marker')} is unknown: {some(unknown)}.",)
    counted, other = (
        frame.iloc[:, at].to_numpy(dtype=object) if frame.shape[1] > at else None for at in (4, 5)
    )
    return MarkerList(names, counted, places, notes, other)


def contents_of(
    kind: Format, source: str, samples: SampleList, markers: MarkerList, doses: Matrix
) -> Contents:
    pedigree = samples.pedigree
    table = Table(source, markers.names, pedigree.ids, doses, alleles=markers.alleles, pedigree=pedigree)
    notes = (*markers.notes, *(note for traits in samples.traits for note in traits.notes))
    table = replace(table, marker_map=markers.marker_map, ploidy=2, other_alleles=markers.other_alleles)
    return Contents(kind, markers=(table,), traits=samples.traits, notes=notes)


def _numbers(cells: pd.Series) -> Floats:
    try:
        return np.fromiter(map(float, cells.tolist()), dtype=float)  # several times as quick as pandas
    except ValueError:
        return pd.to_numeric(cells, errors="coerce").to_numpy(dtype=float, copy=True)


def _traits(
    source: str, pedigree: Pedigree, sex: pd.Series | None, phenotypes: pd.DataFrame
) -> tuple[Table, ...]:
    """The phenotypes and then sex. Those that are the same for all, as empty ones are, are dropped."""
    traits, text, statuses = {}, {}, []
    for name, cells in phenotypes.items():
        values = _numbers(cells)
        words = cells.where(np.isnan(values) & ~cells.str.upper().isin(_NO_VALUE))
        values[np.isinf(values)] = np.nan
        if is_declared_code(PLINK_MISSING, values):
            values[values == PLINK_MISSING] = np.nan
        if is_case_control(values):
            values[values == 0] = np.nan
            statuses.append(str(name))
        if np.isnan(values).all() and words.nunique() > 1:
            traits[str(name)], text[str(name)] = values, pd.Categorical(words)
        elif len(set(values[~np.isnan(values)])) > 1:
            traits[str(name)] = values
    if sex is not None and (sexes := sex.str.upper().map(_SEXES)).nunique() == 2:
        traits["SEX"], text["SEX"] = (
            pd.to_numeric(sex, errors="coerce").to_numpy(dtype=float),
            pd.Categorical(sexes),
        )
    if not traits:
        return ()
    notes = (f"Read 0 as missing in {some(statuses)}, beside 1 (control) and 2 (case).",) if statuses else ()
    names, values = pd.Index(list(traits), dtype=object), np.array(list(traits.values()))
    return (Table(source, names, pedigree.ids, values, text, notes=notes, pedigree=pedigree),)


def _columns(file: InputFile, least: int) -> pd.DataFrame:
    """Read the columns as text. PLINK 2's header is the last of the lines that begin with #."""
    with open_stream(file) as stream:
        above, first = [], ""
        for first in stream.lines():
            if not first.startswith("#"):
                break
            above.append(first)
    titles = above[-1][1:].split() if above and above[-1].startswith(("#FID", "#IID", "#CHROM")) else None
    # Between tabs a cell may hold spaces. But PLINK 2 takes any mixture of the two.
    is_tabbed = titles is not None and min(above[-1].count("\t"), first.count("\t")) >= len(titles) - 1 > 0
    with open_stream(file) as stream:
        try:
            frame = pd.read_csv(
                io.BufferedReader(stream, HEAD_BYTES),
                sep="\t" if is_tabbed else r"\s+",
                header=None,
                skiprows=len(above),
                dtype=object,
                na_filter=False,
                quoting=csv.QUOTE_NONE,
                encoding=text_head(file).encoding,
                encoding_errors="replace",
            )
        except pd.errors.ParserError as error:
            raise InputError(f"{file.label} has rows of different widths: {str(error).strip()}") from None
        except pd.errors.EmptyDataError:
            raise InputError(f"{file.label} has no rows of data.") from None
    short = np.flatnonzero(frame.iloc[:, -1] == "")
    if frame.shape[1] < (len(titles) if titles else least) or len(short):
        row = len(above) + (short[0] + 1 if len(short) else 1)
        raise InputError(f"{file.label}, row {row} has too few columns. The file may be cut short.")
    return frame.iloc[:, : len(titles)].set_axis(distinct(titles, "")[0], axis=1) if titles else frame
