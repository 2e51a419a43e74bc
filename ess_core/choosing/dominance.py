"""Offer the codings of dominance, where an additive search would miss a locus or misdescribe it."""

from dataclasses import replace

import numpy as np

from ess_core.choosing.leftover import Leftover, threshold
from ess_core.choosing.pilot import Pilot
from ess_core.data.chosen import Choice
from ess_core.data.coding import DOMINANCE, Coding
from ess_core.data.dataset import Dataset
from ess_core.data.terms.columns import coded
from ess_core.data.terms.dominance import markers_to_test
from ess_core.support.arrays import Floats, Floats32, Ints, chunks
from ess_core.support.wording import shorten

KIND = "dominance"
LEVEL = 0.01  # for each of the two searches: at the clear effects, and at all markers
_LEAST_GAIN = 6.0  # of a coding's chi-square over that of the marker's dose
_TESTED = 16  # of the markers that the screen ranks first
_MOST_KEPT = 2**25  # values, for the other traits of a scan
_HETEROZYGOUS = Coding("heterozygous")


def allow_for_dominance(pilot: Pilot) -> Pilot:
    """Turn dominance on if the heterozygotes of some locus clearly do not lie midway."""
    dataset = pilot.dataset
    if pilot.settings.dominance is not None or not len(markers := markers_to_test(dataset)):
        return pilot
    level = LEVEL / dataset.q
    for left in pilot.leftovers:
        if found := _misdescribed(left, markers, level) or _missed(left, markers, level):
            reason = f"the effect at {shorten(dataset.predictors.names[found[0]])} is not additive"
            chosen = pilot.choosing(Choice(KIND, "dominance", reason, "", {"dominance": True}))
            return replace(chosen, settings=replace(pilot.settings, dominance=True))
    return pilot


def _misdescribed(left: Leftover, markers: Ints, level: float) -> list[int]:
    """Return the lead whose heterozygotes depart most from the midpoint, if that is beyond chance."""
    leads = np.intersect1d(left.leads, markers).astype(np.int64)
    if not len(leads):
        return []
    scores = left.chi_squares(coded(left.regression.dataset, leads, _HETEROZYGOUS).T)
    return [int(leads[scores.argmax()])] if scores.max() > threshold(level, len(leads)) else []


def _missed(left: Leftover, markers: Ints, level: float) -> list[int]:
    """Return the marker that stands out most under a coding of dominance, and not by its dose."""
    dataset = left.regression.dataset
    likely = markers[np.argsort(-_rough_shares(dataset, markers, left.direction), kind="stable")[:_TESTED]]
    scores = np.max([left.chi_squares(coded(dataset, likely, Coding(kind)).T) for kind in DOMINANCE], axis=0)
    scores *= scores > left.chi_squares(dataset.predictors.values(likely)) + _LEAST_GAIN
    passes = scores.max() > threshold(level, len(DOMINANCE) * len(markers))
    return [int(likely[scores.argmax()])] if passes else []


def _rough_shares(dataset: Dataset, markers: Ints, direction: Floats) -> Floats:
    """Return the share of the residuals that each marker's three genotypes explain."""
    unit, towards = dataset.predictors.unit, direction.astype(np.float32)

    def departures(rows: Ints) -> Floats32:
        """The part of being heterozygous that the dose does not explain, at length one."""
        one = coded(dataset, rows, _HETEROZYGOUS)
        one -= one.mean(axis=1, keepdims=True) + np.vecdot(one, unit[rows])[:, None] * unit[rows]
        return (one / np.linalg.norm(one, axis=1, keepdims=True)).astype(np.float32)

    blocks = (departures(markers[part]) for part in chunks(len(markers), dataset.n))
    is_small = len(markers) * dataset.n <= _MOST_KEPT
    kept = dataset.predictors.once("departures", lambda: list(blocks)) if is_small else blocks
    beyond = np.concatenate([block @ towards for block in kept])
    return np.square(beyond, dtype=float) + np.square((unit @ towards)[markers])
