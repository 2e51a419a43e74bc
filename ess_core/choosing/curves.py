"""Offer logarithms, where a straight line would miss the effect of a skewed amount or misdescribe it.

Other predictors would otherwise become signals for no more than bending that line.
"""

from dataclasses import replace

import numpy as np

from ess_core.choosing.leftover import Leftover
from ess_core.choosing.pilot import Pilot
from ess_core.choosing.scale import rescale
from ess_core.data.chosen import Choice
from ess_core.data.coding import LOGARITHM
from ess_core.data.scaling import unit_rows
from ess_core.data.terms.columns import coded
from ess_core.data.terms.logarithms import skewed_amounts
from ess_core.posterior.checks.curves import KIND
from ess_core.support.arrays import Ints, chunks
from ess_core.support.wording import shorten

LEVEL = 0.01  # for each of the two searches: at the clear effects, and at all skewed amounts
_TESTED = 16  # of those that the screen ranks first
_MOST_CURVED, _DOF_PER_CURVE = 10, 10  # that the pilot's own fits allow for. The search has no such limit.


def rescale_with_curves(pilot: Pilot) -> Pilot:
    """Choose the scale once any curve is known, or its misfit would pass for crooked noise."""
    pilot = _offer_logarithms(pilot)
    rescaled = rescale(pilot)
    # What was straight on the old scale need not be on the new.
    return pilot if rescaled is pilot else _offer_logarithms(rescaled)


def _offer_logarithms(pilot: Pilot) -> Pilot:
    """Let every skewed amount act through its logarithm too, if one clearly does."""
    dataset = pilot.dataset
    if pilot.curved or not len(amounts := skewed_amounts(dataset)):
        return pilot
    most = min(_MOST_CURVED, pilot.fits[0].regression.dof // _DOF_PER_CURVE)
    while len(pilot.curved) < most and (found := _next_curved(pilot, amounts)):
        pilot = replace(pilot, curved=(*pilot.curved, *found))
    if not pilot.curved:
        return pilot
    reason = f"the effect of {shorten(dataset.predictors.names[pilot.curved[0]])} is not a straight line"
    return pilot.choosing(Choice(KIND, "the logarithms of skewed predictors beside their values", reason))


def _next_curved(pilot: Pilot, amounts: Ints) -> list[int]:
    level = LEVEL / pilot.dataset.q
    for left in pilot.leftovers:
        if found := left.best_lead_under(LOGARITHM, amounts, level):
            return found
        if found := left.best_under(LOGARITHM, _likeliest(left, amounts), level, len(amounts)):
            return found
    return []


def _likeliest(left: Leftover, amounts: Ints) -> Ints:
    dataset, products = left.regression.dataset, np.empty(len(amounts))
    for part in chunks(len(amounts), dataset.n):
        products[part] = unit_rows(coded(dataset, amounts[part], LOGARITHM))[0] @ left.direction
    return amounts[np.argsort(-np.abs(products), kind="stable")[: left.worth_testing(_TESTED)]]
