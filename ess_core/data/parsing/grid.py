"""The cells under a header, parsed and stored compactly, before it is known where the samples are."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ess_core.data.parsing.cells import Notation, clean
from ess_core.data.parsing.identifiers import may_be_id_name
from ess_core.data.parsing.numbers import GrowingNumbers, Numbers
from ess_core.data.parsing.tokens import tokens_of
from ess_core.data.table import Strings
from ess_core.support.arrays import Floats, Ints
from ess_core.support.errors import InputError
from ess_core.support.wording import count

Row = tuple[int, Sequence[str]]  # a line number and its cells
Codes = NDArray[np.unsignedinteger[Any]]

_BLOCK_CELLS = 2**15
_PADDED_NUMBER = re.compile(r"0\d+")
_LEADING_COLUMNS = 12  # where IDs of no known name are looked for


@dataclass(frozen=True, eq=False)
class Grid:
    source: str
    header: list[str]  # "" where a column has no name
    lines: Ints  # where each row is in the file
    numbers: Numbers  # a word counts as missing here
    word_columns: Ints
    codes: Codes  # rows × word_columns, into `vocabulary`; 0 where there is no word
    vocabulary: Strings
    verbatim: dict[int, Strings]  # columns that may be IDs, as written: 007 is not 7
    has_header: bool = True
    notes: tuple[str, ...] = ()
    notation: Notation = field(default_factory=Notation)

    def column(self, place: int) -> Floats:
        return self.numbers.column(place)

    def text(self, place: int) -> Strings:
        """A column as text, with "" for what is missing."""
        if place in self.verbatim:
            return self.verbatim[place]
        levels, which = np.unique(self.column(place), return_inverse=True)
        text = np.array(["" if np.isnan(v) else f"{v:.15g}" for v in levels], dtype=object)[which]
        for codes in self.codes[:, self.word_columns == place].T:
            text[codes > 0] = self.vocabulary[codes[codes > 0]]
        return text

    def find(self, pattern: re.Pattern[str]) -> int | None:
        """The first of the leading columns whose name fits."""
        return next(
            (j for j, name in enumerate(self.header[:_LEADING_COLUMNS]) if pattern.fullmatch(name)), None
        )

    def first_rows(self, count: int) -> "Grid":
        """Return the top of the grid, for a quick look at a long table."""
        numbers = replace(self.numbers, bulk=self.numbers.bulk[:count], apart=self.numbers.apart[:count])
        verbatim = {place: text[:count] for place, text in self.verbatim.items()}
        return replace(
            self, lines=self.lines[:count], numbers=numbers, codes=self.codes[:count], verbatim=verbatim
        )

    def leading(self) -> range:
        return range(min(len(self.header), _LEADING_COLUMNS))


def build_grid(
    source: str,
    header: list[str],
    rows: Iterable[Row],
    notation: Notation | None = None,
    fraction_read: Callable[[], float] | None = None,
    id_column: str | None = None,
) -> Grid:
    """Parse rows into a grid. Each row must be as wide as the header."""
    notation, width = notation or Notation(), len(header)
    numbers = GrowingNumbers(source, width, fraction_read)
    vocabulary = {"": 0}
    lines: list[int] = []
    words: list[tuple[slice, Ints, Codes]] = []
    verbatim: dict[int, list[str]] = {}
    for block in _blocks(rows, width):
        which, tokens = tokens_of([cells for _, cells in block])
        which = which.reshape(-1, width)
        if not lines:
            verbatim = {place: [] for place in _possible_ids(header, which, tokens, id_column)}
        for place, kept in verbatim.items():
            kept += (clean(tokens[token]) for token in which[:, place].tolist())
        values, found = notation.numbers(tokens)
        numbers.append(values[which])
        if found:
            code = np.zeros(len(tokens), dtype=np.uint32)
            code[found] = [vocabulary.setdefault(clean(tokens[token]), len(vocabulary)) for token in found]
            codes = code.astype(np.min_scalar_type(len(vocabulary)))[which]
            places = np.flatnonzero(codes.any(axis=0))
            if words and np.array_equal(places, words[-1][1]):
                places = words[-1][1]  # one copy for all the blocks of a wide table
            words.append((slice(len(lines), len(lines) + len(which)), places, codes[:, places]))
        lines += (line for line, _ in block)
    if not lines:
        raise InputError(f"{source} has a header of {count(width, 'column')} but no rows of data.")
    has_words = np.zeros(width, dtype=bool)
    for _, places, _ in words:
        has_words[places] = True
    all_codes = np.zeros((len(lines), has_words.sum()), dtype=np.min_scalar_type(len(vocabulary)))
    slot = np.cumsum(has_words) - 1
    while words:
        span, places, codes = words.pop()
        all_codes[span, slot[places]] = codes
    grid = Grid(
        source,
        header,
        np.array(lines),
        numbers.finish(),
        np.flatnonzero(has_words),
        all_codes,
        np.array(list(vocabulary), dtype=object),
        {place: np.array(kept, dtype=object) for place, kept in verbatim.items()},
        notation=notation,
    )
    return _without_empty_columns(grid)


def _blocks(rows: Iterable[Row], width: int) -> Iterator[list[Row]]:
    remaining = iter(rows)
    while block := list(islice(remaining, _BLOCK_CELLS // width + 1)):
        yield block


def _possible_ids(header: list[str], which: Ints, tokens: list[str], id_column: str | None) -> list[int]:
    first_named = next((place for place, name in enumerate(header) if name), 0)
    places = {0, first_named, *([header.index(id_column)] if id_column in header else [])}
    for place in {*range(min(len(header), _LEADING_COLUMNS)), len(header) - 1}:
        padded = (_PADDED_NUMBER.fullmatch(tokens[token].strip()) for token in which[:, place])
        if may_be_id_name(header[place]) or any(padded):
            places.add(place)
    return sorted(places)


def _without_empty_columns(grid: Grid) -> Grid:
    keep = np.ones(len(grid.header), dtype=bool)
    for place, name in enumerate(grid.header):
        if not name and place not in grid.word_columns and np.isnan(grid.column(place)).all():
            keep[place] = False
    if keep.all() or not keep.any():
        return grid
    kept, slot = np.flatnonzero(keep), np.cumsum(keep) - 1
    return replace(
        grid,
        header=[grid.header[place] for place in kept],
        numbers=grid.numbers.only(kept),
        word_columns=slot[grid.word_columns],
        verbatim={int(slot[place]): text for place, text in grid.verbatim.items() if keep[place]},
    )
