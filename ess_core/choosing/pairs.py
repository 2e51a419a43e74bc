"""Look for two loci whose effects depend on each other, and make their product a term.

The clear effects are tried against all markers, and all pairs are tried where that is cheap. Each search
pays for its size twice: in the threshold that a pair must pass, and in that pair's prior weight.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ess_core.choosing.leftover import Leftover, threshold
from ess_core.choosing.pilot import Pilot
from ess_core.choosing.rough_fit import TIED_SHARE
from ess_core.data.chosen import Choice
from ess_core.data.dataset import Dataset
from ess_core.data.terms.making import Pair
from ess_core.data.terms.pairs import are_all_tried, chromosome_numbers, markers_to_pair
from ess_core.model.products.tabled import raw_gram
from ess_core.model.stand_ins import largest
from ess_core.support.arrays import CHUNK_CELLS, Floats, Ints
from ess_core.support.wording import count, shorten

KIND = "pairs"
LEVEL = 0.01  # for each of the two searches
_SEARCH_WEIGHT = 0.125  # that the pairs of one search hold together, beside that of all the markers
_MOST_LEADS = 20
# The product of linked markers stands in for dominance, or for an additive cause that was not typed. So two
# markers must not be known to share a chromosome, nor have this correlation.
_LINKED = 0.3
_TESTED = 64  # of the pairs that the screen ranks first
_MOST_PAIRS = 4
_FEWEST_AT_ONCE = 16  # markers, below which BLAS waits for memory
# Pairs of neighbouring markers that fit nearly as well become terms too, or the best would seem certain.
_ALIKE, _NEARLY, _MOST_RIVALS = 0.5, 10.0, 16


def add_pairs(pilot: Pilot) -> Pilot:
    """Add a term for each pair of markers that passes, and for its closest rivals."""
    dataset, markers = pilot.dataset, markers_to_pair(pilot.dataset)
    if len(markers) < 2:
        return pilot
    found: dict[tuple[int, int], Pair] = {}
    best: list[Pair] = []
    for fit, left in zip(pilot.fits, pilot.leftovers, strict=True):
        if fit.tied_share >= TIED_SHARE and dataset.classes is None:
            continue  # Against a floor or a ceiling, any two effects seem to depend on each other.
        leads = np.array([lead for lead in left.leads if lead in markers][:_MOST_LEADS], dtype=np.int64)
        searches = [(leads, len(leads) * len(markers))] if len(leads) else []
        if are_all_tried(dataset):
            searches.append((markers, len(markers) * (len(markers) - 1) // 2))
        for firsts, tests in searches:
            for rivals in _search(left, firsts, markers, tests, LEVEL / dataset.q):
                best += rivals[:1] if found.keys().isdisjoint(pair[:2] for pair in rivals) else []
                found = {pair[:2]: pair for pair in rivals} | found
    if not found:
        return pilot
    first, second = map(shorten, dataset.predictors.names[list(best[0][:2])])
    action = (
        "a term for a pair of loci" if len(best) == 1 else f"terms for {count(len(best), 'pair')} of loci"
    )
    choice = Choice(KIND, action, f"the effect of {first} depends on {second}")
    return replace(pilot.choosing(choice), pairs=tuple(sorted(found.values())))


def _search(left: Leftover, firsts: Ints, markers: Ints, tests: int, level: float) -> Iterator[list[Pair]]:
    """Yield each pair that passes, followed by its rivals."""
    dataset = left.regression.dataset
    if not len(pairs := _screened(dataset, firsts, markers, left.direction)):
        return
    bar, weight = threshold(level, tests), _SEARCH_WEIGHT * len(markers) / tests

    def tested(pairs: Ints) -> tuple[Floats, Floats, Floats]:
        one, other = (dataset.predictors.unit[side].T * np.sqrt(dataset.n) for side in pairs.T)
        return one, other, left.chi_squares(one * other, beside=[one, other])

    if (first := left.worth_testing(len(pairs))) < len(pairs) and tested(pairs[:first])[2].max() < bar:
        return
    one, other, scores = tested(pairs)
    products = one * other
    for _ in range(_MOST_PAIRS):
        if scores[top := int(scores.argmax())] < bar:
            return
        centred = products - products.mean(axis=0)
        lengths = np.linalg.norm(centred, axis=0)
        is_alike = np.abs(centred[:, top] @ centred) >= _ALIKE * lengths[top] * lengths
        near = np.flatnonzero(is_alike & (scores > scores[top] - _NEARLY))
        near = near[np.argsort(-scores[near], kind="stable")][:_MOST_RIVALS]
        yield [Pair(first, second, weight) for first, second in pairs[near].tolist()]
        taken = np.broadcast_to(products[:, [top]], products.shape)
        scores = np.minimum(scores, left.chi_squares(products, beside=[one, other, taken]))


def _screened(dataset: Dataset, firsts: Ints, markers: Ints, direction: Floats) -> Ints:
    """Return the unlinked pairs whose products go best with the residuals, the best first.

    Each is a row, with its lower marker first.
    """
    unit, towards = dataset.predictors.unit, direction.astype(np.float32)
    own, homes = unit[firsts], chromosome_numbers(dataset)
    weighted = own * towards
    squares, pairs, scores = np.square(weighted), np.empty((0, 2), np.int64), np.empty(0, np.float32)
    step = max(_FEWEST_AT_ONCE, CHUNK_CELLS // dataset.n)
    for start in range(0, len(markers), step):
        seconds = markers[start : start + step]
        # Among all pairs, those with a later block come when it has its turn.
        rows, used = unit[seconds], np.s_[: start + step if firsts is markers else None]
        ratios = np.square(weighted[used] @ rows.T) / np.maximum(squares[used] @ np.square(rows).T, 1e-30)
        # So few markers that all pairs are tried have a table, which the search will need anyway.
        alike = (
            raw_gram(dataset.predictors).between(firsts[used], seconds) if firsts is markers else own @ rows.T
        )
        ratios *= (np.abs(alike) < _LINKED) & (homes[firsts[used], None] != homes[seconds])
        first, second = np.nonzero(ratios > (scores.min() if len(scores) == 2 * _TESTED else 0))
        pairs = np.concatenate([pairs, np.column_stack([firsts[first], seconds[second]])])
        scores = np.concatenate([scores, ratios[first, second]])
        kept = largest(scores, 2 * _TESTED)  # A pair may come twice.
        pairs, scores = pairs[kept], scores[kept]
    pairs = np.sort(pairs[np.argsort(-scores, kind="stable")], axis=1)
    distinct = pairs[np.sort(np.unique(pairs, axis=0, return_index=True)[1])]
    return distinct[: _TESTED if firsts is markers else None]
