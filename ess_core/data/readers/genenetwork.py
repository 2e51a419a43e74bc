"""GeneNetwork's .geno: lines such as @mat:B that give the code, and then a row for each marker."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from ess_core.data.genotypes.calls import HETEROZYGOTE, UNCALLED, Code
from ess_core.data.genotypes.crosses import with_cross
from ess_core.data.genotypes.deciding import as_listed, by_code, in_predictors
from ess_core.data.layout.tabulate import variables_of
from ess_core.data.marker_map import make_map
from ess_core.data.readers.contents import Contents
from ess_core.data.readers.rows import Rows
from ess_core.data.table import distinct

_TITLES = ("chr", "locus", "cm", "mb")


def is_geno(rows: Rows) -> bool:
    return any(row[0].startswith(("@name:", "@type:", "@mat:", "@pat:")) for row in rows.top)


def read_geno(rows: Rows) -> Contents:
    """Read a .geno file.

    The father's allele is counted, as in GeneNetwork, and the physical map is preferred.
    """
    settings: dict[str, str] = {}

    def is_above(cells: Sequence[str]) -> bool:
        key, _, value = " ".join(cells).strip().partition(":")
        settings[key] = value.strip()
        return key.startswith(("#", "@"))

    rows = rows.skipping(is_above)
    grid = rows.grid(rows.under_first())
    titles = [title.lower() for title in grid.header[: len(_TITLES)]]
    described = {title: titles.index(title) for title in _TITLES if title in titles}
    rows.require(
        titles[:2] == ["chr", "locus"] and len(described) > 2,
        "GeneNetwork's, whose columns begin Chr Locus cM",
    )
    mother, father = settings.get("@mat", ""), settings.get("@pat", "")
    calls = {settings.get("@unk", "U"): UNCALLED, settings.get("@het", "H"): HETEROZYGOTE}
    code = Code.listing(
        calls | {mother: (mother,), father: (father,)}, (mother, father), is_certain=True, is_complete=True
    )
    has_letters = len(grid.word_columns) > len(described) or mother.lstrip("-").isdigit()
    decide = by_code(code) if mother and father and has_letters else in_predictors
    stated = rows.file.genotype_codes
    names, notes = distinct(grid.text(1), "marker names")
    span = slice(len(described), None)
    ids = pd.Index(grid.header[span], dtype=object)
    table = variables_of(
        grid, names, ids, "columns", span, genotypes=as_listed(stated, True) if stated else decide
    )
    if "mb" in described:
        places = make_map(names, grid.text(0), grid.column(described["mb"]), "Mb")
    else:
        places = make_map(names, grid.text(0), grid.column(described["cm"]), "cM")
    table = with_cross(replace(table, marker_map=places))
    return Contents("genenetwork", markers=(table,), notes=(*grid.notes, *notes, *table.notes))
