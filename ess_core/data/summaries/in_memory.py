"""Summary statistics that are given as arrays or pandas objects."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ess_core.data.options import Options, Provenance
from ess_core.data.summaries.association_file import additive_tests, with_alleles
from ess_core.data.summaries.columns import check_layout, layout_of
from ess_core.data.summaries.data import SummaryData
from ess_core.data.summaries.locus import read_locus
from ess_core.data.summaries.panel import MatrixPanel
from ess_core.data.summaries.preparing import summary_data
from ess_core.data.weights import Weights
from ess_core.support.errors import InputError


def summaries_from_arrays(
    z: Any, ld: Any, response: str | None, options: Options, weights: Any = None
) -> SummaryData:
    """Make data of z scores and LD. By name where both have names, and otherwise by position.

    `z` may be a table such as a file holds.
    """
    rows, units = _rows_of(z, options)
    panel = MatrixPanel.of("ld", ld, _names_of(ld.columns) if isinstance(ld, pd.DataFrame) else None)
    locus = read_locus("z", [rows], options.region, lambda: panel.places)
    if weights is not None:
        names = with_alleles(rows)["variant"]
        if not names.any():
            names = panel.variants["variant"].reindex(rows.index).fillna("")
        numbered = [name or f"variant{row + 1}" for row, name in enumerate(names)]
        weights = Weights.in_memory(weights, pd.Index(numbered, dtype=object))
    name = z.name if isinstance(z, pd.Series) and isinstance(z.name, str) and z.name.lower() != "z" else "y"
    data = summary_data("z", locus, panel, response or name, options, weights, units)
    return replace(data, provenance=Provenance((), data.response_name, options))


def _rows_of(z: Any, options: Options) -> tuple[pd.DataFrame, str]:
    """Return the statistics, and the units of their effects."""
    units = "sd"
    if isinstance(z, pd.DataFrame):
        table = z.rename(columns=str)
        layout = layout_of(list(table.columns), options.columns)
        check_layout("z", list(table.columns), layout)
        units = layout.units
        rows = pd.DataFrame({field: table[title] for field, title in layout.titles.items()})
        rows = rows.astype({field: str for field in ("chromosome", "test") if field in rows})
    else:
        try:
            values = np.asarray(z, dtype=float)
        except (TypeError, ValueError):
            values = np.empty(())
        if values.ndim != 1 or not len(values):
            raise InputError("z must be a list of numbers, one for each variant.", "z")
        rows = pd.DataFrame({"z": values}, index=z.index if isinstance(z, pd.Series) else None)
    if "variant" not in rows and (names := _names_of(rows.index)):
        rows["variant"] = names
    return additive_tests(rows).reset_index(drop=True), units


def _names_of(index: pd.Index) -> list[str] | None:
    """Numbers only count the rows."""
    return None if pd.api.types.is_integer_dtype(index) else list(map(str, index))
