"""VCF: each site becomes the number of alleles that are not the reference."""

import re
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import pandas as pd

from ess_core.data.files import InputFile, ReportProgress
from ess_core.data.marker_map import make_map
from ess_core.data.parsing.growing import GrowingMatrix
from ess_core.data.parsing.streams import open_stream
from ess_core.data.readers.contents import Contents
from ess_core.data.table import NO_CALL, Matrix, Table, distinct
from ess_core.support.arrays import CHUNK_CELLS
from ess_core.support.errors import InputError
from ess_core.support.wording import count, shorten

_FIXED = 9
_AFTER_GENOTYPE = re.compile(r":[^\t]*")
# An allele's character as 0, 1 or, for no call, a value that no sum of two calls reaches.
_UNCALLED = 4
_IS_ALTERNATE = bytes.maketrans(b"0123456789.", bytes([0, *[1] * 9, _UNCALLED]))
_DOSAGE_OF_SUM = np.array([0, 1, 2, *[NO_CALL] * 6], dtype=np.int8)


def is_vcf(head: str) -> bool:
    return (
        head.lstrip("\ufeff").startswith(("##fileformat=VCF", "#CHROM\tPOS\tID\tREF"))
        or "\n#CHROM\tPOS" in head
    )


def read_vcf(file: InputFile, encoding: str, progress: ReportProgress) -> Contents:
    source = file.label
    sites: list[tuple[str, str, int, str]] = []
    with open_stream(file, progress) as stream:
        lines = enumerate(stream.lines(encoding), start=1)
        ids = _sample_ids(source, lines)
        matrix = GrowingMatrix(source, len(ids), stream.fraction)
        pending: list[Matrix] = []
        for number, line in lines:
            if not line.strip() or line.startswith("#"):
                continue
            fields = line.rstrip().split("\t", _FIXED)
            try:
                if len(fields) <= _FIXED or fields[-1].count("\t") != len(ids) - 1:
                    raise ValueError(f"it lacks a call for each of {count(len(ids), 'sample')}")
                pending.append(_dosages(fields[8].split(":"), fields[-1], len(ids)))
                name = f"{fields[0]}:{fields[1]}" if fields[2] == "." else fields[2]
                sites.append((name, fields[0], int(fields[1]), fields[4]))
            except ValueError as error:
                cut = "" if line.endswith("\n") else " The file seems to be cut short."
                raise InputError(f"{source}, row {number} cannot be read: {error}.{cut}") from None
            if len(pending) * len(ids) >= CHUNK_CELLS:
                _flush(pending, matrix)
        _flush(pending, matrix)
    if not sites:
        raise InputError(f"{source} has a header but no sites.")
    given, chromosomes, positions, alternates = zip(*sites, strict=True)
    names, notes = distinct(given, "site names")
    if several := sum("," in alleles for alleles in alternates):
        notes += (f"At {count(several, 'site')} with several alternate alleles, these are counted together.",)
    alleles, places = np.array(alternates, dtype=object), make_map(names, chromosomes, positions, "bp")
    table = Table(source, names, ids, matrix.finish(), alleles=alleles, marker_map=places)
    return Contents("vcf", markers=(table,), notes=notes)


def _sample_ids(source: str, lines: Iterator[tuple[int, str]]) -> pd.Index:
    for _, line in lines:
        if line.startswith("#CHROM"):
            if ids := line.rstrip().split("\t")[_FIXED:]:
                return pd.Index(ids, dtype=object)
            raise InputError(f"{source} has no samples: it lists sites without genotypes.")
        if line.strip() and not line.startswith("#"):
            break
    raise InputError(f"{source} has no #CHROM line, so it is cut short or is not a VCF.", "format")


def _flush(pending: list[Matrix], matrix: GrowingMatrix) -> None:
    if pending:
        block = np.array(pending)
        matrix.append(block if block.dtype == np.int8 else np.where(block == NO_CALL, np.nan, block))
        pending.clear()


def _dosages(keys: list[str], calls: str, samples: int) -> Matrix:
    if keys[0] != "GT":
        if "DS" not in keys:
            raise ValueError("it has neither genotypes (GT) nor dosages (DS)")
        given = ([*call.split(":"), *"." * len(keys)][keys.index("DS")] for call in calls.split("\t"))
        return np.array([np.nan if "." in ds.split(",") else sum(map(float, ds.split(","))) for ds in given])
    if len(keys) > 1:
        calls = _AFTER_GENOTYPE.sub("", calls)
    text = calls.encode()
    # Nearly every line is diploid with one-digit alleles, so that its calls lie at fixed places.
    if len(text) == 4 * samples - 1 and not text[1::4].translate(None, b"/|"):
        alleles = text[::2]
        if not alleles.translate(None, b"0123456789."):
            copies = np.frombuffer(alleles.translate(_IS_ALTERNATE), dtype=np.uint8)
            return _DOSAGE_OF_SUM[copies[::2] + copies[1::2]]
    return np.fromiter(map(_dosage, calls.split("\t")), dtype=np.int8, count=samples)


@lru_cache(maxsize=4096)
def _dosage(call: str) -> int:
    """A haploid call counts as homozygous, as in PLINK."""
    alleles = re.split(r"[/|]", call.lstrip("/|"))
    if "." in alleles:
        return NO_CALL
    if not all(allele.isdecimal() for allele in alleles) or len(alleles) > 100:
        raise ValueError(f"{shorten(call)!r} is not a genotype")
    return sum(int(allele) > 0 for allele in alleles) * (2 if len(alleles) == 1 else 1)
