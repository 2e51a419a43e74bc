"""PLINK's .ped: a row for each sample, with six columns of pedigree and then two alleles for each marker."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ess_core.data.files import InputFile, ReportProgress
from ess_core.data.parsing.streams import open_stream
from ess_core.data.readers.contents import Contents
from ess_core.data.readers.plink.lists import MarkerList, contents_of, read_markers, samples_of
from ess_core.data.table import NO_CALL, Matrix, Strings
from ess_core.support.arrays import Ints, chunks
from ess_core.support.errors import InputError
from ess_core.support.limits import check_room
from ess_core.support.wording import count

_PEDIGREE = 6
_UNCALLED = list(b"0N.")
_BASES_IN_PAIRS = re.compile(r"(\S+\s+){4}(-9|[012])\s+\S+(\s+[ACGT0]){6}(\s|$)")
_ANY_ALLELES = re.compile(r"(\S+\s+){6}([A-Z0-9.*+-]+/?[A-Z0-9]*(\s+|$)){2}")


def is_ped(label: str, lines: list[str]) -> bool:
    """A file called .ped may also hold phenotypes alone, under a header."""
    first = next((line.strip() for line in lines if line.strip() and not line.startswith("#")), "")
    cells = first.split()[_PEDIGREE : _PEDIGREE + 200]
    if ".ped" in label.lower():
        has_titles = not re.fullmatch(r"-?\d|[MF]|NA", "".join(first.split()[4:5]))
        return (
            bool(_ANY_ALLELES.match(first)) and not has_titles and not re.search(r"\d\.\d", " ".join(cells))
        )
    is_bases = set(cells) <= set("ACGT0") and len(set(cells) - {"0"}) > 1
    return bool(_BASES_IN_PAIRS.match(first)) and is_bases and first.split()[2:4] in (["0"] * 2, ["-9"] * 2)


def read_ped(ped: InputFile, map_file: InputFile | None, progress: ReportProgress) -> Contents:
    """Read a .ped file.

    Each marker counts its minor allele, as PLINK does. Without a map, the markers are numbered.
    """
    markers = None if map_file is None else read_markers(map_file, 3)
    numbers = {chr(code): code for code in range(128)}  # of the alleles; longer ones are added as they come
    with open_stream(ped, progress) as stream:
        pedigree: list[list[str]] = []
        rows: list[Ints] = []
        for line, fields in _rows(stream.lines()):
            text = fields[_PEDIGREE] if len(fields) > _PEDIGREE else ""
            calls = _alleles(text, numbers, len(markers.names) if markers else None)
            expected = 2 * len(markers.names) if markers else len(rows[0]) if rows else len(calls) // 2 * 2
            if len(calls) != expected or not expected:
                raise InputError(
                    f"{ped.label}, row {line} has {count(len(calls), 'allele')} after its six columns of "
                    f"pedigree, where {map_file.label if map_file else 'the file'} calls for {expected:,}."
                )
            if len(rows) == 100:
                check_room(ped.label, int(50 * expected / max(stream.fraction(), 1e-9)), 7)
            pedigree.append(fields[:_PEDIGREE])
            rows.append(calls)
    if not rows:
        raise InputError(f"{ped.label} has no rows of data.")
    doses, counted = _doses(rows, np.array(list(numbers), dtype=object))
    if markers is None:
        note = "There is no .map of the same name, so the markers are named V1, V2 and so on."
        markers = MarkerList(
            pd.Index([f"V{j + 1}" for j in range(len(doses))], dtype=object), None, None, (note,)
        )
    samples = samples_of(ped.label, pd.DataFrame(pedigree, dtype=object))
    return contents_of("plink-ped", ped.label, samples, markers._replace(alleles=counted), doses)


def _rows(lines: Iterator[str]) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(lines, start=1):
        if line.strip() and not line.startswith("#"):
            yield number, line.strip().split(None, _PEDIGREE)


def _alleles(text: str, numbers: dict[str, int], markers: int | None) -> Ints:
    """Read one sample's alleles as numbers. A marker's two may be written together, as AG or A/G."""
    packed = text.encode().translate(None, b" \t/")
    gaps = len(text) - len(packed)
    is_compound = len(packed) == 2 * (gaps + 1) and set(map(len, text.split())) == {2}
    is_compound &= gaps + 1 != 2 * (markers or 0)  # Then each word is an allele, as in 10 12.
    if text.isascii() and (is_compound or (len(packed) == gaps + 1 and not re.search(r"[^ \t/]{2}", text))):
        return np.frombuffer(packed, dtype=np.uint8)
    alleles = text.replace("/", " ").split()
    return np.array([numbers.setdefault(allele, len(numbers)) for allele in alleles], dtype=np.int64)


def _doses(rows: list[Ints], alleles: Strings) -> tuple[Matrix, Strings]:
    """Copies of all but the commonest allele, and the names of those."""
    markers = len(rows[0]) // 2
    doses, counted = np.empty((markers, len(rows)), dtype=np.int8), np.empty(markers, dtype=object)
    for part in chunks(markers, len(rows) // 8):
        pairs = np.array([row[2 * part.start : 2 * part.stop] for row in rows]).reshape(len(rows), -1, 2)
        kinds = np.setdiff1d(np.flatnonzero(np.bincount(pairs.ravel())), _UNCALLED)
        copies = np.array([(pairs == kind).sum(axis=(0, 2)) for kind in kinds]).reshape(
            len(kinds), pairs.shape[1]
        )
        if not len(kinds):
            doses[part], counted[part] = NO_CALL, ""
            continue
        major = copies.argmax(axis=0)
        others = (pairs != kinds[major][:, None]).sum(axis=2, dtype=np.int8)
        doses[part] = np.where(np.isin(pairs, _UNCALLED).any(axis=2), NO_CALL, others).T
        copies[major, np.arange(len(major))] = 0
        counted[part] = [",".join(alleles[kinds[seen]]) for seen in (copies > 0).T]
    return doses, counted
