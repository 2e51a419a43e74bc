"""Relatives that are more alike than the signals explain, in a run without kinship."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ess_core.data.dataset import Dataset
from ess_core.data.kinship.matrix import MAX_SAMPLES
from ess_core.data.kinship.relatedness import Glimpse, glimpse, has_markers, some_predictors
from ess_core.model.products.base import DEPENDENT
from ess_core.model.products.kinship import KinshipRegression
from ess_core.posterior.checks import perfect_fit
from ess_core.posterior.checks.case import Case
from ess_core.posterior.checks.concern import Concern, Rerun, Sketch
from ess_core.posterior.checks.rechecking import Rechecked
from ess_core.posterior.checks.residuals import Residuals
from ess_core.posterior.checks.trial import LeadsFit
from ess_core.support.arrays import Floats, Ints
from ess_core.support.errors import InputError

KIND = "relatedness"
REMEDY = Rerun("Allow for relatedness", {"kinship": "markers"})
# Twice the log likelihood ratio of the best h to none. Chance alone passes 5.4 once in 100. But one
# effect that the run could not pin down looks like a background too, and can reach three times that.
LEAST_RATIO = 16.0
_MANY_FILLED = 0.1
_SHARES = np.linspace(0, 0.95, 20)
# The pairs of samples are put in groups by their kinship. The close ones are few, and tell the most.
_GROUP_ENDS = (0.1, 0.3, 0.5, 0.7, 0.85, 0.93, 0.97, 0.99)
_WITH_FAMILIES = (
    "Families, populations and many small effects all do that. A marker can then stand out only because it "
    "tells families apart."
)
_WITHOUT_FAMILIES = (
    "The markers show no families or populations, so the likely cause is many small effects. A signal may "
    "then be the sum of several near it."
)


class BackgroundTest(NamedTuple):
    share: float  # the most likely h
    ratio: float  # twice its log likelihood ratio to h = 0


def background_test(dataset: Dataset, leads: Ints, prices: Floats, seen: Glimpse) -> BackgroundTest | None:
    """Test for a background, given some leads. None if the samples of the glimpse leave nothing to test.

    The strongest lead comes first. `prices` are the log Bayes factors at which each has even odds.

    In families a background makes false signals, which then hide it. So each value of h keeps only as many
    of the strongest leads as pay for their place in the model. Without families all are kept, or the
    background could stand in for real effects.
    """
    rows = seen.samples
    leads, prices = leads[: len(rows) // 4], prices[: len(rows) // 4]
    predictors = some_predictors(dataset.predictors, leads, rows)
    response, covariates = dataset.response[rows], dataset.covariates.iloc[rows]
    if not np.ptp(response):
        return None
    # Filled calls vary less than real ones. If only the extremes were typed, that looks like a background.
    is_gappy = dataset.account.filled_values > _MANY_FILLED * dataset.n * dataset.p
    kinship = seen.evened if is_gappy else seen.kinship
    part = Dataset(predictors, response, "", dataset.sample_ids[rows], covariates, kinship=kinship)
    try:
        regression = KinshipRegression.of(part)
    except InputError:
        return None
    products = regression.of_models(np.arange(part.p), _SHARES)
    factor = np.linalg.cholesky(products.xx + DEPENDENT * part.n * np.eye(part.p))
    gains = np.square(np.linalg.solve(factor, products.xy))[..., 0]
    left = np.maximum(products.yy[..., 0] - np.pad(gains, ((0, 0), (1, 0))).cumsum(axis=1), DEPENDENT)
    prices = np.append(0, prices[dataset.predictors.names[leads].isin(predictors.names)]).cumsum()
    by_size = -regression.dof / 2 * np.log(left) - prices
    scores = (by_size.max(axis=1) if seen.has_families else by_size[:, -1]) - products.log_volume
    return BackgroundTest(float(_SHARES[scores.argmax()]), float(2 * (scores.max() - scores[0])))


def _tamed_response(fit: LeadsFit) -> Floats:
    """Return the response with far residuals tamed by ranks. In an odd sample one looks like a background."""
    case, residuals = fit.case, Residuals(fit.residuals, fit.dof)
    if case.is_two_valued or not len(residuals.far_out):
        return case.dataset.response
    return case.regression.y - fit.residuals + residuals.ordinary.values.std() * residuals.scores()


def concern(case: Case, rechecked: Rechecked) -> Concern | None:
    dataset, leads = case.dataset, rechecked.fit.leads
    if not case.has_run or dataset.kinship is not None or case.has_chosen(KIND) or not has_markers(dataset):
        return None
    if rechecked.fit.residuals.var() < (1 - perfect_fit.ALL) * case.regression.y.var():
        return None  # What is left is only rounding.
    if (seen := glimpse(dataset.predictors)) is None:
        return None
    trials = sorted(rechecked.fit.trials(), key=lambda trial: -trial.explained())
    prices = np.array([math.log(len(seen.samples)) / 2 - trial.log_odds_otherwise for trial in trials])
    tamed = replace(dataset, response=_tamed_response(rechecked.fit))
    found = background_test(tamed, np.array([trial.signal.lead for trial in trials], np.int64), prices, seen)
    if found is None or found.ratio < LEAST_RATIO:
        return None
    said = [
        f"Samples with similar genotypes have similar values of {case.response_name}"
        f"{', beyond what the signals explain' if leads else ''}.",
        f"About {found.share:.0%} of {'what is left' if leads else 'its variance'} follows kinship"
        + (f", judging by {len(seen.samples):,} of the samples." if len(seen.samples) < dataset.n else "."),
        _WITH_FAMILIES if seen.has_families else _WITHOUT_FAMILIES,
    ]
    if dataset.classes is not None:  # The share is that of a normal model, which serves only as a test.
        del said[1]
    if dataset.n > MAX_SAMPLES:
        said.append(f"Kinship is limited to {MAX_SAMPLES:,} samples. Use principal components as covariates.")
    else:
        said.append("Allowing for it costs power, so a signal that fades is unproven rather than false.")
    sketch = _sketch(seen.kinship.matrix, rechecked.fit.residuals[seen.samples])
    remedies = (REMEDY,) if dataset.n <= MAX_SAMPLES else ()
    return Concern(KIND, "Relatives resemble each other", " ".join(said), sketch, remedies)


def _sketch(kinship: Floats, residuals: Floats) -> Sketch:
    """How alike the residuals of two samples are, by their kinship. With no background the dots lie flat."""
    pairs, scores = np.triu_indices(len(kinship), 1), (residuals - residuals.mean()) / residuals.std()
    related, alike = kinship[pairs], scores[pairs[0]] * scores[pairs[1]]
    group = np.unique(np.searchsorted(np.quantile(related, _GROUP_ENDS), related), return_inverse=True)[1]
    x, y = (np.bincount(group, values) / np.bincount(group) for values in (related, alike))
    return Sketch("Kinship of two samples", "Resemblance", x, y, expected=(x[[0, -1]], np.zeros(2)))
