"""Say when one τ for all chains, and not the mixing, is why two runs differ."""

import math
from collections.abc import Sequence

import numpy as np

from ess_app.text.formats import number
from ess_core.results.result import Result

SHARED_TAU_IN_A_RACE = (
    "{} shares one τ among its chains, which biases it: time will not remove all its error."
)
_WORTH_SAYING = 1.1  # a ratio of two typical values of τ


def is_biased(result: Result) -> bool:
    settings, is_fixed = result.settings, result.prior.tau_prior(result.dataset.n).is_fixed
    return settings.scheme.shared_tau and settings.chains > 1 and not is_fixed


def shared_tau_note(labels: Sequence[str], pair: Sequence[Result]) -> str:
    """Explain a difference between two runs of the same data and prior, if a shared τ has made one."""
    taus = [math.exp(np.mean([each.mean_log_tau for each in run.record.replicates])) for run in pair]
    low, high = np.argsort(taus).tolist()
    if not is_biased(pair[low]) or taus[high] < _WORTH_SAYING * taus[low]:
        return ""
    return (
        f"A shared τ explains part of any difference. In {labels[low]} the hot chains pull the one τ "
        f"down: typically to {number(taus[low], 2)}, against {number(taus[high], 2)} in {labels[high]}. "
        "So the two sample different posteriors, however well they mix. Fix τ to compare their mixing alone."
    )
