"""The checks on a run of several responses.

A signal may rest on one response, or on a contrast that no single one shows. So each is rechecked on the
combination of the responses that shows it best: what cannot undo it there does not undo it at all. The
concerns are found for each response, and those of one kind are then told as one.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ess_core.posterior.checks.case import Case
from ess_core.posterior.checks.concern import Concern, Recheck, Rerun
from ess_core.posterior.checks.outliers import leave_out
from ess_core.posterior.checks.rechecking import Rechecked, Rechecker, first_failure, without_failures
from ess_core.posterior.checks.trial import LeadsFit, Trial
from ess_core.posterior.loci.finding import Signal
from ess_core.support.wording import listed

Check = Callable[[Case, Rechecked], Concern | None]

# One response is blamed for a failure if the recheck takes this share from it of what the combination loses.
_SHARE_OF_LOSS = 0.3
_NAMED_WEIGHT = 0.2  # of the largest in a combination, for a response to be named in it


class _Failure(NamedTuple):
    recheck: Recheck
    case: Case  # of the response that is to blame, or else of the combination


def joint_concerns(case: Case, recheckers: Sequence[Rechecker], checks: Sequence[Check]) -> list[Concern]:
    regressions = (case.regression.alone(index) for index in range(case.dataset.q))
    singles = [replace(case.on(one), joint=case.regression) for one in regressions]
    latest: dict[int, _Failure] = {}

    def failures_among(standing: list[Signal]) -> dict[int, Recheck]:
        by_signal = zip(*(LeadsFit(single, standing).trials() for single in singles), strict=True)
        found = {trials[0].signal.lead: _failure(trials, recheckers) for trials in by_signal}
        latest.update({lead: failure for lead, failure in found.items() if failure})
        return {lead: failure.recheck for lead, failure in found.items() if failure}

    standing, failures = without_failures(case.signals, failures_among)
    found: list[list[tuple[Case, Concern]]] = [[] for _ in checks]
    for each in dict.fromkeys([*singles, *(latest[lead].case for lead in failures)]):
        own = {lead: recheck for lead, recheck in failures.items() if latest[lead].case is each}
        rechecked = Rechecked(LeadsFit(each, standing), own)
        for of_kind, check in zip(found, checks, strict=True):
            if (concern := check(each, rechecked)) and (each in singles or concern.cautions):
                of_kind.append((each, concern))
    return [_as_one(case, singles, of_kind) for of_kind in found if of_kind]


def _failure(trials: Sequence[Trial], recheckers: Sequence[Rechecker]) -> _Failure | None:
    """Find the recheck that a signal fails, if any, from its `trials` on each response."""
    best = _on_best_combination(trials)
    recheck = first_failure(best, recheckers)
    if recheck is None:
        return None

    def loss(trial: Trial) -> float:
        alike = (found for each in recheckers if (found := each(trial)) and found.kind == recheck.kind)
        return next((trial.explained() - found.explained for found in alike), 0.0)

    worst = max(trials, key=loss)
    is_to_blame = loss(worst) > _SHARE_OF_LOSS * abs(best.explained() - recheck.explained)
    return _Failure(recheck, worst.case if is_to_blame else best.case)


def _on_best_combination(trials: Sequence[Trial]) -> Trial:
    """The lead explains as much of this one variable as it does of all the responses together."""
    first, joint = trials[0], trials[0].case.joint
    assert joint is not None
    weights = np.linalg.lstsq(np.column_stack([trial.y for trial in trials]), first.x)[0]
    weights /= np.abs(weights).max() or 1.0
    names, values = list(joint.dataset.responses), np.array(list(joint.dataset.responses.values()))
    scores = (values - values.mean(axis=1, keepdims=True)) / values.std(axis=1, ddof=1, keepdims=True)
    main = [name for name, weight in zip(names, weights, strict=True) if abs(weight) >= _NAMED_WEIGHT]
    name = f"a combination of {listed(main if len(main) > 1 else names, most=3)}"
    dataset = replace(first.case.dataset, response=weights @ scores, response_name=name)
    regression = replace(first.case.regression, dataset=dataset, responses=(weights @ joint.responses)[None])
    fit = LeadsFit(first.case.on(regression), first.fit.signals)
    return Trial(fit, first.signal, first.x)


def _as_one(case: Case, singles: Sequence[Case], found: Sequence[tuple[Case, Concern]]) -> Concern:
    """Tell concerns as one, in the words of the response that costs most signals."""
    (_, main), *rest = sorted(found, key=lambda pair: -len(pair[1].cautions))
    others = [each.response_name for each, other in rest if each in singles and other.message != main.message]
    concerns = [main, *(concern for _, concern in rest)]
    return replace(
        main,
        title=main.title.replace("The response", "A response"),
        message=main.message + (f" This concern also applies to {listed(others)}." if others else ""),
        remedies=_remedies(case, [remedy for concern in concerns for remedy in concern.remedies]),
        cautions={lead: why for concern in reversed(concerns) for lead, why in concern.cautions.items()},
    )


def _remedies(case: Case, offered: Sequence[Rerun]) -> tuple[Rerun, ...]:
    """List each remedy once. A transform applies to every response, so the logarithm must suit them all."""
    samples = [name for remedy in offered for name in remedy.changes.get("exclude_samples", ())]
    can_take_logs = all(values.min() > 0 for values in case.dataset.responses.values())
    kept: dict[object, Rerun] = {}
    for remedy in offered:
        transform = remedy.changes.get("transform")
        if "exclude_samples" in remedy.changes:
            remedy = leave_out(list(dict.fromkeys(samples)))
        if transform != "log" or can_take_logs:
            kept.setdefault((transform, *remedy.changes), remedy)
    return tuple(kept.values())
