"""VCF: each site becomes the number of alleles that are not the reference."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from ess_core.data.files import InputFile, ReportProgress
from ess_core.data.marker_map import make_map
from ess_core.data.parsing.growing import GrowingMatrix
from ess_core.data.parsing.streams import open_stream
from ess_core.data.readers.contents import Contents
from ess_core.data.table import NO_CALL, Matrix, Table, as_floats, distinct
from ess_core.support.arrays import CHUNK_CELLS, Floats
from ess_core.support.errors import InputError
from ess_core.support.wording import count, shorten

_FIXED = 9
_AFTER_GENOTYPE = re.compile(r":[^\t]*")
# An allele's character as 0, 1 or, for no call, a value that no sum of two calls reaches.
_UNCALLED = 4
_IS_ALTERNATE = bytes.maketrans(b"0123456789.", bytes([0, *[1] * 9, _UNCALLED]))
_DOSAGE_OF_SUM = np.array([0, 1, 2, *[NO_CALL] * 6], dtype=np.int8)


@dataclass
class _Tally:
    """What the sites had besides plain diploid calls."""

    unused_doses: int = 0  # sites
    filled: int = 0  # calls
    ploidies: Counter[int] = field(default_factory=Counter)  # of each site's first call

    @property
    def ploidy(self) -> int:
        return max(2, self.ploidies.most_common(1)[0][0]) if self.ploidies else 2

    def notes(self) -> Iterator[str]:
        if self.unused_doses:
            yield (
                f"The genotypes (GT) are used, though {count(self.unused_doses, 'site')} also have imputed "
                "doses (DS). To use those, set the format (--format vcf-dosage)."
            )
        if self.filled:
            yield f"Where the genotype is missing, the dose (DS) is used: {count(self.filled, 'call')}."
        if self.ploidy > 2:
            yield f"The calls have {self.ploidy} alleles, so the doses run from 0 to {self.ploidy}."


def is_vcf(label: str, head: str) -> bool:
    """PLINK 2's list of markers has a VCF's header, and is a map."""
    has_header = head.lstrip("\ufeff").startswith(("##fileformat=VCF", "#CHROM\tPOS\tID\tREF"))
    return (has_header or "\n#CHROM\tPOS" in head) and ".pvar" not in label.lower()


def read_vcf(file: InputFile, progress: ReportProgress) -> Contents:
    source = file.label
    sites: list[tuple[str, str, int, str, str]] = []
    with open_stream(file, progress) as stream:
        lines = enumerate(stream.lines(), start=1)
        ids = _sample_ids(source, lines)
        matrix = GrowingMatrix(source, len(ids), stream.fraction)
        pending: list[Matrix] = []
        tally = _Tally()
        for number, line in lines:
            if not line.strip() or line.startswith("#"):
                continue
            fields = line.rstrip().split("\t", _FIXED)
            try:
                if len(fields) <= _FIXED or fields[-1].count("\t") != len(ids) - 1:
                    raise ValueError(f"it lacks a call for each of {count(len(ids), 'sample')}")
                keys = fields[8].split(":")
                pending.append(_site(keys, fields[-1], len(ids), file.format == "vcf-dosage", tally))
                name = f"{fields[0]}:{fields[1]}" if fields[2] == "." else fields[2]
                sites.append((name, fields[0], int(fields[1]), fields[4], fields[3]))
            except ValueError as error:
                cut = "" if line.endswith("\n") else " The file seems to be cut short."
                raise InputError(f"{source}, row {number} cannot be read: {error}.{cut}") from None
            if len(pending) * len(ids) >= CHUNK_CELLS:
                _flush(pending, matrix)
        _flush(pending, matrix)
    if not sites:
        raise InputError(f"{source} has a header but no sites.")
    given, chromosomes, positions, alternates, references = zip(*sites, strict=True)
    names, notes = distinct(given, "site names")
    if several := sum("," in alleles for alleles in alternates):
        notes += (f"At {count(several, 'site')} with several alternate alleles, these are counted together.",)
    alleles, places = np.array(alternates, dtype=object), make_map(names, chromosomes, positions, "bp")
    table = Table(
        source, names, ids, matrix.finish(), alleles=alleles, marker_map=places, ploidy=tally.ploidy
    )
    table = replace(table, other_alleles=np.array(references, dtype=object))
    return Contents(file.format or "vcf", markers=(table,), notes=(*notes, *tally.notes()))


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


def _site(keys: list[str], cells: str, samples: int, prefers_doses: bool, tally: _Tally) -> Matrix:
    """Whichever of the genotype and the dose is preferred, the other stands in where that is missing."""
    if keys[0] != "GT":
        if "DS" not in keys and "GP" not in keys:
            raise ValueError("it has neither genotypes (GT) nor doses (DS or GP)")
        return _imputed(keys, cells.split("\t"))
    calls = _AFTER_GENOTYPE.sub("", cells) if len(keys) > 1 else cells
    genotypes = _genotypes(calls, samples)
    if (first := calls.partition("\t")[0].lstrip("/|")) != ".":
        tally.ploidies[first.count("/") + first.count("|") + 1] += 1
    if "DS" not in keys and not (prefers_doses and "GP" in keys):
        return genotypes
    tally.unused_doses += not prefers_doses
    wanted = np.arange(samples) if prefers_doses else np.flatnonzero(genotypes == NO_CALL)
    if not len(wanted):
        return genotypes
    split = cells.split("\t")
    chosen = [split[sample] for sample in wanted.tolist()]
    # A haploid dose runs from 0 to 1, and is doubled as its genotype is.
    doses = _imputed(keys, chosen) * [2 if cell[0] != "." and cell[1:2] == ":" else 1 for cell in chosen]
    values, is_given = as_floats(genotypes), ~np.isnan(doses)
    values[wanted[is_given]] = doses[is_given]
    tally.filled += 0 if prefers_doses else int(is_given.sum())
    return values


def _imputed(keys: list[str], cells: list[str]) -> Floats:
    """From DS, which has a dose for each alternate allele, or else from GP, the probability of each dose."""
    key = "DS" if "DS" in keys else "GP"
    place, padding = keys.index(key), ["."] * len(keys)
    given = ([*cell.split(":"), *padding][place].split(",") for cell in cells)
    dose = (lambda parts: sum(map(float, parts))) if key == "DS" else _expected_dose
    return np.array([np.nan if "." in parts else dose(parts) for parts in given])


def _expected_dose(parts: list[str]) -> float:
    chances = list(map(float, parts))
    if len(chances) > 3:
        raise ValueError("its probabilities (GP) are not those of two alleles in a diploid")
    return (
        sum(dose * chance for dose, chance in enumerate(chances)) / sum(chances) if any(chances) else np.nan
    )


def _genotypes(calls: str, samples: int) -> Matrix:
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
