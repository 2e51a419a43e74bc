"""Predictors that tell cases from controls without a fault, so that the data set no limit on an effect."""

import numpy as np

from ess_core.model.likelihoods.logistic import LogisticLikelihood
from ess_core.posterior.checks.case import Case
from ess_core.posterior.checks.concern import Concern, Rerun, Sketch
from ess_core.posterior.checks.rechecking import Rechecked
from ess_core.support.arrays import Bools, Floats
from ess_core.support.wording import count

KIND = "separation"
_DRAWS = 20
_LEAST_SHARE = 0.25  # of the draws
_MEANING = (
    "The data then set no upper limit on an odds ratio. The prior keeps each one finite, so quote the end "
    "of its interval that is nearer to 1."
)


def concern(case: Case, rechecked: Rechecked) -> Concern | None:
    likelihood = case.target.likelihood
    if case.draws is None or not isinstance(likelihood, LogisticLikelihood):
        return None
    is_case, title = likelihood.outcome > 0, "Cases and controls are separated, so an odds ratio has no limit"
    for lead in rechecked.fit.leads:
        values, name = case.dataset.predictors.values([lead])[:, 0], case.predictor_names([lead])
        gap = max(_gap(values, is_case), _gap(-values, is_case))
        if gap > 0:
            message = f"{name} alone tells every case from every control. {_MEANING}"
            message += " Check that it was not worked out from the response, or the response from it."
            remedy = Rerun(f"Leave out {name}", {"exclude": (str(case.dataset.predictors.names[lead]),)})
            remedies = (remedy,) if case.dataset.p > 1 else ()
            return Concern(KIND, title, message, _sketch(case, name, values), remedies)
        if gap == 0:
            message = f"Cases and controls overlap at only one value of {name}. {_MEANING}"
            return Concern(KIND, title, message, _sketch(case, name, values))
    late = case.draws.late_models(_DRAWS)
    separating = [
        (models.members.shape[1], log_odds)
        for _, models in likelihood.in_batches(late, "g")
        for log_odds in models.most_likely().log_odds
        if _gap(log_odds, is_case) > 0
    ]
    if len(separating) < _LEAST_SHARE * _DRAWS:
        return None
    size, log_odds = separating[len(separating) // 2]
    beside = ", with the covariates," if case.dataset.covariate_names else ""
    message = (
        f"Likely models of about {count(size, 'predictor')}{beside} tell every case from every control. "
        f"{_MEANING} Among many predictors chance can give such a fit, so expect errors in new samples."
    )
    return Concern(
        KIND, title, message, _sketch(case, "Score of one such model, SD", log_odds / log_odds.std())
    )


def _gap(values: Floats, is_case: Bools) -> float:
    """How far the lowest case lies above the highest control."""
    return float(values[is_case].min() - values[~is_case].max())


def _sketch(case: Case, label: str, values: Floats) -> Sketch:
    dataset = case.dataset
    assert dataset.classes is not None
    x = dataset.response + np.random.default_rng(0).uniform(-0.25, 0.25, dataset.n)
    names = case.sample_names(range(dataset.n))
    return Sketch(case.response_name, label, x, values, dataset.response > 0, names, ticks=dataset.classes)
