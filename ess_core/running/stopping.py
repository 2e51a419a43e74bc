"""When a run without a set number of sweeps should stop."""

import numpy as np

from ess_core.diagnostics.monte_carlo_error import batch_error
from ess_core.diagnostics.verdict import FEWEST_SWEEPS, Diagnosis
from ess_core.running.rescue import may_be_rescued, rescue
from ess_core.sampling.moves.base import FIRST_REVIEW
from ess_core.sampling.recorder import batch_length
from ess_core.sampling.records import StopReason
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import Settings
from ess_core.support.machine import one_blas_thread

_BATCHES_BETWEEN_CHECKS = 4
# The sweeps that a stuck run is given to free itself. Hot chains often do, and a lone chain seldom.
_PATIENCE = 2**17
_PATIENCE_WITH_ONE_CHAIN = 2**14
# At these numbers of kept sweeps a run is slow if its error is so many times the tolerance, or the usual one.
_SLOW = {2**10: 6, 2**12: 3, 2**14: 2, 2**16: 2}


def next_check(kept: int) -> int:
    """Checks fall on fixed sweeps, so that a seed always stops at the same one."""
    kept = max(kept, FEWEST_SWEEPS)
    step = _BATCHES_BETWEEN_CHECKS * batch_length(kept)
    return (kept // step + 1) * step


@one_blas_thread()
def check(sampler: Sampler) -> tuple[StopReason | None, float, Diagnosis | None]:
    """Why to stop now, if at all; the largest Monte Carlo error; and the evidence for stopping.

    A run stops as "precise" or "stuck" only if its verdict is "converged" or "stuck". One that can be freed
    is restarted instead.
    """
    settings, kept = sampler.settings, sampler.kept
    # The unlikely predictors seldom have the largest error, so only the verdict itself looks at them.
    inclusion = sampler.column_inclusion()
    likely = np.flatnonzero(inclusion >= min(settings.tolerance / 2, inclusion.max()))
    batches = [r.recorder.batch_means[: r.recorder.finished_batches(), likely] for r in sampler.replicates]
    error = float(batch_error(batches, batch_length(kept), kept).max())
    may_give_up = kept >= (_PATIENCE if settings.chains > 1 else _PATIENCE_WITH_ONE_CHAIN)
    is_rescuable = may_be_rescued(sampler)
    # Each restart learns from a longer run than the last.
    is_due = is_rescuable and kept >= FIRST_REVIEW * 4**sampler.restarts
    is_slow = is_due and error > _SLOW.get(kept, np.inf) * max(settings.tolerance, Settings.tolerance)
    if error >= settings.tolerance and not may_give_up and not is_slow:
        return None, error, None
    diagnosis = Diagnosis(sampler.dataset, sampler.prior, settings, sampler.record())
    error = float(diagnosis.errors.max())
    is_judged = is_slow or may_give_up or not diagnosis.shortfalls
    if is_rescuable and is_judged and _is_trapped(sampler, diagnosis, is_slow) and rescue(sampler, diagnosis):
        return None, error, None
    if may_give_up and diagnosis.verdict.status == "stuck":
        return "stuck", error, diagnosis
    # The shortfalls cost less than the verdict, which needs the probe.
    if not diagnosis.shortfalls and diagnosis.verdict.status == "converged":
        return "precise", error, diagnosis
    return None, error, None


def _is_trapped(sampler: Sampler, diagnosis: Diagnosis, is_slow: bool) -> bool:
    """Whether a few rival peaks hold the run back, and not the countless small ones of a diffuse run."""
    if is_slow:
        is_disputed = diagnosis.rivals is not None and diagnosis.rivals.most_disputed is not None
        return is_disputed or not any(each.population.plan.is_for_diffuse for each in sampler.replicates)
    return diagnosis.verdict.status == "stuck"
