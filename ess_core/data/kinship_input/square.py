"""What every source of a kinship matrix ends in: a full square with the names of its samples."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ess_core.data.files import NO_ID_COLUMN
from ess_core.data.table import Table
from ess_core.support.arrays import Floats
from ess_core.support.errors import Answer, InputError
from ess_core.support.wording import count, some

_UNNAMED_COLUMNS = ("V{}", "X{}")  # as R numbers them
FIRST_COLUMN = "first"  # as the ID column of a matrix


@dataclass(frozen=True, eq=False)
class _Numbered(Table):
    """A file's matrix whose labels are those that R or pandas gives to one without IDs."""


def square_table(
    source: str,
    matrix: Floats,
    rows: Sequence[str] | None = None,
    columns: Sequence[str] | None = None,
    *,
    may_be_numbered: bool = False,
) -> Table:
    """Make the table of a kinship matrix.

    `rows` and `columns` are the labels, where there are any. The matrix may be changed in place.

    With `may_be_numbered`, labels that only count the rows are in doubt, for `without_row_numbers` to settle.
    """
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
    is_numbered = down is not None and (_counts(down, 0) or (_counts(down, 1) and across is None))
    return (_Numbered if may_be_numbered and is_numbered else Table)(source, numbered, down, matrix)


def with_stated_ids(kinship: Table, id_column: str | None) -> Table:
    """Apply the user's word on whether the labels are IDs."""
    if id_column == NO_ID_COLUMN:
        return replace(kinship, ids=None, pedigree=None)
    return kinship if id_column is None else Table(**vars(kinship))


def not_square(source: str, rows: int, columns: int) -> InputError:
    return InputError(
        f"{source} is not square: it has {count(rows, 'row')} and {count(columns, 'column')}. "
        "A kinship matrix has a row and a column for each sample."
        + (" A list of pairs has two IDs and then a value." if rows > 2 * columns else ""),
        "kinship",
    )


def without_row_numbers(kinship: Table, samples: Sequence[Table]) -> Table:
    """pandas and R number the rows of a matrix that has no IDs. Such a matrix is matched by position."""
    named = next((table.ids for table in samples if table.ids is not None), None)
    if kinship.ids is None or named is None or not _is_numbering(kinship.ids):
        return kinship
    shared = named.isin(kinship.ids)
    is_default = isinstance(kinship, _Numbered) or _counts(kinship.ids, 0)
    if not shared.any() or (is_default and len(named) == kinship.samples and not shared.all()):
        return replace(kinship, ids=None)
    if isinstance(kinship, _Numbered) and not named.equals(kinship.ids):
        answers = [Answer("They are sample IDs", {"id_column": FIRST_COLUMN}, kinship.source)]
        if len(named) == kinship.samples:
            answers += [Answer("They are row numbers", {"id_column": NO_ID_COLUMN}, kinship.source)]
        raise InputError(
            f"The rows of {kinship.source} are labelled {some(kinship.ids, 3)}, as in a matrix without IDs. "
            f"The samples are numbers too: {some(named, 3)}. Are the labels their IDs? A matrix without IDs "
            f"must have all {count(len(named), 'sample')}, in that order.",
            "kinship",
            answers,
        )
    return kinship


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
