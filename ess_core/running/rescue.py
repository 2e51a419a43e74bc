"""Free a run that is stuck among explanations which the probe can name. No setting is changed."""

from itertools import combinations

from ess_core.diagnostics.verdict import Diagnosis
from ess_core.sampling.sampler import Sampler

MOST_RESTARTS = 3
_MOST_PEAKS = 5


def may_be_rescued(sampler: Sampler) -> bool:
    """Whether the user left the run's burn-in, length and moves to it, and it has tries left."""
    settings = sampler.settings
    is_left_to_it = settings.burn_in is None and settings.sweeps is None and settings.moves is None
    can_trade = "linked-pair" in sampler.problem.scheme.moves and settings.chains > 1
    return is_left_to_it and can_trade and sampler.restarts < MOST_RESTARTS


def rescue(sampler: Sampler, diagnosis: Diagnosis) -> bool:
    """Start again at the best peak, with moves that go straight from peak to peak. False if there is one."""
    own, *others = diagnosis.peaks
    peaks = [own, *(peak for peak in others[: _MOST_PEAKS - 1] if peak.matters)]
    if len(peaks) == 1:
        return False
    best = max(peaks, key=lambda peak: peak.share)
    return sampler.restart(best.members, list(combinations((peak.members for peak in peaks), 2)))
