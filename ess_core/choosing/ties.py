"""Allow for a response with many tied values, which no change of scale can make normal.

A few samples that share both an unusual value and a rare allele then look like a strong effect, far more
often than the normal model expects. So each predictor's prior weight is divided by the largest factor by
which its Bayes factor overstates such a match. The chance of a match is that under shuffling the response,
by Chernoff's bound, for a marker of two values that is as lopsided as the predictor.
"""

import numpy as np

from ess_core.choosing.forward import chi_square, signal_bar
from ess_core.choosing.pilot import Pilot
from ess_core.choosing.rough_fit import TIED_SHARE, RoughFit
from ess_core.data.chosen import Choice
from ess_core.data.dataset import Predictors
from ess_core.posterior.checks.skew import TIES
from ess_core.support.arrays import Floats, chunks
from ess_core.support.wording import shorten

_WORTH_IT = 1.0  # the least difference between two predictors' handicaps
_ATOMS = 512
_TILTS = np.sinh(np.linspace(-4.5, 4.5, 361)) / 4
_FREQUENCIES = 48


def handicap_rare_predictors(pilot: Pilot) -> Pilot:
    """Ask more evidence of the predictors that a tied response could match by chance."""
    tied = [fit for fit in pilot.fits if fit.tied_share >= TIED_SHARE]
    if not tied or pilot.dataset.classes is not None:
        return pilot
    predictors = pilot.dataset.predictors
    frequencies = predictors.once("frequencies", lambda: _frequencies(predictors))
    grid = np.geomspace(1 / pilot.dataset.n, 0.5, _FREQUENCIES)
    on_grid = np.array([_handicaps(fit, grid) for fit in tied])
    handicaps = np.interp(np.log(frequencies), np.log(grid), on_grid.max(axis=0))
    if np.ptp(handicaps) < _WORTH_IT:
        return pilot
    worst = tied[int(on_grid.max(axis=1).argmax())]
    given = RoughFit(
        worst.regression, pilot.dataset.as_given.responses[worst.regression.dataset.response_name]
    )
    choice = Choice(TIES, "more evidence asked of rare variants", about_ties(given))
    return pilot.handicapping(choice, handicaps)


def about_ties(fit: RoughFit) -> str:
    """Say which value is tied, as the reason for a choice."""
    values, counts = np.unique(fit.values, return_counts=True)
    commonest, name = int(counts.argmax()), shorten(fit.regression.dataset.response_name)
    ends = {0: ", its lowest value,", len(values) - 1: ", its highest value,"} if len(values) > 2 else {}
    return (
        f"{name} is {values[commonest]:.4g}{ends.get(commonest, '')} in {fit.tied_share:.0%} of the samples"
    )


def _frequencies(predictors: Predictors) -> Floats:
    """Return the share of carriers of the two-valued marker that is as lopsided as each predictor."""
    p, n = predictors.unit.shape
    lopsidedness = np.empty(p)
    for part in chunks(p, n):
        rows = predictors.unit[part]
        squares = np.square(rows)
        skewness, kurtosis = np.sqrt(n) * np.vecdot(squares, rows), n * np.vecdot(squares, squares)
        lopsidedness[part] = np.maximum(skewness**2, kurtosis - 3)
    return np.maximum((1 - np.sqrt(lopsidedness / (4 + lopsidedness))) / 2, 1 / n)


def _handicaps(fit: RoughFit, frequencies: Floats) -> Floats:
    """Return, for each frequency, the most by which the log evidence for a match exceeds its log rarity."""
    regression, n = fit.regression, len(fit.values)
    noise = np.sort(regression.y)[np.linspace(0, n - 1, min(n, _ATOMS)).round().astype(np.int64)]
    noise = (noise - noise.mean()) / noise.std()
    # The rate function of a mean of such noise, traced out by tilting its distribution.
    exponents = np.outer(_TILTS, noise)
    log_means = np.logaddexp.reduce(exponents, axis=1) - np.log(len(noise))
    means = np.exp(exponents - log_means[:, None]) @ noise / len(noise)
    rates = _TILTS * means - log_means

    share = frequencies[:, None]
    others = np.interp(-means * share / (1 - share), means, rates, left=np.inf, right=np.inf)
    rarity = n * (share * rates + (1 - share) * others)
    evidence = chi_square(means**2 * share / (1 - share), regression.dof) / 2
    return np.where(rarity <= signal_bar(regression) / 2, evidence - rarity, 0).max(axis=1)
