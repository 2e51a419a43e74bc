"""What every source of a kinship matrix ends in: a full square with the names of its samples."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ess_core.data.table import Table
from ess_core.support.arrays import Floats
from ess_core.support.errors import InputError
from ess_core.support.wording import count, some

_UNNAMED_COLUMNS = ("V{}", "X{}")  # as R numbers them


def square_table(
    source: str, matrix: Floats, rows: Sequence[str] | None = None, columns: Sequence[str] | None = None
) -> Table:
    """`rows` and `columns` are the labels, where there are any. The matrix may be changed in place."""
    if matrix.shape[0] != matrix.shape[1]:
        raise not_square(source, *matrix.shape)
    down, across = (None if names is None else pd.Index(names, dtype=object) for names in (rows, columns))
    if across is not None and any(_counts(across, 1, pattern) for pattern in _UNNAMED_COLUMNS):
        across = None
    if down is None or (across is not None and _is_numbering(down) and not _is_numbering(across)):
        down = across
    if down is not None and not down.is_unique:
        raise InputError(f"{source} repeats sample IDs: {some(down[down.duplicated()].unique())}.", "kinship")
    if down is not None and across is not None and not down.equals(across) and down.isin(across).all():
        matrix = matrix[:, across.get_indexer(down)]
    _mirror_a_triangle(matrix)
    numbered = pd.Index([str(row + 1) for row in range(len(matrix))], dtype=object)
    return Table(source, numbered, down, matrix)


def not_square(source: str, rows: int, columns: int) -> InputError:
    return InputError(
        f"{source} is not square: it has {count(rows, 'row')} and {count(columns, 'column')}. "
        "A kinship matrix has a row and a column for each sample.",
        "kinship",
    )


def without_row_numbers(kinship: Table, samples: Sequence[Table]) -> Table:
    """pandas and R number the rows of a matrix that has no IDs. Such a matrix is matched by position."""
    named = next((table.ids for table in samples if table.ids is not None), None)
    if kinship.ids is None or named is None or not _is_numbering(kinship.ids):
        return kinship
    shared = named.isin(kinship.ids)
    is_default = _counts(kinship.ids, 0) and len(named) == kinship.samples and not shared.all()
    return replace(kinship, ids=None) if is_default or not shared.any() else kinship


def _is_numbering(names: pd.Index) -> bool:
    return _counts(names, 0) or _counts(names, 1)


def _counts(names: pd.Index, start: int, pattern: str = "{}") -> bool:
    return all(name == pattern.format(number) for number, name in enumerate(names, start))


def _mirror_a_triangle(matrix: Floats) -> None:
    """Programs that write one triangle leave the other out, or fill it with zeros."""
    for full, other in ((matrix, matrix.T), (matrix.T, matrix)):
        if not any(np.nan_to_num(row[place + 1 :]).any() for place, row in enumerate(full)):
            for place in range(len(matrix)):
                full[place, place + 1 :] = other[place, place + 1 :]
            return
