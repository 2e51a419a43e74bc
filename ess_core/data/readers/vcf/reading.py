"""Read the lines of a VCF into a table."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pandas as pd

from ess_core.data.files import InputFile, ReportProgress
from ess_core.data.genotypes.alternates import named_by_allele
from ess_core.data.marker_map import make_map
from ess_core.data.parsing.growing import GrowingMatrix
from ess_core.data.parsing.streams import open_stream
from ess_core.data.readers.contents import Contents
from ess_core.data.readers.vcf.cells import Cells
from ess_core.data.readers.vcf.sites import Sites
from ess_core.data.table import NO_CALL, Matrix, Table, distinct
from ess_core.support.errors import InputError
from ess_core.support.wording import count

_FIXED = 9
_CELLS_AT_ONCE = 2**14


class _Site(NamedTuple):
    name: str
    chromosome: str
    position: int
    alternates: str
    reference: str


class _Line(NamedTuple):
    number: int
    site: _Site
    keys: str
    cells: str
    is_ended: bool


def is_vcf(label: str, head: str) -> bool:
    """Say whether a file is a VCF. PLINK 2's list of markers has a VCF's header, and is a map."""
    has_header = head.lstrip("\ufeff").startswith(("##fileformat=VCF", "#CHROM\tPOS\tID\tREF"))
    return (has_header or "\n#CHROM\tPOS" in head) and ".pvar" not in label.lower()


def read_vcf(file: InputFile, progress: ReportProgress) -> Contents:
    source = file.label
    sites: list[_Site] = []
    with open_stream(file, progress) as stream:
        lines = enumerate(stream.lines(), start=1)
        ids = _sample_ids(source, lines)
        matrix = GrowingMatrix(source, len(ids), stream.fraction)
        reader = Sites(prefers_doses=file.format == "vcf-dosage")
        for batch in _batches(source, lines, len(ids)):
            runs = groupby(batch, lambda line: (line.keys, line.site.chromosome, "," in line.site.alternates))
            block = np.concatenate(
                [rows for _, run in runs for rows in _doses(source, list(run), reader, len(ids))]
            )
            matrix.append(block if block.dtype == np.int8 else np.where(block == NO_CALL, np.nan, block))
            sites += [line.site for line in batch]
    if not sites:
        raise InputError(f"{source} has a header but no sites.")
    given, chromosomes, positions, alternates, references = zip(*sites, strict=True)
    names, notes = distinct(given, "site names")
    names, alleles, of_site, split = named_by_allele(names, np.array(alternates, dtype=object))
    places = make_map(names, np.array(chromosomes, dtype=object)[of_site], np.array(positions)[of_site], "bp")
    factors = reader.ploidy / np.array([top or reader.ploidy for top in reader.tops])
    table = Table(
        source,
        names,
        ids,
        matrix.finish(),
        alleles=alleles,
        other_alleles=np.array(references, dtype=object)[of_site],
        marker_map=places,
        scale=np.column_stack([0 * factors, factors]) if (factors != 1).any() else None,
        ploidy=reader.ploidy,
    )
    return Contents(file.format or "vcf", markers=(table,), notes=(*notes, *split, *reader.notes()))


def _sample_ids(source: str, lines: Iterator[tuple[int, str]]) -> pd.Index:
    for _, line in lines:
        if line.startswith("#CHROM"):
            if ids := line.rstrip().split("\t")[_FIXED:]:
                return pd.Index(ids, dtype=object)
            raise InputError(f"{source} has no samples: it lists sites without genotypes.")
        if line.strip() and not line.startswith("#"):
            break
    raise InputError(f"{source} has no #CHROM line, so it is cut short or is not a VCF.", "format")


def _batches(source: str, lines: Iterator[tuple[int, str]], samples: int) -> Iterator[list[_Line]]:
    batch: list[_Line] = []
    for number, line in lines:
        if line.isspace() or line.startswith("#"):
            continue
        fields, is_ended = line.rstrip().split("\t", _FIXED), line.endswith("\n")
        try:
            if len(fields) <= _FIXED or fields[-1].count("\t") != samples - 1:
                raise ValueError(f"it lacks a call for each of {count(samples, 'sample')}")
            name = f"{fields[0]}:{fields[1]}" if fields[2] == "." else fields[2]
            site = _Site(name, fields[0], int(fields[1]), fields[4], fields[3])
        except ValueError as error:
            raise _unreadable(source, number, is_ended, error) from None
        batch.append(_Line(number, site, fields[8], fields[-1], is_ended))
        if len(batch) * samples >= _CELLS_AT_ONCE:
            yield batch
            batch = []
    if batch:
        yield batch


def _doses(source: str, run: list[_Line], reader: Sites, samples: int) -> Iterator[Matrix]:
    """Yield the doses of lines that share keys and chromosome, and all or none of which are multi-allelic."""
    first = run[0].site
    if len(run) > 1 and "," not in first.alternates:
        cells = Cells(run[0].keys, "\t".join([line.cells for line in run]), samples * len(run))
        if (block := reader.read_together(first.chromosome, cells, len(run))) is not None:
            yield block
            return
    for number, site, keys, text, is_ended in run:
        try:
            yield reader.read(site.chromosome, Cells(keys, text, samples), site.alternates.count(",") + 1)
        except ValueError as error:
            raise _unreadable(source, number, is_ended, error) from None


def _unreadable(source: str, number: int, is_ended: bool, reason: ValueError) -> InputError:
    cut = "" if is_ended else " The file seems to be cut short."
    return InputError(f"{source}, row {number} cannot be read: {reason}.{cut}")
