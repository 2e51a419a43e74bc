"""A kinship matrix as text: a square or a triangle, with or without IDs along its top and its side."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from ess_core.data.files import InputFile, ReportProgress
from ess_core.data.kinship.matrix import check_kinship_size
from ess_core.data.kinship_input.pairs import ROWS_TO_TELL, pair_columns, table_from_pairs
from ess_core.data.kinship_input.square import not_square, square_table
from ess_core.data.parsing.streams import head_of, open_stream
from ess_core.data.readers.delimited import split_lines
from ess_core.data.readers.detect import is_workbook
from ess_core.data.table import Table
from ess_core.support.arrays import Floats
from ess_core.support.errors import InputError
from ess_core.support.wording import count, shorten

_MOST_LABELS = 2  # a family and an individual
_MISSING = ("", "NA")


class _Line(NamedTuple):
    number: int
    start: list[str]  # the cells that may be labels
    values: Floats  # of all the cells, with NaN for those that are no numbers
    word: tuple[int, str] | None  # the last cell that is neither a number nor missing, after its column


@contextmanager
def cells_of(file: InputFile, progress: ReportProgress) -> Iterator[Iterator[tuple[int, Sequence[str]]]]:
    """The rows of a text file or a workbook, each after its number."""
    if is_workbook(file, head_of(file)):
        from ess_core.data.readers.workbook import sheet_cells

        yield sheet_cells(file)
        return
    with open_stream(file, progress) as stream:
        yield split_lines(file.label, stream.lines())[1]


def table_from_cells(source: str, rows: Iterable[tuple[int, Sequence[str]]]) -> Table:
    """Read a matrix from cells.

    Its shape tells which columns are labels, since the rest must match the rows.
    """
    rows = (row for row in rows if any(map(str.strip, row[1])) and not row[1][0].startswith("##"))
    start = list(islice(rows, ROWS_TO_TELL))
    if columns := pair_columns([cells for _, cells in start]):
        return table_from_pairs(source, chain(start, rows), columns)
    top, lines = _parse(source, chain(start, rows))
    width = max(len(line.values) for line in lines)
    has_header = len(lines) > 1 and _is_header(top, lines, width)
    lines = lines[has_header:]
    n, labels = len(lines), width - len(lines)
    if not 0 <= labels <= _MOST_LABELS or (
        labels
        and _are_fractions(line.start[labels - 1] for line in lines)
        and not _is_mirrored(lines, labels)
    ):
        raise not_square(source, n, width - (not _are_fractions(line.start[0] for line in lines)))
    if not labels and all(np.isnan(line.values[0]) for line in lines):
        raise not_square(source, n, width - 1)
    is_triangle = len(lines[0].values) == labels + 1
    matrix = np.full((n, n), np.nan)
    for row, line in enumerate(lines):
        values, expected = line.values[labels:], row + 1 if is_triangle else n
        if line.word is not None and line.word[0] > labels:
            column, word = line.word
            raise InputError(
                f"{source}, row {line.number}, column {column}: {shorten(word)!r} is not a number.", "kinship"
            )
        if len(values) != expected:
            raise InputError(
                f"{source} is not square: row {line.number} has {count(len(values), 'value')}, "
                f"not {expected:,}.",
                "kinship",
            )
        matrix[row, :expected] = values
    ids = [line.start[labels - 1] for line in lines] if labels else None
    if labels == _MOST_LABELS and ids is not None and len(set(ids)) < n:
        ids = ["_".join(line.start) for line in lines]
    return square_table(
        source, matrix, ids, top[-n:] if has_header and len(top) >= n else None, may_be_numbered=True
    )


def _parse(source: str, rows: Iterable[tuple[int, Sequence[str]]]) -> tuple[list[str], list[_Line]]:
    """The first row as text, and all of them as numbers."""
    top: list[str] = []
    lines: list[_Line] = []
    for number, row in rows:
        cells = list(row)
        while cells and not cells[-1].strip():
            cells.pop()
        if not cells or (cells[0].startswith("#") and len(cells) == 1):
            continue
        if not lines and len(cells) == 1 and _line(number, cells).word is not None:
            continue  # a title
        if len(lines) == 1 and len(top) == 1 and top[0].isdigit() and len(cells) > _MOST_LABELS + 1:
            lines.clear()  # TASSEL begins with the number of samples.
        if not lines:
            top = [cell.strip() for cell in cells]
        if not lines or not len(lines) % 1000:
            check_kinship_size(len(cells) - (not _are_fractions(cells[:1])), 0, source)
        lines.append(_line(number, cells))
    if not lines:
        raise InputError(f"{source} holds no matrix.", "kinship")
    return top, lines


def _line(number: int, cells: list[str]) -> _Line:
    values, word, slow = np.full(len(cells), np.nan), None, _MOST_LABELS
    try:
        values[slow:] = cells[slow:]
    except ValueError:
        slow = len(cells)
    for column, cell in enumerate(cells[:slow]):
        try:
            values[column] = float(cell.replace(",", ".").replace("−", "-"))
        except ValueError:
            word = word if cell.strip() in _MISSING else (column + 1, cell)
    return _Line(number, [cell.strip() for cell in cells[:_MOST_LABELS]], values, word)


def _is_header(top: list[str], lines: list[_Line], width: int) -> bool:
    """IDs may be numbers. They then stand down the side too, or the row is one more than the columns."""
    names = top[-(len(lines) - 1) :]
    has_corner = len(top) == len(names) or np.isnan(lines[0].values[0])
    if has_corner and names == [line.start[0] for line in lines[1:]]:
        return True
    if width == len(names) == len(set(names)) and _is_mirrored(lines[1:], 0):
        return True
    if _are_fractions(names) or len(set(names)) < len(names) or len(names) < len(lines) - 1:
        return False
    has_words = lines[0].word is not None and lines[0].word[0] > len(top) - len(names) + 1
    return has_words or width == len(lines) - 1 or not top[0] or {*names} == {n.start[0] for n in lines[1:]}


def _is_mirrored(lines: list[_Line], labels: int) -> bool:
    """Whether the values behind so many labels begin as those of a symmetric matrix do."""
    first, size = lines[0].values[labels:], len(lines)
    if len(first) == 1:
        return all(len(line.values) == labels + row + 1 for row, line in enumerate(lines))
    down = [line.values[labels] for line in lines if len(line.values) > labels]
    return len(first) == len(down) == size > 2 and len(set(first)) > 1 and np.allclose(first, down, atol=1e-3)


def _are_fractions(cells: Iterable[str]) -> bool:
    """Whether these are values rather than IDs, some of which may look like fractions by chance."""
    try:
        numbers = [float(cell.replace(",", ".")) for cell in cells if cell not in _MISSING]
    except ValueError:
        return False
    return not all(number.is_integer() for number in numbers)
