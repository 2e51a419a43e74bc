"""Reduce a block of rows to the texts that need parsing. Genotypes have few; measurements all differ."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ess_core.support.arrays import Ints

_CELLS_SAMPLED = 500
_KEY_BYTES = 7
_MASKS = np.array([256**length - 1 for length in range(_KEY_BYTES + 1)], dtype=np.uint64)


class Unsplit(Sequence[str]):
    """The cells of a line without quotes. Making a string of each costs more than all the rest of reading."""

    def __init__(self, text: str, delimiter: str) -> None:
        self.text, self.delimiter = text, delimiter
        self._length = text.count(delimiter) + 1

    @cached_property
    def _cells(self) -> list[str]:
        return self.text.split(self.delimiter)

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, place: Any) -> Any:
        return self.text.partition(self.delimiter)[0] if place == 0 else self._cells[place]

    def __iter__(self) -> Iterator[str]:
        yield self[0]  # which is often enough
        yield from self._cells[1:]


def tokens_of(rows: Sequence[Sequence[str]]) -> tuple[Ints, list[str]]:
    """Which text each cell is, row after row, and those texts."""
    lines = [row for row in rows if isinstance(row, Unsplit)]
    if len(lines) < len(rows):
        return _of_cells(list(itertools.chain.from_iterable(row[:] for row in rows)))
    delimiter = lines[0].delimiter
    text = delimiter.join(line.text for line in lines)
    are_short = len(text) <= _KEY_BYTES * sum(map(len, lines))
    if are_short and "\0" not in text:
        return _of_bytes(text.encode(errors="surrogatepass"), ord(delimiter))
    return _of_cells(text.split(delimiter))


def _of_cells(cells: list[str]) -> tuple[Ints, list[str]]:
    sampled = cells[:: len(cells) // _CELLS_SAMPLED + 1]
    if len(set(sampled)) > len(sampled) / 2:
        return np.arange(len(cells)), cells
    places: defaultdict[str, int] = defaultdict(itertools.count().__next__)
    return np.fromiter(map(places.__getitem__, cells), dtype=np.int64, count=len(cells)), list(places)


def _of_bytes(text: bytes, delimiter: int) -> tuple[Ints, list[str]]:
    """A short cell's bytes are its key, and a long one has a key to itself."""
    padded = text + bytes([delimiter, *[0] * _KEY_BYTES])
    ends = np.flatnonzero(np.frombuffer(padded, np.uint8) == delimiter)
    starts = np.append(0, ends[:-1] + 1)
    lengths = ends - starts
    keys = np.ndarray(len(text) + 1, "<u8", padded, strides=(1,))[starts]
    keys &= _MASKS.take(lengths, mode="clip")
    long = np.flatnonzero(lengths > _KEY_BYTES)
    keys[long] = long + 256**_KEY_BYTES
    which, distinct = pd.factorize(keys, size_hint=_CELLS_SAMPLED)
    examples = np.empty(len(distinct), dtype=np.int64)
    examples[which] = np.arange(len(which))
    spans = zip(starts[examples].tolist(), ends[examples].tolist(), strict=True)
    return which, [text[start:end].decode(errors="surrogatepass") for start, end in spans]
