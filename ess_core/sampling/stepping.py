"""Go through a sweep one proposal at a time. The kernel writes each down, and they are replayed here.

A model is given by its number, as in an enumeration: bit j is predictor j.
"""

import math
from dataclasses import dataclass

import numpy as np

from ess_core.kernel.move_counter import JOURNAL_COLUMNS, JOURNAL_PREDICTORS
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import EXCHANGES, MOVES
from ess_core.support.errors import InputError

_MOVE_NAMES = (*MOVES, "tau")
_ROWS_PER_CHAIN = 4 * JOURNAL_PREDICTORS  # room for two scans, replace-one and the informed proposals


@dataclass(frozen=True)
class Step:
    """One proposal. `before` and `proposed` hold a model for every rung, the cold one first."""

    move: str  # a key of MOVES, or "tau"
    rungs: tuple[int, ...]  # the one or two that take part, the colder first
    before: tuple[int, ...]
    proposed: tuple[int, ...]
    log_ratio: float  # of Metropolis-Hastings; for a Gibbs move, the log probability of what is proposed
    accepted: bool

    @property
    def after(self) -> tuple[int, ...]:
        return self.proposed if self.accepted else self.before

    @property
    def is_a_change(self) -> bool:
        """False if, say, two chains with the same model offer to swap."""
        return self.proposed != self.before

    @property
    def chance(self) -> float:
        return math.exp(min(self.log_ratio, 0.0))


def current_models(sampler: Sampler) -> tuple[int, ...]:
    """The model on each rung of the first replicate."""
    chains = map(sampler.replicates[0].chain, range(sampler.settings.chains))
    return tuple(sum(1 << j for j in chain.members[: chain.size].tolist()) for chain in chains)


def step_through(sampler: Sampler) -> list[Step]:
    """Make one sweep, exactly as `advance(1)` would, and return the first replicate's proposals in order."""
    if sampler.dataset.p > JOURNAL_PREDICTORS:
        raise InputError(
            f"Stepping needs at most {JOURNAL_PREDICTORS} predictors, not {sampler.dataset.p:,}."
        )
    models = current_models(sampler)
    ledger = sampler.replicates[0].population.ledger  # held, since the end of burn-in replaces it
    rows = _ROWS_PER_CHAIN * sampler.settings.chains
    journal, log_ratios = np.empty((rows, len(JOURNAL_COLUMNS)), np.int64), np.empty(rows)
    ledger.journal, ledger.journal_log_chances, ledger.journal_length = journal, log_ratios, 0
    sampler.advance(1)
    length = ledger.journal_length
    ledger.journal, ledger.journal_length = journal[:0], 0
    if length == rows:
        raise RuntimeError("The sweep made more proposals than its journal holds.")

    steps = []
    for row, log_ratio in zip(journal[:length].tolist(), log_ratios[:length].tolist(), strict=True):
        steps.append(_replay(models, dict(zip(JOURNAL_COLUMNS, row, strict=True)), log_ratio))
        models = steps[-1].after
    return steps


def _replay(before: tuple[int, ...], entry: dict[str, int], log_ratio: float) -> Step:
    move, rung, other = _MOVE_NAMES[entry["move"]], entry["rung"], entry["other_rung"]
    proposed = list(before)
    if move in EXCHANGES:
        proposed[rung], proposed[other] = before[other], before[rung]
    else:
        proposed[rung] ^= entry["flips"]
        if other >= 0:
            proposed[other] ^= entry["other_flips"]
    rungs = (rung, other) if other >= 0 else (rung,)
    return Step(move, rungs, before, tuple(proposed), log_ratio, bool(entry["accepted"]))
