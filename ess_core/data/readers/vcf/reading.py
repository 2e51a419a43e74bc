"""Read the lines of a VCF into a table."""

from collections.abc import Iterator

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
from ess_core.support.arrays import CHUNK_CELLS
from ess_core.support.errors import InputError
from ess_core.support.wording import count

_FIXED = 9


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
        reader = Sites(prefers_doses=file.format == "vcf-dosage")
        for number, line in lines:
            if not line.strip() or line.startswith("#"):
                continue
            fields = line.rstrip().split("\t", _FIXED)
            try:
                if len(fields) <= _FIXED or fields[-1].count("\t") != len(ids) - 1:
                    raise ValueError(f"it lacks a call for each of {count(len(ids), 'sample')}")
                cells = Cells(fields[8], fields[-1], len(ids))
                pending.append(reader.read(fields[0], cells, fields[4].count(",") + 1))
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


def _flush(pending: list[Matrix], matrix: GrowingMatrix) -> None:
    if pending:
        block = np.concatenate(pending)
        matrix.append(block if block.dtype == np.int8 else np.where(block == NO_CALL, np.nan, block))
        pending.clear()
