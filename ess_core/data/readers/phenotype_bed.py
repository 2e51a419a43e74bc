"""The phenotypes of GTEx, tensorQTL and QTLtools: a row for each trait, after its place in the genome."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ess_core.data.layout.tabulate import variables_of
from ess_core.data.marker_map import make_map
from ess_core.data.readers.contents import Contents
from ess_core.data.readers.rows import Rows
from ess_core.data.table import distinct

_TITLES = re.compile(r"#?chr(om)? (chrom)?start (chrom)?end (\w*id|pid|gene|name|phenotype)", re.IGNORECASE)


def is_phenotype_bed(rows: Rows) -> bool:
    return len(rows.top[0]) > 6 and bool(_TITLES.fullmatch(" ".join(rows.top[0][:4])))


def read_phenotype_bed(rows: Rows) -> Contents:
    """Read a phenotype BED. A trait's map has its `end` too.

    QTLtools adds a group and a strand before the samples.
    """
    rows.require(len(rows.top[0]) > 4, "a BED file of phenotypes, which begins #chr start end phenotype_id")
    grid = rows.grid(rows.under_first())
    start = 6 if len(grid.header) > 6 and grid.header[5].lower().startswith("str") else 4
    names, notes = distinct(grid.text(3), "trait names")
    table = variables_of(
        grid, names, pd.Index(grid.header[start:], dtype=object), "columns", slice(start, None)
    )
    places = make_map(names, grid.text(0), grid.column(1) + 1, "bp")
    table = replace(table, marker_map=places.assign(end=np.fmax(grid.column(2), places["position"])))
    return Contents(
        "phenotype-bed", markers=(table,), role="phenotypes", notes=(*grid.notes, *notes, *table.notes)
    )
