"""Numbers such as -999 that stand for a missing value."""

from dataclasses import replace

import numpy as np

from ess_core.data.table import Patch, Table
from ess_core.support.arrays import Floats
from ess_core.support.wording import some

PLINK_MISSING, TASSEL_MISSING = -9, -999
_USUAL_CODES = (-9999, TASSEL_MISSING, -99, PLINK_MISSING)


def without_missing_codes(table: Table, declared: int | None) -> Table:
    """Blank the code that the format has `declared`, and any usual one that lies far below all else."""
    codes, doubtful = np.full(len(table.names), np.nan), []
    for row in np.flatnonzero(table.extremes()[0] <= max(_USUAL_CODES)).tolist():
        values = table.row(row)
        values = values[~np.isnan(values)]
        for code in _USUAL_CODES:
            if code in values and (code == declared or _stands_apart(code, values[values != code])):
                codes[row] = code
        if np.isnan(codes[row]) and set(values[values < 0]) == {PLINK_MISSING}:
            doubtful.append(table.names[row])
    found = [code for code in _USUAL_CODES if code in codes]
    notes = [f"Read {code} as missing in {some(table.names[codes == code])}." for code in found]
    if doubtful:
        notes.append(
            f"In {some(doubtful)}, -9 is the only value below 0. It is taken as it stands. If it means a "
            "missing value, say so (--missing=-9)."
        )
    if table.missing_codes is not None:
        codes = np.where(np.isnan(codes), table.missing_codes, codes)
    return replace(
        table, missing_codes=None if np.isnan(codes).all() else codes, notes=(*table.notes, *notes)
    )


def without_unknown_status(table: Table) -> Table:
    """In PLINK, a phenotype of 0, 1 and 2 is unknown, control and case."""
    low, high = table.extremes()
    rows = [
        row for row in np.flatnonzero((low == 0) & (high == 2)).tolist() if is_case_control(table.row(row))
    ]
    rows = [row for row in rows if table.names[row] not in table.labels]
    if not rows:
        return table
    slots = np.full(len(table.names), -1)
    slots[rows] = np.arange(len(rows))
    values = table.read(np.array(rows))
    note = (
        f"Read 0 as missing in {some(table.names[rows])}: beside 1 (control) and 2 (case), it means unknown "
        "in PLINK. If 0 is a value, name the ID column (--id-column phenotypes=IID)."
    )
    patch = Patch(slots, np.where(values == 0, np.nan, values))
    return replace(table, patches=(*table.patches, patch), notes=(*table.notes, note))


def is_case_control(values: Floats) -> bool:
    return set(values[~np.isnan(values)]) == {0, 1, 2}


def _stands_apart(code: int, others: Floats) -> bool:
    if code == PLINK_MISSING:  # which could well be a measurement, but not among genotypes
        return bool(np.isin(others, (0, 1, 2)).all())
    return bool((others > code / 10).all())
