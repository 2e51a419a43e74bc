"""Find the pairs of predictors that are strongly correlated, wherever they stand among the columns.

Two such predictors with opposite effects explain much together and nothing alone, so the response gives no
hint of them. With few predictors every pair is tried. With many, each gets a fingerprint: the signs of its
products with random directions, of which two linked predictors share most (Charikar 2002). Sorting by a few
of those signs at a time brings linked predictors together.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ess_core.support.arrays import Floats, Floats32, Ints, Ints32, chunks
from ess_core.support.machine import give_back_memory, one_blas_thread

# Weaker links leave a valley that single steps can cross.
LEAST_CORRELATION = 0.7
LEAST_UNSHARED = 1e-4  # of a pair's variance: below this they are duplicates, to single precision

# The pairs that are kept: this many, or fewer if they take too many multiplications, but one a predictor.
_MOST_PAIRS, _MOST_WORK = 300_000, 2 * 10**8
_ROWS_AT_ONCE = 256
# Every pair is tried among this many predictors, or if that takes no more than these multiplications.
_FEW_PREDICTORS, _LITTLE_WORK = 1500, 4 * 10**9
_SIGNS, _SIGNS_AMONG_VERY_MANY, _VERY_MANY = 256, 128, 100_000
_SORTS = (12, 64)  # the fewest and the most
_SORTED_IN_ALL = 4 * 10**6
_REACH = 4  # places in each sorted order
_REACH_IN_FILE = 16  # Neighbours in the file are often linked, so its order is tried as one more.
_MOST_UNLIKE = 0.3  # the share of signs that differ. It is 0.25 on average at the least correlation.


class Links(NamedTuple):
    """Pairs of correlated predictors, in the order of `first`, which is the earlier of each pair."""

    first: Ints
    second: Ints
    correlation: Floats32

    def gains(self, products: Floats32) -> Floats32:
        """Return what each pair explains together, from each predictor's products with some directions."""
        first, second = products.take(self.first, axis=0), products.take(self.second, axis=0)
        return pair_gain(first, second, self.correlation)

    def best_members(self, gains: Floats32, count: int) -> Ints:
        """Return up to `count` predictors from the pairs with the largest gains."""
        tried = min(len(gains), 16 * count)
        best = np.argpartition(-gains, tried - 1)[:tried] if tried else np.empty(0, np.int64)
        best = best[np.argsort(-gains[best], kind="stable")]
        members = np.column_stack([self.first[best], self.second[best]]).ravel()
        return members[np.sort(np.unique(members, return_index=True)[1])[:count]]


def pair_gain(first: np.ndarray, second: np.ndarray, correlation: np.ndarray) -> np.ndarray:
    """Return what two columns of length one explain together, from their products with each response."""
    unshared = 1 - correlation**2
    beyond = second - correlation[..., None] * first
    squares = np.einsum("...r,...r->...", beyond, beyond)
    alone = np.einsum("...r,...r->...", first, first)
    return alone + squares / np.where(unshared > LEAST_UNSHARED, unshared, np.inf)


def links_in(correlations: Floats, row_of: Ints32 | None = None) -> Links:
    """Read the links off a whole matrix of correlations, in which predictors may share a row."""
    p = correlations.shape[1]
    rows, starts = np.arange(p) if row_of is None else row_of, range(0, p, _ROWS_AT_ONCE)
    return _joined([_in_block(correlations[rows[at : at + _ROWS_AT_ONCE], at:], at) for at in starts], p, 1)


@one_blas_thread()
def links_among(unit: Floats32) -> Links:
    """Find the links among predictors of length one, a row each."""
    p, n = unit.shape
    if p <= _FEW_PREDICTORS or n * p * p <= _LITTLE_WORK:
        starts = range(0, p, _ROWS_AT_ONCE)
        return _joined([_in_block(unit[at : at + _ROWS_AT_ONCE] @ unit[at:].T, at) for at in starts], p, n)
    first, second, _ = _thinned(_likely_links(unit), p, n)
    correlation = np.empty(len(first), np.float32)
    for part in chunks(len(first), n):
        correlation[part] = np.vecdot(unit[first[part]], unit[second[part]])
    kept = _is_link(correlation)
    give_back_memory()
    return Links(first[kept], second[kept], correlation[kept])


def _is_link(correlation: np.ndarray) -> np.ndarray:
    squares = np.square(correlation)
    return (squares >= LEAST_CORRELATION**2) & (squares < 1 - LEAST_UNSHARED)


def _in_block(block: np.ndarray, start: int) -> Links:
    rows, columns = np.divmod(np.flatnonzero(_is_link(block)), block.shape[1])
    rows, columns = rows[rows < columns], columns[rows < columns]
    return Links(rows + start, columns + start, block[rows, columns].astype(np.float32))


def _joined(parts: list[Links], p: int, n: int) -> Links:
    return _thinned(Links(*(np.concatenate(each) for each in zip(*parts, strict=True))), p, n)


def _thinned(links: Links, p: int, n: int) -> Links:
    """Keep each predictor's strongest links, so that a dense block cannot crowd out a lone pair."""
    most = _MOST_PAIRS if n * p * p <= _LITTLE_WORK else max(p, min(_MOST_PAIRS, _MOST_WORK // n))
    if len(links.first) <= most:
        return links
    ends = np.concatenate([links.first, links.second])
    order = np.argsort(2.0 * ends - np.tile(np.abs(links.correlation), 2), kind="stable")
    ranks = np.empty(len(ends), np.int64)
    ranks[order] = np.arange(len(ends)) - np.searchsorted(ends[order], ends[order])
    best = ranks.reshape(2, -1).min(axis=0)
    kept = best < max(1, np.searchsorted(np.bincount(best).cumsum(), most, side="right"))
    return Links(*(part[kept] for part in links))


def _likely_links(unit: Floats32) -> Links:
    """Return the pairs whose fingerprints are alike, with the size of correlation that those suggest."""
    (p, n), generator = unit.shape, np.random.default_rng(0)
    signs = _SIGNS if p < _VERY_MANY else _SIGNS_AMONG_VERY_MANY
    directions = generator.standard_normal((n, signs), dtype=np.float32)
    prints = np.concatenate(
        [np.packbits(unit[at : at + 4096] @ directions > 0, axis=1) for at in range(0, p, 4096)]
    )
    words = np.ascontiguousarray(prints.view(np.uint64).T)

    def unlike(first: NDArray[np.uint64], second: NDArray[np.uint64]) -> NDArray[np.uint8]:
        # A negative correlation turns most signs. A count of all 256 wraps round to 0, which is right.
        differing = np.bitwise_count(first ^ second).sum(axis=0, dtype=np.uint8)
        return np.minimum(differing, np.uint8(signs % 256) - differing)

    keys = [np.empty(0, np.int64)]
    for order, reach in _orders(prints, generator):
        ordered = words.take(order, axis=1)
        for step in range(1, reach + 1):
            at = np.flatnonzero(unlike(ordered[:, :-step], ordered[:, step:]) <= int(_MOST_UNLIKE * signs))
            one, other = order[at], order[at + step]
            keys.append(np.minimum(one, other) * p + np.maximum(one, other))
        if sum(map(len, keys)) > 8 * max(p, _MOST_PAIRS):
            keys = [_distinct(keys)]
    first, second = np.divmod(_distinct(keys), p)
    return Links(
        first, second, np.cos(np.pi / signs * unlike(words[:, first], words[:, second]), dtype=np.float32)
    )


def _distinct(parts: list[Ints]) -> Ints:
    keys = np.sort(np.concatenate(parts))
    return keys[np.diff(keys, prepend=-1) > 0]


def _orders(prints: NDArray[np.uint8], generator: np.random.Generator) -> Iterator[tuple[Ints, int]]:
    """Yield orders of the predictors, each with the distance up to which two of them are compared."""
    p, width = prints.shape
    yield np.arange(p), min(_REACH_IN_FILE, max(1, _SORTED_IN_ALL // (2 * p)))
    by_byte, places = np.ascontiguousarray(prints.T), np.arange(p)
    for _ in range(int(np.clip(_SORTED_IN_ALL // p, *_SORTS))):
        high, middle, low = by_byte[generator.choice(width, 3, replace=False)].astype(np.int64)
        key = high << 16 | middle << 8 | low
        key ^= (high >> 7) * 0xFFFFFF  # so that a predictor and its negative have one key
        yield np.sort(key << 32 | places) & 0xFFFFFFFF, _REACH
