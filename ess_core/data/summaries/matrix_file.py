"""Read a matrix of LD: text with or without names, square or a triangle, or NumPy's .npy."""

import io
import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np
import pandas as pd

from ess_core.data.files import InputFile, ReportProgress
from ess_core.data.parsing.streams import head_of, open_stream, text_head
from ess_core.data.readers.delimited import split_lines
from ess_core.data.readers.file_sets import beside
from ess_core.data.summaries.panel import MatrixPanel, check_matrix_size, squared_error
from ess_core.support.arrays import Floats
from ess_core.support.errors import InputError

_NUMPY = b"\x93NUMPY"
_MATRIX_NAME = re.compile(r"\.(ld|vcor[12]?)(\.(gz|bz2|xz))?$", re.IGNORECASE)
_NUMBER = re.compile(r"[-+−]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?|-?nan?|#n/a", re.IGNORECASE)
_ROWS_TO_TELL = 6


def is_list_of_variants(file: InputFile) -> bool:
    """Say whether a file is the list of names that PLINK 2 writes beside a matrix."""
    return file.label.lower().endswith(".vars")


def is_matrix_file(file: InputFile) -> bool:
    """Tell a matrix by its name, or by a symmetric corner with 1 on the diagonal and some fractions."""
    try:
        if head_of(file).startswith(_NUMPY) or _MATRIX_NAME.search(file.label):
            return True
        text_head(file)
        with open_stream(file) as stream:
            _, rows = _numbered_rows(file, stream.lines())
            top = [values for _, values in islice(rows, _ROWS_TO_TELL)]
    except InputError:
        return False
    if len(top) < 2 or any(len(row) <= place for place, row in enumerate(top)):
        return False
    diagonal, values = np.array([row[place] for place, row in enumerate(top)]), np.concatenate(top)
    is_unit = (diagonal == 1).any() and not (np.abs(diagonal - 1) > 0.01).any()
    return bool(is_unit and not (np.abs(values) > 1.01).any() and (values % 1 > 0).any())


def read_matrix(file: InputFile, others: Sequence[InputFile], progress: ReportProgress) -> MatrixPanel:
    if ".vcor2" in file.label.lower():
        raise squared_error(file.label)
    with open_stream(file, progress) as stream:
        if head_of(file).startswith(_NUMPY):
            try:
                matrix, names = np.load(io.BytesIO(stream.readall()), allow_pickle=False), None
            except (ValueError, EOFError) as error:
                raise InputError(f"{file.label} cannot be read: {error}", "ld") from None
        else:
            matrix, names = _from_text(file, stream.lines())
    if names is None and (listed := beside(file, f"{file.label}.vars", others)):
        with open_stream(listed) as stream:
            names = [line.strip() for line in stream.lines()]
    if names is not None and len(names) != len(matrix):
        raise InputError(f"{file.label} has {len(matrix):,} rows, but {len(names):,} names.", "ld")
    return MatrixPanel.of(file.label, matrix, names)


def _from_text(file: InputFile, lines: Iterator[str]) -> tuple[Floats, list[str] | None]:
    header, rows = _numbered_rows(file, lines)
    if {"SNP_A", "ID_A"} & set(header or ()):
        raise InputError(
            f"{file.label} lists pairs of variants, and such a list leaves the weaker pairs out. Make the "
            "whole matrix with plink --r square, or give the panel's genotypes.",
            "ld",
        )
    labels, values = list[str](), list[Floats]()
    for label, row in rows:
        check_matrix_size(file.label, max(len(row), len(values) + 1))
        labels.append(label)
        values.append(row)
    size, lengths = len(values), [len(row) for row in values]
    if not size or lengths not in ([size] * size, list(range(1, size + 1))):
        raise InputError(
            f"{file.label} is not a square matrix: it has {size:,} rows, and its last has "
            f"{lengths[-1] if size else 0:,} numbers. It may be cut short.",
            "ld",
        )
    matrix = np.zeros((size, size))
    for place, row in enumerate(values):
        matrix[place, : len(row)] = row
    if not any(np.any(row[place + 1 :]) for place, row in enumerate(values)):  # only the lower triangle
        matrix += np.tril(matrix, -1).T
    # The rows come first, since R changes the names of columns: 1:123 becomes X1.123.
    names = labels if all(labels) else header and header[-size:]
    return matrix, None if not names or all(re.fullmatch(r"V?\d+", name) for name in names) else names


def _numbered_rows(
    file: InputFile, lines: Iterator[str]
) -> tuple[list[str] | None, Iterator[tuple[str, Floats]]]:
    """The header if there is one, and each row's name, or "", with its numbers."""
    top = list(islice(lines, 2))
    is_triangle = len(top) == 2 and len(top[0].split()) == 1 and len(top[1].split()) == 2
    numbered = chain(top, lines)
    split = (
        (line.split() for line in numbered)
        if is_triangle
        else (r[:] for _, r in split_lines(file.label, numbered)[1])
    )
    rows = (list(row[:-1] if not row[-1].strip() else row) for row in split if any(map(str.strip, row)))
    first = next(rows, [""])
    is_numbering = first[-1].strip().isdigit() and int(first[-1]) > 1  # as pandas numbers its columns
    has_header = is_numbering or not _NUMBER.fullmatch(first[-1].strip())
    body = rows if has_header else chain([first], rows)
    second = next(body, None)
    if second is None:
        return first, iter(())
    is_labelled = not _NUMBER.fullmatch(second[0].strip()) or (
        has_header and (not first[0].strip() or len(second) > len(first))
    )
    labelled = (
        (row[0].strip() if is_labelled else "", _numbers(row[is_labelled:])) for row in chain([second], body)
    )
    return [title.strip() for title in first] if has_header else None, labelled


def _numbers(cells: list[str]) -> Floats:
    try:
        return np.array(cells, dtype=float)
    except ValueError:
        text = [cell.strip().replace(",", ".").replace("−", "-") for cell in cells]
        return np.asarray(pd.to_numeric(text, "coerce"), dtype=float)
