"""PLINK's --recode A: six columns of pedigree, then a column of dosages per marker, named marker_allele."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ess_core.data.layout.tabulate import variables_of
from ess_core.data.parsing.grid import Grid
from ess_core.data.readers.contents import Contents
from ess_core.data.readers.plink.lists import samples_of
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
    samples = samples_of(
        grid.source, pd.DataFrame({place: grid.text(place) for place in range(6)}, dtype=object)
    )
    table = variables_of(grid, names, samples.pedigree.ids, "rows", slice(6, None))
    alleles = np.array([allele for _, allele in split], dtype=object)
    markers = replace(table, alleles=alleles, pedigree=samples.pedigree, ploidy=2)
    notes += tuple(note for traits in samples.traits for note in traits.notes)
    return Contents("plink-raw", markers=(markers,), traits=samples.traits, notes=(*grid.notes, *notes))


def _marker_and_allele(column: str) -> tuple[str, str]:
    """Split rs1_A, or rs1_A(/G). The dominance column of --recode AD, rs1_HET, keeps its name."""
    name, _, allele = column.rpartition("_")
    return (name, allele.partition("(")[0]) if name and allele != "HET" else (column, "")
