"""Numbers such as -999 that stand for a missing value."""

from dataclasses import replace

import numpy as np

from ess_core.data.table import Table
from ess_core.support.arrays import Floats, chunks
from ess_core.support.wording import some

_USUAL_CODES = (-9999, -999, -99, -9)


def without_missing_codes(table: Table, declared: int | None) -> Table:
    """Blank the code that the format has `declared`, and any usual one that lies far below all else."""
    codes = np.full(len(table.names), np.nan)
    for part in chunks(*table.values.shape):
        block = table.read(part)
        for row in np.flatnonzero(np.fmin.reduce(block, axis=1) <= max(_USUAL_CODES)):
            values = block[row][~np.isnan(block[row])]
            for code in _USUAL_CODES:
                if code in values and (code == declared or _stands_apart(code, values[values != code])):
                    codes[part.start + row] = code
    found = [code for code in _USUAL_CODES if code in codes]
    notes = tuple(f"Read {code} as missing in {some(table.names[codes == code])}." for code in found)
    return replace(table, missing_codes=codes, notes=(*table.notes, *notes)) if found else table


def _stands_apart(code: int, others: Floats) -> bool:
    if code == -9:  # which could well be a measurement, but not among genotypes
        return bool(np.isin(others, (0, 1, 2)).all())
    return bool((others > code / 10).all())
