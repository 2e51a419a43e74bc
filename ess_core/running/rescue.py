"""Free a run that is stuck, or slow, among explanations which can be named. No setting is changed."""

from collections import Counter
from itertools import combinations

from ess_core.diagnostics.verdict import Diagnosis
from ess_core.sampling.records import RunRecord
from ess_core.sampling.sampler import Sampler

MOST_RESTARTS = 3
_MOST_PEAKS = 5
# Each explanation gets a trade with each of the first few, through which the others are two trades apart.
_MOST_EXPLANATIONS, _HUBS = 20, 3
_MOST_EXAMINED = 400  # of the visited models
_FEWEST_FLIPS = 3  # between two explanations. Single steps join those that are closer.


def may_be_rescued(sampler: Sampler) -> bool:
    """Whether the user left the run's burn-in, length and moves to it, and it has tries left."""
    settings = sampler.settings
    is_left_to_it = settings.burn_in is None and settings.sweeps is None and settings.moves is None
    can_trade = "linked-pair" in sampler.problem.scheme.moves and settings.chains > 1
    return is_left_to_it and can_trade and sampler.restarts < MOST_RESTARTS


def rescue(sampler: Sampler, diagnosis: Diagnosis) -> bool:
    """Start again at the best peak, with moves that go straight from one explanation to another.

    The explanations are the probe's peaks that matter, and the run's own most visited models. Returns False
    if there is only one, or the run has those moves already.
    """
    own, *others = diagnosis.peaks
    peaks = sorted([own, *(peak for peak in others if peak.matters)], key=lambda peak: -peak.share)
    models = [frozenset(peak.members) for peak in peaks[:_MOST_PEAKS]]
    for model in _most_visited(diagnosis.record):
        if len(models) < _MOST_EXPLANATIONS and all(len(model ^ other) >= _FEWEST_FLIPS for other in models):
            models.append(model)
    crossings = [(models[i], models[j]) for i, j in combinations(range(len(models)), 2) if i < _HUBS]
    return bool(crossings) and sampler.restart(peaks[0].members, crossings)


def _most_visited(record: RunRecord) -> list[frozenset[int]]:
    visits: Counter[frozenset[int]] = Counter()
    for table in (replicate.models for replicate in record.replicates):
        for row in (-table.visits).argsort(kind="stable")[:_MOST_EXAMINED].tolist():
            visits[frozenset(table.members[row, : table.size[row]].tolist())] += int(table.visits[row])
    return [model for model, _ in visits.most_common(_MOST_EXAMINED)]
