"""Go through a sweep one proposal at a time. The kernel writes each down, and they are replayed here.

A model is given by its number, as in an enumeration: bit j is predictor j.
"""

import math
from dataclasses import dataclass

import numpy as np

from ess_core.kernel.catalogue import STEPS
from ess_core.kernel.move_counter import STEP_LOG_COLUMNS, STEP_LOG_PREDICTORS
from ess_core.kernel.runtime.random import NEGLIGIBLE_LOG_CHANCE
from ess_core.sampling.draw_log import logging_draws
from ess_core.sampling.moves import add_drop
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import EXCHANGES
from ess_core.support.errors import InputError

_MOVE_NAMES = tuple(STEPS)
# Room for two scans, replace-one, the informed proposals and add-drop, which writes down only its changes.
_ROWS_PER_CHAIN = (4 + add_drop.MOST_PER_MEMBER) * STEP_LOG_PREDICTORS


@dataclass(frozen=True)
class Step:
    """One proposal. `before` and `proposed` hold a model for every rung, the cold one first."""

    move: str  # a key of STEPS
    rungs: tuple[int, ...]  # the one or two that take part, the colder first
    before: tuple[int, ...]
    proposed: tuple[int, ...]
    log_ratio: float  # of Metropolis-Hastings; for a Gibbs move, the log probability of what is proposed
    accepted: bool
    draw: float | None = None  # the uniform number that was set against `chance`, if the outcome needed one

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
    return tuple(sum(1 << j for j in members.tolist()) for members in sampler.replicates[0].models())


def step_through(sampler: Sampler) -> list[Step]:
    """Make one sweep, exactly as `advance(1)` would, and return the first replicate's proposals in order."""
    if sampler.dataset.p > STEP_LOG_PREDICTORS:
        raise InputError(
            f"Stepping needs at most {STEP_LOG_PREDICTORS} predictors, not {sampler.dataset.p:,}."
        )
    models = current_models(sampler)
    counter = sampler.replicates[0].population.counter  # held, since the end of burn-in replaces it
    rows = _ROWS_PER_CHAIN * sampler.settings.chains
    log, log_ratios = np.empty((rows, len(STEP_LOG_COLUMNS)), np.int64), np.empty(rows)
    counter.step_log, counter.step_log_chances, counter.steps_logged = log, log_ratios, 0
    with logging_draws(sampler.replicates[0]) as draws:
        sampler.advance(1)
    length = counter.steps_logged
    counter.step_log, counter.steps_logged = log[:0], 0
    if length == rows:
        raise RuntimeError("The sweep made more proposals than its log holds.")

    steps = []
    for row in range(length):
        entry = dict(zip(STEP_LOG_COLUMNS, log[row].tolist(), strict=True))
        steps.append(_replay(models, entry, float(log_ratios[row]), draws.get(row)))
        models = steps[-1].after
    return steps


def _replay(
    before: tuple[int, ...], entry: dict[str, int], log_ratio: float, last_draw: float | None
) -> Step:
    move, rung, other = _MOVE_NAMES[entry["move"]], entry["rung"], entry["other_rung"]
    proposed = list(before)
    if move in EXCHANGES:
        proposed[rung], proposed[other] = before[other], before[rung]
    else:
        proposed[rung] ^= entry["flips"]
        if other >= 0:
            proposed[other] ^= entry["other_flips"]
    rungs = (rung, other) if other >= 0 else (rung,)
    # Replace-one picks among all predictors, and has no test of acceptance.
    draw = last_draw if NEGLIGIBLE_LOG_CHANCE < log_ratio < 0 and move != "replace-one" else None
    return Step(move, rungs, before, tuple(proposed), log_ratio, bool(entry["accepted"]), draw)
