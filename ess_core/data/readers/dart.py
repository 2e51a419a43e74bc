"""DArT's reports: SNPs in one row or in two, and SilicoDArT's presence and absence."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ess_core.data.genotypes.deciding import as_listed, in_predictors
from ess_core.data.layout.tabulate import variables_of
from ess_core.data.marker_map import plink_map
from ess_core.data.parsing.grid import Grid
from ess_core.data.readers.contents import Contents
from ess_core.data.readers.rows import Rows
from ess_core.data.table import NO_CALL, Strings, Table, distinct
from ess_core.support.arrays import chunks
from ess_core.support.errors import InputError
from ess_core.support.wording import some

_MOST_DESCRIBING = 60
_NAMES = ("AlleleID", "CloneID", "MarkerName")
_DESCRIBING = re.compile(
    r"(Allele|Clone)ID|MarkerName|\w*Sequence\w*|SNP|SnpPosition|CallRate|OneRatio\w*|Freq(Hom|Het)\w*|PIC\w*|"
    r"Avg\w+|StDevReadDepth|RepAvg|Reproducibility|Qpmr|(Chrom|ChromPos\w*|AlnCnt|AlnEvalue|Strand)_.*"
)
_CHANGE = re.compile(r".*[ACGT]>([ACGT]).*|.*")


def is_dart(rows: Rows) -> bool:
    return any(map(_is_header, rows.top))


def _is_header(cells: Sequence[str]) -> bool:
    titles = [cell.strip() for cell in cells[:_MOST_DESCRIBING]]
    return (
        not set(titles).isdisjoint(_NAMES) and sum(bool(_DESCRIBING.fullmatch(title)) for title in titles) > 2
    )


def read_dart(rows: Rows) -> Contents:
    rows.require(is_dart(rows), "a DArT report, whose header has AlleleID or CloneID")
    stars = max(row.count("*") for row in rows.top)
    rows = rows.skipping(lambda cells: not _is_header(cells))
    grid = rows.grid(rows.under_first())
    known = [j for j, title in enumerate(grid.header[:_MOST_DESCRIBING]) if _DESCRIBING.fullmatch(title)]
    start = max(known[-1] + 1, stars if stars < min(len(grid.header), _MOST_DESCRIBING) else 0)
    names, notes = distinct(_names(grid), "marker names")
    stop, stated = len(grid.header), rows.file.genotype_codes
    has_letters = (grid.word_columns >= start).sum() > (stop - start) / 2
    while not has_letters and stop - 1 in grid.word_columns and np.isnan(grid.column(stop - 1)).all():
        stop -= 1
    ids = pd.Index(grid.header[start:stop], dtype=object)
    remarks = (
        (f"These columns hold remarks, not samples: {some(grid.header[stop:])}.",)
        if grid.header[stop:]
        else ()
    )
    decide = as_listed(stated, True) if stated else in_predictors if has_letters else None
    table = variables_of(grid, names, ids, "columns", slice(start, stop), genotypes=decide)
    kept = np.arange(len(names))
    is_snp = any(title in grid.header[:start] for title in ("SNP", "SnpPosition", "FreqHets", "RepAvg"))
    if is_snp and not stated and not has_letters:
        in_two_rows = _is_in_two_rows(grid, table)
        kept = kept[1::2] if in_two_rows else kept
        names, notes = distinct(_names(grid)[kept], "marker names")
        table = _doses(table, in_two_rows, names, _snp_alleles(grid)[kept])
    chromosome, position = (
        next((j for j in range(start) if re.match(pattern, grid.header[j])), None)
        for pattern in ("Chrom_", "ChromPos")
    )
    if chromosome is not None and position is not None:
        places = grid.column(position)[kept]
        table = replace(
            table, marker_map=plink_map(table.names, grid.text(chromosome)[kept], 0 * places, places)
        )
    return Contents("dart", markers=(table,), notes=(*grid.notes, *notes, *remarks, *table.notes))


def _names(grid: Grid) -> Strings:
    """R may have put its row numbers before them."""
    return grid.text(next(place for place, title in enumerate(grid.header) if title in _NAMES))


def _is_in_two_rows(grid: Grid, table: Table) -> bool:
    """The reference allele's row has the same clone as the SNP's that follows it, and names no change."""
    if len(grid.lines) % 2 or np.fmax.reduce(table.extremes()[1]) > 1:
        return False
    if "SNP" in grid.header:
        changes = grid.text(grid.header.index("SNP"))
        if (changes[::2] == "").all() and (changes[1::2] != "").all():
            return True
    clones = np.array([re.split(r"[|]", name)[0] for name in _names(grid)])
    return bool((clones[::2] == clones[1::2]).all())


def _snp_alleles(grid: Grid) -> Strings:
    changes = grid.text(grid.header.index("SNP")) if "SNP" in grid.header else _names(grid)
    return np.array(
        [_CHANGE.sub(r"\1", change, count=1) or "the SNP allele" for change in changes], dtype=object
    )


def _doses(table: Table, in_two_rows: bool, names: pd.Index, alleles: Strings) -> Table:
    for fault in table.faults.values():
        raise InputError(fault)
    doses = np.empty((len(names), table.samples), dtype=np.int8)
    for part in chunks(*doses.shape):
        if in_two_rows:
            block = table.read(slice(2 * part.start, 2 * part.stop))
            code, meanings = 2 * block[::2] + block[1::2], (2, 3, 1)
        else:
            code, meanings = table.read(part), (0, 2, 1)
        doses[part] = np.select([code == meaning for meaning in meanings], [0, 1, 2], NO_CALL)
    note = (
        "Each SNP has two rows, which show whether its reference and its other allele are present."
        if in_two_rows
        else "In DArT's code, 0 and 1 are the two homozygotes and 2 is the heterozygote."
    )
    notes = (f"{note} The doses count the SNP allele.",)
    return Table(table.source, names, table.ids, doses, alleles=alleles, notes=notes, ploidy=2)
