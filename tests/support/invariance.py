"""The test that all moves share: start many populations from exact draws of the tempered target, move each
once, and see whether the mean of any statistic has shifted."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from ess_core.kernel.population import FIXED
from ess_core.kernel.sweep import advance
from ess_core.model.exact.enumeration import Enumeration
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import Settings
from ess_core.sampling.tuning.informed_proposals import deal
from ess_core.sampling.tuning.pair_proposals import deal_pairs
from ess_core.sampling.tuning.sweep_plan import new_plan

RUNGS = 3
# The whole suite makes about 3,000 comparisons. A sound sampler passes them all 99.8% of the time.
LARGEST_SHIFT = 5.0


class Bench:
    """A population whose sweep is one move, and the exact target that it must preserve."""

    def __init__(self, dataset, prior, move, **settings):
        settings = Settings(chains=RUNGS, replicates=1, burn_in=0, ladder_ratio=2.2, **settings)
        self.replicate = Sampler(dataset, prior, settings).replicates[0]
        self.population, self.rng = self.replicate.population, np.random.default_rng(0)
        self.exact = Enumeration(dataset, prior)
        self.members = [np.flatnonzero(row) for row in self.exact.included]

        scheme = replace(settings.scheme, moves=(move,), crossover_share=1)
        plan = self.population.plan = new_plan(scheme, RUNGS)
        plan.gibbs_interval = min(plan.gibbs_interval, 1)
        plan.informed_cold = plan.informed_hot = min(plan.informed_cold, 3)
        deal(self.population.tickets, self.rng.dirichlet(np.full(dataset.p, 0.5)) / 2)
        pairs = np.array(list(combinations(range(dataset.p), 2)))[1:]  # one pair holds no ticket
        deal_pairs(self.population.pair_tickets, pairs, -self.rng.exponential(3, len(pairs)), dataset.p)
        if move != "tau":
            self.population.tau_walk.kind = FIXED

    def exact_draws(self, count):
        """Model numbers and log tau, each count × rungs."""
        problem, rng = self.replicate.problem, self.rng
        if problem.tau_prior.is_fixed:
            grid, log_density, spacing = np.log([problem.tau_prior.value]), np.zeros(1), 0
        else:
            grid, spacing = np.linspace(-15, 25, 2001, retstep=True)
            log_density = problem.tau_prior.log_density(grid)
        fitness = self.exact.log_likelihood(np.exp(grid)) + self.exact.log_prior[:, None]
        fitness[self.exact.size > problem.cap] = -np.inf
        weights = np.exp(self.population.betas[:, None, None] * (fitness - fitness.max()))  # rung, model, tau
        marginal = weights.sum(axis=1)

        def draw_tau(likelihood):
            chances = likelihood * np.exp(log_density)
            nodes = rng.choice(len(grid), count, p=chances / chances.sum())
            return nodes, grid[nodes] + spacing * rng.uniform(-0.5, 0.5, count)

        shared = problem.settings.scheme.shared_tau
        taus = [draw_tau(marginal.prod(axis=0))] * RUNGS if shared else [draw_tau(row) for row in marginal]
        models = []
        for own, (nodes, _) in zip(weights, taus, strict=True):
            cumulative = own.cumsum(axis=0)[:, nodes]
            models.append((cumulative < rng.random(count) * cumulative[-1]).sum(axis=0))
        return np.transpose(models), np.transpose([log_tau for _, log_tau in taus])

    def sweep(self):
        recorder = self.replicate.logbook.recorder
        recorder.kept, self.population.sweep = 0, 1 - self.population.sweep % 2  # tries both parities
        parity = self.population.sweep
        advance(self.population, recorder, 1)
        self.population.sweep = parity

    def outcome(self, step=None, count=6000):
        """The largest shift in standard errors, and the share of populations that moved."""
        models, log_taus = self.exact_draws(count)
        new_models, new_log_taus = np.empty_like(models), np.empty_like(log_taus)
        for row, (own_models, own_taus) in enumerate(zip(models.tolist(), log_taus.tolist(), strict=True)):
            for rung in range(RUNGS):
                self.replicate.place(rung, self.members[own_models[rung]], own_taus[rung])
            (step or Bench.sweep)(self)
            for rung in range(RUNGS):
                chain = self.replicate.chain(rung)
                new_models[row, rung] = sum(1 << j for j in chain.members[: chain.size].tolist())
                new_log_taus[row, rung] = chain.log_tau
        change = self._statistics(new_models, new_log_taus) - self._statistics(models, log_taus)
        spread = np.sqrt(np.square(change).sum(axis=0))
        return (np.abs(change.sum(axis=0))[spread > 0] / spread[spread > 0]).max(), change.any(axis=1).mean()

    def _statistics(self, models, log_taus):
        included, size = self.exact.included[models], self.exact.size[models]
        score = self.exact.log_likelihood(self.replicate.problem.tau_prior.typical) + self.exact.log_prior
        distance = (included != np.roll(included, 1, axis=1)).sum(axis=2)
        centred = log_taus - np.log(self.replicate.problem.tau_prior.typical)
        by_rung = [size, size**2, score[models], centred, np.abs(centred), centred * size, distance]
        return np.column_stack([included.reshape(len(models), -1), *by_rung]).astype(float)
