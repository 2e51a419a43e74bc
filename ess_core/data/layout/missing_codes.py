"""Numbers such as -999 that stand for a missing value."""

from dataclasses import replace

import numpy as np

from ess_core.data.table import Table
from ess_core.support.arrays import Floats
from ess_core.support.wording import some

_USUAL_CODES = (-9999, -999, -99, -9)


def without_missing_codes(table: Table, declared: int | None) -> Table:
    """Blank the code that the format has `declared`, and any usual one that lies far below all else."""
    codes = np.full(len(table.names), np.nan)
    for row in np.flatnonzero(table.extremes()[0] <= max(_USUAL_CODES)).tolist():
        values = table.row(row)
        values = values[~np.isnan(values)]
        for code in _USUAL_CODES:
            if code in values and (code == declared or _stands_apart(code, values[values != code])):
                codes[row] = code
    found = [code for code in _USUAL_CODES if code in codes]
    notes = tuple(f"Read {code} as missing in {some(table.names[codes == code])}." for code in found)
    if table.missing_codes is not None:
        codes = np.where(np.isnan(codes), table.missing_codes, codes)
    return replace(table, missing_codes=codes, notes=(*table.notes, *notes)) if found else table


def _stands_apart(code: int, others: Floats) -> bool:
    if code == -9:  # which could well be a measurement, but not among genotypes
        return bool(np.isin(others, (0, 1, 2)).all())
    return bool((others > code / 10).all())
