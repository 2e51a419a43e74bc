"""Offer the codings of dominance, where an additive search would miss a locus or misdescribe it."""

from dataclasses import replace

import numpy as np

from ess_core.choosing.leftover import Leftover, threshold
from ess_core.choosing.pilot import Pilot
from ess_core.data.chosen import Choice
from ess_core.data.coding import DOMINANCE, Coding
from ess_core.data.dataset import Dataset
from ess_core.data.gaps import filled_calls
from ess_core.data.terms.columns import coded
from ess_core.data.terms.dominance import markers_to_test
from ess_core.model.products.base import DEPENDENT
from ess_core.support.arrays import Floats, Ints, chunks
from ess_core.support.wording import shorten

KIND = "dominance"
LEVEL = 0.01  # for each of the two searches: at the clear effects, and at all markers
_LEAST_GAIN = 6.0  # of a coding's chi-square over that of the marker's dose
_TESTED = 16  # of the markers that the screen ranks first
_HETEROZYGOUS = Coding("heterozygous")


def allow_for_dominance(pilot: Pilot) -> Pilot:
    """Turn dominance on if the heterozygotes of some locus clearly do not lie midway."""
    dataset = pilot.dataset
    if pilot.settings.dominance is not None or not len(markers := markers_to_test(dataset)):
        return pilot
    level = LEVEL / dataset.q
    for left in pilot.leftovers:
        if found := left.best_lead_under(_HETEROZYGOUS, markers, level) or _missed(left, markers, level):
            reason = f"the effect at {shorten(dataset.predictors.names[found[0]])} is not additive"
            chosen = pilot.choosing(Choice(KIND, "dominance", reason, "", {"dominance": True}))
            return replace(chosen, settings=replace(pilot.settings, dominance=True))
    return pilot


def _missed(left: Leftover, markers: Ints, level: float) -> list[int]:
    """Return the marker that stands out most under a coding of dominance, and not by its dose."""
    dataset = left.regression.dataset
    ranked = markers[np.argsort(-_rough_shares(dataset, markers, left.direction), kind="stable")]
    likely = ranked[: left.worth_testing(_TESTED)]
    scores = np.max([left.chi_squares(coded(dataset, likely, Coding(kind)).T) for kind in DOMINANCE], axis=0)
    scores *= scores > left.chi_squares(dataset.predictors.values(likely)) + _LEAST_GAIN
    passes = scores.max() > threshold(level, len(DOMINANCE) * len(markers))
    return [int(likely[scores.argmax()])] if passes else []


def _rough_shares(dataset: Dataset, markers: Ints, direction: Floats) -> Floats:
    """Return the share of the residuals that each marker's three genotypes explain."""
    towards, shares = direction.astype(np.float32), np.empty(len(markers))
    has_means = dataset.account.missing_share is not None and not dataset.account.filled_from_neighbours
    for part in chunks(len(markers), dataset.n):
        # With three genotypes, the square of the dose says all that the dose does not.
        doses = dataset.predictors.unit[markers[part]]
        squares = np.square(doses)
        if has_means and (filled := filled_calls(dataset, markers[part])).any():
            squares += filled / (~filled).sum(axis=1, keepdims=True, dtype=np.float32)
        squares -= squares.mean(axis=1, keepdims=True)
        by_dose, overlap = doses @ towards, np.vecdot(squares, doses)
        own = np.maximum(np.vecdot(squares, squares) - overlap**2, DEPENDENT / dataset.n)
        shares[part] = by_dose**2 + (squares @ towards - overlap * by_dose) ** 2 / own
    return shares
