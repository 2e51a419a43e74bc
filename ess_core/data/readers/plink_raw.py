"""PLINK's --recode A: six columns of pedigree, then a column of dosages per marker, named marker_allele."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ess_core.data.layout.choosing import plink_ids
from ess_core.data.layout.tabulate import variables_of
from ess_core.data.parsing.grid import Grid
from ess_core.data.readers.contents import Contents
from ess_core.data.readers.plink import pedigree_traits
from ess_core.data.table import distinct
from ess_core.support.errors import InputError

_PEDIGREE = ["FID", "IID", "PAT", "MAT", "SEX", "PHENOTYPE"]


def is_raw(header: list[str]) -> bool:
    return len(header) > len(_PEDIGREE) and [name.lstrip("#") for name in header[:6]] == _PEDIGREE


def read_raw(grid: Grid) -> Contents:
    if not is_raw(grid.header):
        raise InputError(f"{grid.source} is not PLINK raw, which begins {' '.join(_PEDIGREE)}.", "format")
    split = [_marker_and_allele(name) for name in grid.header[6:]]
    names, notes = distinct((name for name, _ in split), "marker names")
    ids = plink_ids(grid.text(0), grid.text(1))
    table = variables_of(grid, names, ids, "rows", slice(6, None))
    markers = replace(table, alleles=np.array([allele for _, allele in split], dtype=object))
    traits = pedigree_traits(grid.source, ids, pd.DataFrame({4: grid.column(4), 5: grid.column(5)}))
    return Contents("plink-raw", markers=(markers,), traits=traits, notes=(*grid.notes, *notes))


def _marker_and_allele(column: str) -> tuple[str, str]:
    """From rs1_A, or rs1_A(/G). The dominance column of --recode AD, rs1_HET, keeps its name."""
    name, _, allele = column.rpartition("_")
    return (name, allele.partition("(")[0]) if name and allele != "HET" else (column, "")
