"""The matrices of PLINK and GCTA, whose samples are named in a file of their own."""

import io
from dataclasses import replace
from itertools import chain

import numpy as np
import pandas as pd

from ess_core.data.files import InputFile, ReportProgress
from ess_core.data.kinship.matrix import check_kinship_size
from ess_core.data.kinship_input.square import square_table
from ess_core.data.kinship_input.text import cells_of, table_from_cells
from ess_core.data.parsing.streams import HEAD_BYTES, open_stream
from ess_core.data.table import Pedigree, Table
from ess_core.support.arrays import Floats
from ess_core.support.errors import InputError
from ess_core.support.wording import count

# PLINK's triangles of these kinds leave out the diagonal, which is the same for all.
_DIAGONALS = {"king": 0.5, "mibs": 1.0}


def read_with_ids(file: InputFile, id_file: InputFile, progress: ReportProgress) -> Table:
    pedigree = _read_ids(id_file)
    n, name = len(pedigree.ids), file.label.lower().removesuffix(".gz")
    check_kinship_size(n, 0, file.label)
    diagonal = _DIAGONALS.get(name.removesuffix(".bin").rpartition(".")[2])
    if name.endswith(".bin"):
        matrix = _read_binary(file, n, progress)
        matrix = _read_binary(file, n - 1, progress) if matrix is None and diagonal else matrix
    elif name.endswith((".grm", ".sp")):
        matrix = _read_pairs(file, n, progress, is_sparse=name.endswith(".sp"))
    else:
        with cells_of(file, progress) as rows:
            first = next(rows, (0, []))
            matrix = table_from_cells(file.label, chain([first], rows)).values
        diagonal = diagonal if len(list(filter(None, first[1]))) == 1 else None  # A square lacks nothing.
    if diagonal and matrix is not None and len(matrix) == n - 1:
        matrix = np.pad(np.tril(matrix), ((1, 0), (0, 1))) + diagonal * np.eye(n)
    if matrix is None or len(matrix) != n:
        raise InputError(
            f"{file.label} is not a matrix of the {count(n, 'sample')} that {id_file.label} names. "
            "It is cut short, or the two are not one set.",
            "kinship",
        )
    return replace(square_table(file.label, matrix, list(pedigree.ids)), pedigree=pedigree)


def _read_ids(file: InputFile) -> Pedigree:
    """PLINK 2 adds a header, and leaves out the families if there are none."""
    with open_stream(file) as stream:
        rows = [cells for line in stream.lines() if (cells := line.split())]
    header = rows.pop(0)[0] if rows[0][0] in ("#FID", "#IID") else ""
    pairs = [("0", row[0]) if header == "#IID" or len(row) == 1 else (row[0], row[1]) for row in rows]
    return Pedigree(*np.array(pairs, dtype=object).reshape(-1, 2).T)


def _read_binary(file: InputFile, n: int, progress: ReportProgress) -> Floats | None:
    """The size tells a square from a lower triangle, and four bytes a number from eight."""
    with open_stream(file, progress) as stream:
        content = io.BufferedReader(stream, HEAD_BYTES).read(8 * n * n + 1)
    for kind in (np.dtype("<f4"), np.dtype("<f8")):
        if len(content) == kind.itemsize * n * n:
            return np.frombuffer(content, kind).reshape(n, n).astype(np.float64)
        if len(content) == kind.itemsize * n * (n + 1) // 2:
            matrix = np.zeros((n, n))
            matrix[np.tri(n, dtype=bool)] = np.frombuffer(content, kind)
            return matrix
    return None


def _read_pairs(file: InputFile, n: int, progress: ReportProgress, is_sparse: bool) -> Floats | None:
    """A line has two places in the ID file, a count of markers, and the value.

    GCTA's sparse form counts the places from 0, has no count, and leaves out the pairs that are unrelated.
    """
    first, value = (0, 2) if is_sparse else (1, 3)
    with open_stream(file, progress) as stream:
        try:
            lines = io.BufferedReader(stream, HEAD_BYTES)
            kinds = {0: np.int32, 1: np.int32, value: np.float64}
            pairs = pd.read_csv(lines, sep=r"\s+", header=None, usecols=list(kinds), dtype=kinds)
        except InputError:
            raise
        except ValueError:
            return None
    column, row = np.sort(pairs[[0, 1]].to_numpy() - first, axis=1).T
    is_whole = (row == column).sum() == n and (is_sparse or len(pairs) == n * (n + 1) // 2)
    if not is_whole or column.min() < 0 or row.max() >= n:
        return None
    matrix = np.full((n, n), 0.0 if is_sparse else np.nan)
    matrix[row, column] = pairs[value].to_numpy()
    return matrix
