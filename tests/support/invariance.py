"""The test that all moves share: start many populations from exact draws of the tempered target, move each
once, and see whether the mean of any statistic has shifted."""

from dataclasses import replace
from functools import lru_cache
from itertools import combinations

import numpy as np
from scipy.interpolate import CubicSpline

from ess_core.kernel.population import FIXED, SweepPlan
from ess_core.kernel.sweep import advance
from ess_core.model.exact.enumeration import Enumeration
from ess_core.sampling.moves.dealing import dealt
from ess_core.sampling.moves.informed import fill_proposal_table
from ess_core.sampling.moves.linked_pair import fill_pair_table
from ess_core.sampling.moves.recall import fill_explanations, new_explanation_table
from ess_core.sampling.moves.rival_pair import TRADES, trade_row
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import Settings
from ess_core.sampling.tuning.tuner import MOVE_TUNINGS

RUNGS = 3
_SHARE_CELLS = 200
# The whole suite makes about 7,000 comparisons. A sound sampler passes them all 99.6% of the time.
LARGEST_SHIFT = 5.0


@lru_cache(maxsize=16)  # Each move is tried on the same few targets.
def _log_likelihoods(dataset, prior, grid, share):
    """Of each model, at each log tau of the grid."""
    exact = Enumeration(dataset, prior)
    if dataset.classes is None or len(grid) == 1:
        return exact.log_likelihood(np.exp(grid), share)
    coarse = grid[::50]  # Each logistic score takes a fit of its own, and they are smooth in log tau.
    return CubicSpline(coarse, exact.log_likelihood(np.exp(coarse)), axis=1)(grid)


class Bench:
    """A population whose sweep is one move, and the exact target that it must preserve."""

    def __init__(self, dataset, prior, move, **settings):
        settings = Settings(chains=RUNGS, replicates=1, burn_in=0, ladder_ratio=2.2, **settings)
        self.replicate = Sampler(dataset, prior, settings).replicates[0]
        self.population, self.rng = self.replicate.population, np.random.default_rng(0)
        self.exact, self._stated = Enumeration(dataset, prior), (dataset, prior)
        self.members = [np.flatnonzero(row) for row in self.exact.included]

        scheme = replace(settings.scheme, moves=(move,), crossover_share=1)
        shop, none = self.replicate.tuner.shop, np.empty(0, np.int64)
        plan = self.population.plan = SweepPlan(crossovers=none, exchanges=none, tau_steps=none)
        vars(shop.problem)["scheme"] = scheme
        for kind in MOVE_TUNINGS:
            kind(shop).begin()
        plan.gibbs_interval = min(plan.gibbs_interval, 1)
        plan.informed_cold = plan.informed_hot = min(plan.informed_cold, 3)
        fill_proposal_table(self.population.newcomers, self.rng.dirichlet(np.full(dataset.p, 0.5)) / 2)
        pairs = np.array(list(combinations(range(dataset.p), 2)))[1:]  # one pair has no entry
        fill_pair_table(self.population.pairs, pairs, -self.rng.exponential(3, len(pairs)), dataset.p)
        plan.add_drop, plan.hot_interval = min(plan.add_drop, 5), 1
        plan.reheats, plan.reheat_steps, plan.reheat_depth = 2 * (move == "reheat"), 7, 0.8
        for row in self.population.loci.entries:  # each leaves out some predictors
            row[:] = dealt(
                self.rng.exponential(size=dataset.p) * (self.rng.permutation(dataset.p) > 1), len(row)
            )
        self.population.rivals.trades[:] = [
            trade_row(*np.split(self.rng.permutation(dataset.p)[: 2 + row % 3], [row % 2 + (row % 5 > 0)]))
            for row in range(TRADES)
        ]
        self.population.rivals.count = TRADES * (move == "trade")
        # The table lacks some explanations, is too narrow for others, and leaves one predictor alone.
        table = self.population.explanations = new_explanation_table(dataset.p, width=3)
        seen = self.rng.choice(len(self.members), 20_000, p=self._skewed_chances())
        draws = np.where(self.exact.included[seen], np.arange(dataset.p), -1)
        fill_explanations(table, np.arange(dataset.p) != 1, draws)
        plan.recalls = 3 * (move == "recall")
        plan.share_steps = move == "share"
        if move != "tau":
            self.population.tau_walk.kind = FIXED

    def _skewed_chances(self):
        """Of each model: a poor copy of the posterior."""
        scores = self.exact.log_likelihood(np.array([10.0]))[:, 0] + self.exact.log_prior
        chances = np.exp((scores - scores.max()) / 2) * self.rng.exponential(size=len(scores)) ** 2
        return chances / chances.sum()

    def exact_draws(self, count):
        """Model numbers, log tau and h, each count × rungs. Both are drawn within the cells of a grid."""
        problem, rng = self.replicate.problem, self.rng
        is_related = problem.dataset.kinship is not None
        if problem.tau_prior.is_fixed:
            grid, log_density, spacing = np.log([problem.tau_prior.value]), np.zeros(1), 0
        else:
            grid, spacing = np.linspace(-15, 25, 401 if is_related else 2001, retstep=True)
            log_density = problem.tau_prior.log_density(grid)
        # Where h is not moved, its own distribution is beside the point, and a few exact values will do.
        cells = 1 if not is_related else _SHARE_CELLS if self.population.plan.share_steps else 4
        shares = (np.arange(cells) + 0.5) / cells * is_related
        width = self.population.plan.share_steps / cells
        likelihood = np.stack([_log_likelihoods(*self._stated, tuple(grid), share) for share in shares])
        fitness = likelihood + self.exact.log_prior[:, None]
        fitness[:, self.exact.size > problem.cap] = -np.inf
        fitness = fitness.reshape(-1, len(grid))
        weights = np.exp(self.population.betas[:, None, None] * (fitness - fitness.max()))  # rung, state, tau
        marginal = weights.sum(axis=1)

        def draw_tau(likelihood):
            chances = likelihood * np.exp(log_density)
            nodes = rng.choice(len(grid), count, p=chances / chances.sum())
            return nodes, grid[nodes] + spacing * rng.uniform(-0.5, 0.5, count)

        shared = problem.settings.scheme.shared_tau
        taus = [draw_tau(marginal.prod(axis=0))] * RUNGS if shared else [draw_tau(row) for row in marginal]
        states = np.empty((count, RUNGS), np.int64)
        for rung, (nodes, _) in enumerate(taus):
            cumulative, uniforms = weights[rung].cumsum(axis=0), rng.random(count)
            for node in np.unique(nodes):
                column, rows = cumulative[:, node], nodes == node
                states[rows, rung] = np.searchsorted(column, uniforms[rows] * column[-1])
        cell, models = np.divmod(states, len(self.members))
        share = shares[cell] + width * rng.uniform(-0.5, 0.5, cell.shape) if width else shares[cell]
        return models, np.transpose([log_tau for _, log_tau in taus]), share

    def sweep(self):
        buffers = self.replicate.recorder.buffers
        buffers.kept, self.population.sweep = 0, 1 - self.population.sweep % 2  # tries both parities
        parity = self.population.sweep
        advance(self.population, buffers, 1)
        self.population.sweep = parity

    def outcome(self, step=None, count=6000):
        """The largest shift in standard errors, and the share of populations that moved."""
        before = self.exact_draws(count)
        models, log_taus, shares = after = [np.empty_like(part) for part in before]
        for row, own in enumerate(zip(*(part.tolist() for part in before), strict=True)):
            for rung, (model, log_tau, share) in enumerate(zip(*own, strict=True)):
                self.replicate.place(rung, self.members[model], log_tau, share)
            (step or Bench.sweep)(self)
            for rung in range(RUNGS):
                chain = self.replicate.chain(rung)
                models[row, rung] = sum(1 << j for j in chain.members[: chain.size].tolist())
                log_taus[row, rung], shares[row, rung] = chain.log_tau, chain.background.share
        change = self._statistics(*after) - self._statistics(*before)
        spread = np.sqrt(np.square(change).sum(axis=0))
        return (np.abs(change.sum(axis=0))[spread > 0] / spread[spread > 0]).max(), change.any(axis=1).mean()

    def bias_of_estimate(self):
        """The largest mean difference between a move's estimate and the indicators, in standard errors."""
        sums, differences = self.replicate.recorder.buffers.inclusion_sums, []
        self.population.plan.replace_weight = self.population.plan.add_drop_weight = 1

        def step(bench):
            sums[:] = 0
            bench.sweep()
            chain = bench.replicate.chain(0)
            sums[chain.members[: chain.size]] -= 2  # the sweep added the indicators once
            differences.append(sums.copy())

        self.outcome(step, count=4000)
        errors = np.std(differences, axis=0) / np.sqrt(len(differences))
        return (np.abs(np.mean(differences, axis=0)) / (errors + 1e-12 / LARGEST_SHIFT)).max()

    def _statistics(self, models, log_taus, shares):
        included, size = self.exact.included[models], self.exact.size[models]
        score = self.exact.log_likelihood(self.replicate.problem.tau_prior.typical) + self.exact.log_prior
        distance = (included != np.roll(included, 1, axis=1)).sum(axis=2)
        centred = log_taus - np.log(self.replicate.problem.tau_prior.typical)
        by_rung = [size, size**2, score[models], centred, np.abs(centred), centred * size, distance]
        by_rung += [shares, shares**2, shares * size]
        return np.column_stack([included.reshape(len(models), -1), *by_rung]).astype(float)
