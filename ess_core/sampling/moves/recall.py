"""The recall move, whose table is made from the draws of a run that has small models and is slow to settle.

Large models seldom recur. Recalling them a locus at a time gained nothing on GEMMA's mice or on apple.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ess_core.kernel.population import ExplanationTable
from ess_core.sampling.diffuseness import LARGE_SIZE, is_slow_to_settle
from ess_core.sampling.moves.base import FIRST_REVIEW, Move, within
from ess_core.sampling.moves.dealing import dealt
from ess_core.sampling.problem import Problem
from ess_core.sampling.recorder import batch_length
from ess_core.support.arrays import Bools, Ints32

ROWS, WIDTH = 4096, 8
PROPOSALS = 8  # in a sweep
_LEAST_INCLUSION = 0.002  # Rarer predictors are left as they are, or few draws would be alike.
_BATCHES_BETWEEN_REVIEWS = 8


class Recall(Move):
    name = "recall"

    @staticmethod
    def new_tables(problem: Problem) -> dict[str, Any]:
        return {"explanations": new_explanation_table(problem.dataset.p)}

    def review(self, kept: int) -> None:
        if not self.is_on or kept < FIRST_REVIEW or kept % (_BATCHES_BETWEEN_REVIEWS * batch_length(kept)):
            return
        recorder = self.shop.recorder
        # With so few predictors that there is no cap, the hot chains reach every model.
        may_help = self.design.cap < self.design.p and recorder.mean_size() < LARGE_SIZE
        # Once it is on it stays on, or the run would only become slow again.
        if self.plan.recalls or (may_help and is_slow_to_settle(recorder)):
            is_likely = recorder.inclusion() >= _LEAST_INCLUSION
            fill_explanations(self.shop.population.explanations, is_likely, recorder.draws().members)
            self.plan.recalls = PROPOSALS

    def saved(self) -> Iterator[tuple[Any, str]]:
        yield self.plan, "recalls"
        yield self.shop.population.explanations, "entries is_likely"

    def is_sound(self) -> bool:
        return within(self.shop.population.explanations.entries + 1, self.design.p + 1)


def new_explanation_table(p: int, width: int = WIDTH) -> ExplanationTable:
    return ExplanationTable(
        entries=np.zeros((ROWS, width), np.int32),
        is_likely=np.zeros(p, np.int32),
        present=np.zeros(width, np.int32),
    )


def fill_explanations(table: ExplanationTable, is_likely: Bools, draws: Ints32) -> None:
    """Give each explanation rows in proportion to the draws that held it. Those are padded with -1."""
    width = len(table.present)
    rows = np.where((draws >= 0) & is_likely[draws], draws, -1)
    rows = -np.sort(-np.pad(rows, ((0, 0), (0, width + 1)), constant_values=-1))
    rows = rows[rows[:, width] < 0, :width]
    rows = rows[np.lexsort(rows.T[::-1])]
    table.is_likely[:] = is_likely
    table.entries[:] = rows[dealt(np.ones(len(rows)), ROWS)] if len(rows) else -1
