"""Residuals that are far from normal."""

import numpy as np

from ess_core.data.cleaning.response import normal_scores
from ess_core.posterior.checks.case import Case
from ess_core.posterior.checks.concern import Concern, Recheck, Rerun
from ess_core.posterior.checks.rechecking import Rechecked
from ess_core.posterior.checks.residuals import Residuals
from ess_core.posterior.checks.trial import Trial
from ess_core.support.arrays import Floats

KIND = "skew"
# With many samples any departure is significant, so a concern also needs a visibly crooked quantile plot.
LEVEL, LEAST_STRAIGHTNESS = 0.005, 0.95
# Signals are rechecked on far less suspicion than a concern needs.
RECHECK_LEVEL = 0.05
_CLEAR_SKEWNESS = 0.75
_SAME_SHAPE = 0.995  # a transform whose result correlates this well with the response would change nothing
LOGARITHM = Rerun("Take the logarithm", {"transform": "log"})
RANKS = Rerun("Use ranks (rank-normal)", {"transform": "rank-normal"})
TIES = "ties"  # the kind of the choices that allow for tied values


def is_far_from_normal(residuals: Residuals) -> bool:
    return residuals.straightness < LEAST_STRAIGHTNESS and residuals.chance_if_normal < LEVEL


def recheck(trial: Trial) -> Recheck | None:
    """Recheck a signal on the normal scores of the ranks of what the other leads leave."""
    case, fit = trial.case, trial.fit
    if case.is_two_valued or Residuals(fit.residuals, fit.dof).chance_if_normal > RECHECK_LEVEL:
        return None
    scores = Residuals(trial.y, fit.dof + 1).scores()
    return Recheck(
        KIND, trial.explained(scores - scores.mean()), "It does not hold on the ranks of the response."
    )


def concern(case: Case, rechecked: Rechecked) -> Concern | None:
    residuals, failed = rechecked.residuals, rechecked.failed(KIND)
    # Before a run, two humps may be no more than one large effect.
    is_telling = case.has_run or abs(residuals.ordinary.skewness) > _CLEAR_SKEWNESS
    is_settled = case.is_two_valued or case.has_chosen(KIND, TIES)
    if not failed and (is_settled or not is_telling or not is_far_from_normal(residuals.ordinary)):
        return None
    subject = (
        f"The residuals of {case.response_name}" if case.has_run else f"The values of {case.response_name}"
    )
    title = (
        "The response is skewed" if abs(residuals.skewness) > _CLEAR_SKEWNESS else "The noise is not normal"
    )
    if failed:
        outcome = f"On ranks, {rechecked.casualties(KIND)} would be gone."
    else:
        outcome = "That can hide real effects, and make false ones."
    message = f"{subject} {shape_in_words(residuals)}, but the model assumes normal noise. {outcome}"
    sketch = residuals.quantile_plot(case.sample_names(range(case.dataset.n)), np.empty(0, np.int64))
    remedies = (*_logarithm(case, rechecked), *rank_normal(case))
    return Concern(KIND, title, message, sketch, remedies, rechecked.cautions(KIND))


def shape_in_words(residuals: Residuals) -> str:
    """Say how residuals depart from the normal, as the predicate of a plural subject."""
    if abs(residuals.skewness) <= _CLEAR_SKEWNESS:
        return "do not follow a bell curve"
    side = "high" if residuals.skewness > 0 else "low"
    return f"have a long tail of {side} values (skewness {residuals.skewness:.1f})"


def would_ranks_differ(response: Floats) -> bool:
    """Say whether the normal scores of a response have another shape than it has."""
    return bool(np.corrcoef(response, normal_scores(response))[0, 1] <= _SAME_SHAPE)


def rank_normal(case: Case) -> tuple[Rerun, ...]:
    """The remedy, unless the response already has that shape."""
    return (RANKS,) if would_ranks_differ(case.dataset.response) else ()


def _logarithm(case: Case, rechecked: Rechecked) -> tuple[Rerun, ...]:
    """The remedy, if it would work. It goes before ranks, since its effects still have a meaning."""
    dataset, fit = case.dataset, rechecked.fit
    if dataset.scale != dataset.subject or dataset.response.min() <= 0:
        return ()
    after = Residuals(fit.left_of(case.regression.adjust(np.log(dataset.response))), fit.dof)
    helps = after.straightness > rechecked.residuals.straightness and not is_far_from_normal(after)
    return (LOGARITHM,) if helps else ()
