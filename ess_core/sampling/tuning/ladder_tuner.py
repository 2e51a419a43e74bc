"""Apply the rules of `ladder` to a population, from what its chains did in burn-in."""

import math

import numpy as np

from ess_core.kernel.move_counter import DELAYED_REJECTION
from ess_core.kernel.population import Population, chain_at
from ess_core.sampling.recorder import Recorder
from ess_core.sampling.settings import Scheme
from ess_core.sampling.tuning import ladder
from ess_core.support.arrays import Floats


class LadderTuner:
    def __init__(
        self,
        population: Population,
        recorder: Recorder,
        scheme: Scheme,
        batch_length: int,
        paper_batches: int,
    ) -> None:
        self.population, self.recorder, self.batch_length = population, recorder, batch_length
        self.rule = scheme.ladder if population.rungs > 1 and len(population.plan.exchanges) else "fixed"
        self.geometric_step = math.log(scheme.ladder_ratio) / paper_batches
        self.rejection_counts = np.zeros(2, np.int64)  # proposed and accepted, up to the last batch

    def tune(self, batch: int | None) -> None:
        """Adjust the ladder after `batch`. Within one it is None, and only an overheated ladder changes."""
        betas = self.population.betas
        tuned = betas if batch is None else self._next_ladder(batch)
        if self.rule != "fixed" and self._is_overheated():
            tuned, self.geometric_step = ladder.halved(betas), self.geometric_step / 2
        betas[:] = tuned

    def _next_ladder(self, batch: int) -> Floats:
        counter, betas = self.population.counter, self.population.betas
        rates = counter.swap_chances / self.batch_length
        counter.swap_chances[:] = 0
        if self.rule == "per-pair":
            tuned = ladder.per_pair_step(betas, rates, batch)
            if self.population.design.cap == self.population.design.p:
                return tuned
            sizes = self.recorder.recent_sizes(self.population.sweep, self.batch_length)
            tuned = ladder.held_down(tuned, betas, sizes, is_diffuse=self.population.plan.is_for_diffuse)
            return ladder.below_collapse(tuned, self.population.design.q)
        if self.rule == "geometric":
            counts = np.array(
                [table[DELAYED_REJECTION].sum() for table in (counter.proposed, counter.accepted)]
            )
            proposed, accepted = counts - self.rejection_counts
            self.rejection_counts[:] = counts
            acceptance = accepted / proposed if proposed else rates.mean()
            return ladder.geometric_step(betas, acceptance, self.geometric_step)
        return betas

    def _is_overheated(self) -> bool:
        """Whether the hottest chain is near the cap.

        Chains pressed against the cap are slow, and swap as freely as if their gaps were small.
        """
        population, design = self.population, self.population.design
        coldest, hottest = (chain_at(population, rung).size for rung in (0, population.rungs - 1))
        return 2 * coldest + 10 < design.cap < design.p and hottest > 0.8 * design.cap
