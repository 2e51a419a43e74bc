"""A skewed predictor whose effect is no straight line, and the signals that only bend that line."""

import numpy as np

from ess_core.data.cleaning.response import normal_scores
from ess_core.model.products.base import DEPENDENT
from ess_core.posterior.checks.case import Case
from ess_core.posterior.checks.concern import Concern, Recheck, Sketch
from ess_core.posterior.checks.rechecking import Rechecked
from ess_core.posterior.checks.trial import Trial
from ess_core.support.arrays import Floats

KIND = "curve"
LEAST_SKEWNESS = 2.0
LEAST_GAIN = 15.0  # in chi-square, of a predictor's ranks beside its values
_MOST_DOSE, _FEWEST_VALUES = 2.5, 10  # so that doses of a rare allele, and indicators, are passed over


def recheck(trial: Trial) -> Recheck | None:
    """Recheck a signal with the ranks of the other skewed leads in the model too."""
    others = [lead for lead in trial.fit.leads if lead != trial.signal.lead]
    if not (scores := _scores_of_skewed(trial.case, others)):
        return None
    caution = f"It may only be bending the line of {trial.case.predictor_names(list(scores))}."
    return Recheck(KIND, trial.explained(beside=np.column_stack([*scores.values()])), caution)


def concern(case: Case, rechecked: Rechecked) -> Concern | None:
    fit, gains = rechecked.fit, {}
    if case.is_two_valued and not rechecked.failed(KIND):
        return None  # A straight line in the log odds is a curve in the share of cases.
    for lead, scores in _scores_of_skewed(case, fit.leads).items():
        bend = fit.left_of(scores)
        spread = max(float(bend @ bend) * float(fit.residuals @ fit.residuals), DEPENDENT)
        gains[lead] = fit.dof * (bend @ fit.residuals) ** 2 / spread
    if not gains or (max(gains.values()) < LEAST_GAIN and not rechecked.failed(KIND)):
        return None
    lead = max(gains, key=gains.__getitem__)
    name, dataset = case.predictor_names([lead]), case.dataset
    said = [f"{name} has a long tail, and its effect on {case.response_name} is not a straight line."]
    if rechecked.failed(KIND):
        said.append(f"Allowing for that, {rechecked.casualties(KIND)} would be gone.")
    if case.has_chosen(KIND):
        said.append("Its logarithm does not mend that. Give it as a few groups, and run again.")
    else:
        said.append("Take the logarithms of counts and concentrations, and run again.")
    values, samples = dataset.predictors.values([lead])[:, 0], case.sample_names(range(dataset.n))
    sketch = Sketch(name, case.response_name, values, dataset.response, names=samples)
    return Concern(
        KIND, "An effect is not a straight line", " ".join(said), sketch, (), rechecked.cautions(KIND)
    )


def _scores_of_skewed(case: Case, leads: list[int]) -> dict[int, Floats]:
    """Return the normal scores, free of the covariates, of those leads that have a long upper tail."""
    predictors, found = case.dataset.predictors, {}
    skewness = np.sqrt(case.dataset.n) * np.sum(predictors.unit[leads] ** 3, axis=1)
    for lead in np.array(leads, dtype=np.int64)[skewness > LEAST_SKEWNESS].tolist():
        values = predictors.values([lead])[:, 0]
        is_dose = values.min() > -1e-3 and 0.9 < values.max() < _MOST_DOSE
        if not is_dose and len(np.unique(values)) >= _FEWEST_VALUES:
            found[lead] = case.regression.adjust(normal_scores(values))
    return found
