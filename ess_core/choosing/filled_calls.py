"""Allow for calls that were filled in, where a likely signal leans on them.

If only the extreme samples were typed at a marker, the model takes their wide spread for an effect.
"""

import numpy as np

from ess_core.choosing.forward import bar, chi_square, rough_shares, signal_bar, strongest
from ess_core.choosing.pilot import Pilot
from ess_core.choosing.rough_fit import RoughFit
from ess_core.data.chosen import Choice
from ess_core.data.gaps import filled_calls
from ess_core.data.refilling import can_use_neighbours, filled_from_neighbours, filled_like
from ess_core.posterior.checks.missing_genotypes import (
    KIND,
    LARGE_SHARE,
    LEAST_RECHECKED_SHARE,
    NEIGHBOURS,
    inflation,
)
from ess_core.support.arrays import Floats, Ints, chunks
from ess_core.support.wording import shorten

_LEAST_INFLATION = 1.4  # of a chi-square. Less makes hardly a false signal.


def fill_from_neighbours(pilot: Pilot) -> Pilot:
    """Fill the calls from their neighbours on the map, in place of the mean."""
    dataset, shares = pilot.dataset, pilot.dataset.account.missing_share
    if shares is None or dataset.options.impute is not None or not can_use_neighbours(dataset):
        return pilot
    gappy = [lead for fit in pilot.fits for lead in fit.leads if shares[lead] >= LARGE_SHARE]
    if not (leaning := [*gappy, *(marker for fit in pilot.fits for marker in _leaning(fit))]):
        return pilot
    refilled = dataset.predictors.once("refilled", lambda: filled_from_neighbours(dataset))
    if refilled.predictors is dataset.predictors:
        return pilot
    reason = _about(pilot, leaning[0])
    choice = Choice(KIND, "missing calls filled from neighbouring markers", reason, "", NEIGHBOURS.changes)
    own = filled_like(dataset, refilled)  # The traits of a scan share the filling.
    return pilot.choosing(choice, predictors=own.predictors, account=own.account, notes=own.notes)


def handicap_filled_markers(pilot: Pilot) -> Pilot:
    """Ask of each marker as much more evidence as the spread of its typed samples adds by itself."""
    if not (leaning := [marker for fit in pilot.fits for marker in _leaning(fit)]):
        return pilot
    everywhere, handicaps = np.arange(pilot.dataset.p), np.zeros(pilot.dataset.p)
    for fit in pilot.fits:
        factors = _inflations(fit, everywhere)
        excess = np.where(factors >= _LEAST_INFLATION, factors - 1, 0)
        handicaps = np.maximum(handicaps, excess * signal_bar(fit.regression) / 2)
    action = "more evidence asked of markers whose typed samples vary more than the others"
    return pilot.handicapping(Choice(KIND, action, _about(pilot, leaning[0])), handicaps)


def _leaning(fit: RoughFit) -> list[int]:
    """Return the markers that could become signals, but only by the inflation of their evidence."""
    regression, shares = fit.regression, fit.regression.dataset.account.missing_share
    if shares is None or shares.max() < LEAST_RECHECKED_SHARE:
        return []
    explained = rough_shares(regression, fit.residuals.values)
    explained[list(fit.leads)] = fit.shares
    scores = chi_square(explained, fit.residuals.dof)
    likely = strongest(scores, bar(regression))
    factors = _inflations(fit, likely)
    leaning: list[int] = likely[
        (factors >= _LEAST_INFLATION) & (scores[likely] < factors * signal_bar(regression))
    ].tolist()
    return leaning


def _inflations(fit: RoughFit, markers: Ints) -> Floats:
    dataset, factors = fit.regression.dataset, np.ones(len(markers))
    assert dataset.account.missing_share is not None
    gappy = np.flatnonzero(dataset.account.missing_share[markers] >= LEAST_RECHECKED_SHARE)
    # A false lead of this kind takes up the very spread that made it.
    typed = [lead for lead in fit.leads if dataset.account.missing_share[lead] < LEAST_RECHECKED_SHARE]
    residuals = (fit if len(typed) == len(fit.leads) or not len(gappy) else fit.on(typed)).residuals.scores()
    for part in chunks(len(gappy), dataset.n):
        rows = markers[gappy[part]]
        factors[gappy[part]] = inflation(
            dataset.predictors.unit[rows], filled_calls(dataset, rows), residuals
        )
    return factors


def _about(pilot: Pilot, marker: int) -> str:
    dataset = pilot.dataset
    assert dataset.account.missing_share is not None
    name, share = shorten(dataset.predictors.names[marker]), dataset.account.missing_share[marker]
    return f"a likely signal, at {name}, lacks {share:.0%} of its calls"
