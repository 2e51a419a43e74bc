"""From a Grid to a Table: decide, for each variable with words in it, what the words mean."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ess_core.arrays import Ints
from ess_core.data.calls import Alphabet, dosages, may_be_call
from ess_core.data.files import Orientation
from ess_core.data.grid import Codes, Grid
from ess_core.data.table import NO_CALL, Matrix, Strings, Table, as_floats, chunks
from ess_core.data.wording import count, shorten

_FEWEST_MARKERS = 3  # one or two columns of A and B are more likely groups
_NO_WORD, _OTHER_WORD = 0, 1


def variables_of(
    grid: Grid,
    names: pd.Index,
    ids: pd.Index | None,
    orientation: Orientation,
    span: slice = slice(None),
    alphabet: Alphabet | None = "either",
    labels: tuple[str, ...] = (),
    counted: Strings | None = None,
) -> Table:
    """`span` is the columns to take. With no `alphabet`, letters are never genotypes.

    `counted` is the base that each variable is to count, where the file says.
    """
    columns = np.arange(len(grid.header))[span]
    start, stop, _ = span.indices(len(grid.header))
    inside = slice(*np.searchsorted(grid.word_columns, [start, stop]))
    places, codes = grid.word_columns[inside] - start, grid.codes[:, inside]
    if orientation == "rows":
        values, worded, codes = grid.numbers[:, span].T, places, codes.T
    else:
        values, worded = grid.numbers[:, span], np.flatnonzero(codes.any(axis=1))
        if codes.shape != values.shape or len(worded) < len(values):
            spread = np.zeros((len(worded), len(columns)), dtype=codes.dtype)
            spread[:, places] = codes[worded]
            codes = spread
    table = Table(grid.source, names, ids, values, labels=labels, alleles=counted)
    pending = np.flatnonzero(~names[worded].isin(labels))
    mostly_calls: set[int] = set()
    if alphabet is not None and len(pending) >= (_FEWEST_MARKERS if alphabet == "either" else 1):
        table, pending, mostly_calls = _code_genotypes(table, grid, worded, codes, pending, alphabet)
    for row in pending:
        variable, words = worded[row], codes[row]
        numbers = as_floats(values[variable])
        is_numeric = np.isfinite(numbers).sum() >= np.count_nonzero(words)
        if is_numeric or row in mostly_calls:
            sample = _stray(grid, words, numbers, is_genotype=row in mostly_calls)
            line, column = (
                (sample, columns[variable]) if orientation == "rows" else (variable, columns[sample])
            )
            cell = grid.vocabulary[words[sample]] or f"{numbers[sample]:g}"
            where = f"row {grid.lines[line]}, column {grid.header[column] or column + 1}"
            what = "a genotype like the rest" if row in mostly_calls else "a number like the rest"
            table.faults[names[variable]] = (
                f"{grid.source}, {where}: {shorten(cell)!r} is not {what} of {names[variable]}."
            )
        else:
            text = np.where(words > 0, grid.vocabulary[words], None)  # type: ignore[call-overload]
            text[np.isfinite(numbers)] = [f"{number:.15g}" for number in numbers[np.isfinite(numbers)]]
            table.text[names[variable]] = pd.Categorical(text)
    return table


def _code_genotypes(
    table: Table, grid: Grid, worded: Ints, codes: Codes, pending: Ints, alphabet: Alphabet
) -> tuple[Table, Ints, set[int]]:
    """The table with its markers coded, the rows of `codes` left over, and the spoilt markers among those."""
    is_call = np.fromiter(map(may_be_call, grid.vocabulary), dtype=bool)
    calls = np.concatenate([["", ""], grid.vocabulary[is_call]])
    short = np.where(is_call, np.cumsum(is_call) + _OTHER_WORD, _OTHER_WORD).astype(np.uint16)
    short[0] = _NO_WORD
    if not is_call.any():
        return table, pending, set()
    matrix = np.empty((len(codes), table.samples), dtype=np.int8)
    slots = np.full(len(table.names), -1)
    alleles = np.full(len(table.names), "", dtype=object) if table.alleles is None else table.alleles.copy()
    left, spoilt = [], set()
    for part in chunks(len(pending), table.samples):
        numbers = as_floats(table.values[worded[pending[part]]])
        block = short[codes[pending[part]]]
        block[np.isfinite(numbers) & (numbers != 0)] = _OTHER_WORD  # PLINK writes 0 for no call
        for row, words in zip(pending[part], block, strict=True):
            counts = np.bincount(words, minlength=2)
            present = np.flatnonzero(counts[2:]) + 2
            seen, counted = tuple(calls[present]), alleles[worded[row]]
            coded = dosages(seen, counts[present], alphabet, counted) if seen else None
            if coded is None or counts[_OTHER_WORD]:
                left.append(row)
                if alphabet != "either" or (coded and counts[present].sum() > counts[_OTHER_WORD]):
                    spoilt.add(row)
                continue
            lookup = np.full(len(counts), NO_CALL, dtype=np.int8)
            lookup[present], alleles[worded[row]] = coded
            matrix[row], slots[worded[row]] = lookup[words], row
    markers = len(pending) - len(left) + len(spoilt)
    if alphabet == "either" and markers < max(_FEWEST_MARKERS, len(pending) / 2):
        return table, pending, set()
    notes = (f"Coded {count(markers, 'marker')} from letters, as 0, 1 or 2 copies of an allele.",)
    return (
        replace(table, coded=(slots, matrix), alleles=alleles, notes=notes),
        np.array(left, dtype=np.int64),
        spoilt,
    )


def _stray(grid: Grid, words: Codes, numbers: Matrix, is_genotype: bool) -> int:
    """The sample whose cell does not belong."""
    if not is_genotype:
        return int(np.flatnonzero(words)[0])
    odd = [bool(word) and not may_be_call(word) for word in grid.vocabulary[words]] | np.isfinite(numbers)
    rarity = np.where(words > 0, np.bincount(words)[words], len(words) + 1)
    return int(odd.argmax() if odd.any() else rarity.argmin())
