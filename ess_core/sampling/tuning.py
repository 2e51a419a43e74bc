"""What a population learns in burn-in: its ladder, its informed proposal and the spacing of replace-one."""

import numpy as np

from ess_core.arrays import Floats
from ess_core.kernel.ledger import DELAYED_REJECTION
from ess_core.kernel.population import Population
from ess_core.sampling import ladder, tickets
from ess_core.sampling.neighbourhood import Neighbourhood
from ess_core.sampling.planning import schedule_replace_one
from ess_core.sampling.settings import Scheme

PAPER_BATCH = 100
_BATCHES = 10  # of a burn-in that does not follow the paper
_SHORTEST_BATCH = 20


class Tuner:
    def __init__(self, population: Population, scheme: Scheme, burn_in: int) -> None:
        """`burn_in` is the length first planned."""
        self.population, self.scheme = population, scheme
        geometric = scheme.ladder == "geometric"
        self.batch_length = (
            PAPER_BATCH if geometric else min(PAPER_BATCH, max(_SHORTEST_BATCH, burn_in // _BATCHES))
        )
        self.batches = max(1, burn_in // self.batch_length)
        population.tau_walk.largest_adaptation = 5 / max(5, burn_in // PAPER_BATCH)
        self.promise = np.zeros(population.design.p if population.plan.informed_cold else 0)
        self.rejection_counts = np.zeros(2, np.int64)  # proposed and accepted, up to the last batch

    def start(self) -> None:
        self._tune_proposals(0, inclusion=0.0, size=self.population.chains[0].size)

    def after_batch(self, inclusion: Floats, size: float) -> None:
        """Takes the cold chain's estimates so far."""
        batch = self.population.sweep // self.batch_length
        if self.population.rungs > 1 and len(self.population.plan.exchanges):
            self._tune_ladder(batch)
        self._tune_proposals(batch, inclusion, size)

    def _tune_ladder(self, batch: int) -> None:
        ledger, betas = self.population.ledger, self.population.betas
        rates = ledger.swap_chances / self.batch_length
        ledger.swap_chances[:] = 0
        if self.scheme.ladder == "per-pair":
            betas[:] = ladder.per_pair_step(betas, rates, batch)
        elif self.scheme.ladder == "geometric":
            counts = np.array(
                [ledger.proposed[DELAYED_REJECTION].sum(), ledger.accepted[DELAYED_REJECTION].sum()]
            )
            proposed, accepted = counts - self.rejection_counts
            self.rejection_counts[:] = counts
            acceptance = accepted / proposed if proposed else rates.mean()
            betas[:] = ladder.geometric_step(betas, acceptance, self.scheme.ladder_ratio, self.batches)

    def _tune_proposals(self, batch: int, inclusion: Floats | float, size: float) -> None:
        population = self.population
        schedule_replace_one(population.plan, population.design, population.rungs, size)
        # A survey costs a full scan, so a long burn-in makes them ever more rarely.
        if population.plan.informed_cold and batch % (1 + batch // _BATCHES) == 0:
            cold = population.chains[population.chain_index[0]]
            latest = tickets.promise(Neighbourhood(population.design, cold, population.residuals))
            self.promise += (latest - self.promise) * 2 / (batch + 2)
            tickets.deal(population.tickets, (self.promise + inclusion) / 2)
