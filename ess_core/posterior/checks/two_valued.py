"""A response with only two values, such as sick and healthy."""

import math

import numpy as np

from ess_core.posterior.checks.case import Case
from ess_core.posterior.checks.concern import Concern, Recheck, Sketch
from ess_core.posterior.checks.logistic import best_log_likelihood
from ess_core.posterior.checks.outliers import COMMON_ONLY, USUAL_MIN_MAF
from ess_core.posterior.checks.rechecking import Rechecked
from ess_core.posterior.checks.trial import LeadsFit, Trial
from ess_core.posterior.samples.genotypes import genotype_groups, has_rare_and_common_markers, marker_facts
from ess_core.support.arrays import Floats
from ess_core.support.wording import count

KIND = "two-valued"
RARE_SHARE = 0.2
# Of the log odds ratio between a lead's extreme genotypes, or across two SD of a measurement.
EFFECT_SD = 2.5
_COVARIATE_SD = 10.0


def recheck(trial: Trial) -> Recheck | None:
    """By the logistic likelihood ratio, as the share explained that would give the same ratio."""
    case, fit = trial.case, trial.fit
    if not case.is_two_valued:
        return None
    columns, prior_sd, full = _with_all_leads(fit)
    kept = np.arange(len(prior_sd)) != fit.leads.index(trial.signal.lead)
    outcome = case.dataset.response == case.dataset.response.max()
    gain = max(0.0, full - best_log_likelihood(columns[:, kept], outcome, prior_sd[kept]))
    explained = -math.expm1(-2 * gain / max(fit.dof + 1, 1))
    if case.regression.has_background:
        # The logistic model has no background. So it only says how far the normal model overstates the lead.
        unrelated = LeadsFit(case.on(case.regression.at(0.0)), fit.signals)
        plain = next(each for each in unrelated.trials() if each.signal is trial.signal).explained()
        explained = trial.explained() * (explained / plain if explained < plain else 1.0)
    return Recheck(KIND, explained, "It does not hold under the logistic model.")


def concern(case: Case, rechecked: Rechecked) -> Concern | None:
    if not case.is_two_valued:
        return None
    values, counts = np.unique(case.dataset.response, return_counts=True)
    rarer, failed = int(counts.argmin()), rechecked.failed(KIND)
    said = [
        f"{case.response_name} is {values[rarer]:.4g} in {count(int(counts[rarer]), 'sample')} and "
        f"{values[1 - rarer]:.4g} in {counts[1 - rarer]:,}, but the model assumes normal noise."
    ]
    if is_rare := counts[rarer] < RARE_SHARE * case.dataset.n:
        said.append("With one value so rare, chance matches look like strong effects.")
    if is_rare and not case.has_run:
        said.append("Many of them together can give a near-perfect fit, and a slow search.")
    if failed:
        said.append(f"Rechecked by the logistic likelihood, {rechecked.casualties(KIND)} would be gone.")
    elif not case.has_run:
        said.append("Each signal will be rechecked by the logistic likelihood.")
    elif rechecked.fit.leads:
        said.append("The signals without a caution hold under the logistic likelihood too.")
    has_rare_lead = any(marker_facts(case.dataset, j).minor_allele_frequency < USUAL_MIN_MAF for j in failed)
    is_at_risk = is_rare and not case.has_run and has_rare_and_common_markers(case.dataset, USUAL_MIN_MAF)
    remedies = (COMMON_ONLY,) if has_rare_lead or is_at_risk else ()
    ticks = tuple(f"{value:.4g}" for value in values)
    sketch = Sketch(
        case.response_name, "Samples", np.arange(2.0), counts.astype(float), ticks=ticks, bars=True
    )
    title = "The response has only two values"
    return Concern(KIND, title, " ".join(said), sketch, remedies, rechecked.cautions(KIND))


def _with_all_leads(fit: LeadsFit) -> tuple[Floats, Floats, float]:
    """The leads, the covariates and the intercept as columns; their priors; and how well they fit."""
    dataset = fit.case.dataset
    leads, covariates = dataset.predictors.values(fit.leads), dataset.covariates.to_numpy(dtype=float)
    covariates = covariates[:, np.ptp(covariates, axis=0) > 0]
    is_genotype = [genotype_groups(dataset, lead) is not None for lead in fit.leads]
    columns = np.column_stack(
        [
            (leads - leads.mean(axis=0))
            / np.where(is_genotype, np.ptp(leads, axis=0), 2 * leads.std(axis=0)),
            (covariates - covariates.mean(axis=0)) / covariates.std(axis=0),
            np.ones(dataset.n),
        ]
    )
    prior_sd = np.where(np.arange(columns.shape[1]) < len(fit.leads), EFFECT_SD, _COVARIATE_SD)
    return (
        columns,
        prior_sd,
        best_log_likelihood(columns, dataset.response == dataset.response.max(), prior_sd),
    )
