"""What a population learns as it goes: its tables of proposals and the effort for each move."""

import numpy as np

from ess_core.kernel.factor import Chain
from ess_core.kernel.population import Population, chain_at
from ess_core.sampling import gram
from ess_core.sampling.neighbourhood import Neighbourhood
from ess_core.sampling.problem import Problem
from ess_core.sampling.recorder import Recorder, batch_length
from ess_core.sampling.tuning import informed_proposals
from ess_core.sampling.tuning.diffuseness import MANY_PREDICTORS, looks_diffuse, proves_diffuse
from ess_core.sampling.tuning.ladder_tuner import LadderTuner
from ess_core.sampling.tuning.pair_proposals import fill_pair_table, promising_pairs
from ess_core.sampling.tuning.rival_pairs import add_trades
from ess_core.sampling.tuning.slow_loci import fill_locus_table, slowness
from ess_core.sampling.tuning.sweep_plan import fit_plan, plan_reheats
from ess_core.support.arrays import Floats

PAPER_BATCH = 100
_BATCHES = 10  # of a burn-in that does not follow the paper
_SHORTEST_BATCH = 20
# Before this many, the spread of the model size says more of the start than of the posterior.
_SETTLING_BATCHES = 4
_FIRST_LOOKS = 10  # sweeps between looks for an overheated chain, in the first batch
_LEAST_REFRESH = 256  # sweeps between two learnings of the tables after burn-in
_PROMISE_SWEEPS = 400  # after this many kept sweeps, what burn-in foresaw starts to count for less
_FIRST_REVIEW = 1024  # kept sweeps, since most runs end here, and fewer cannot tell what is slow
_PAIR_SURVEYS = (8, 16, 32, 128, 512)  # the batches after which linked pairs are sought


class Tuner:
    def __init__(self, population: Population, recorder: Recorder, problem: Problem, burn_in: int) -> None:
        """`burn_in` is the length first planned."""
        self.problem, scheme = problem, problem.settings.scheme
        self.population, self.recorder, self.scheme = population, recorder, scheme
        shorter = min(PAPER_BATCH, max(_SHORTEST_BATCH, burn_in // _BATCHES))
        self.batch_length = PAPER_BATCH if scheme.ladder == "geometric" else shorter
        paper_batches = max(1, burn_in // PAPER_BATCH)
        population.tau_walk.largest_adaptation = min(1, 5 / paper_batches)
        self.ladder = LadderTuner(population, recorder, scheme, self.batch_length, paper_batches)
        self.promise = np.zeros(population.design.p if self._has_table else 0)

    @property
    def _has_table(self) -> bool:
        return "informed" in self.scheme.moves or "add-drop" in self.scheme.moves

    @property
    def gram_patience(self) -> float:
        return gram.PATIENCE_IF_DIFFUSE if self.population.plan.is_for_diffuse else gram.PATIENCE

    def start(self) -> None:
        self._tune_proposals(0, inclusion=0.0, size=self._chain(0).size, is_diffuse=False)

    def room(self, sweep: int) -> int:
        """How many sweeps of burn-in may pass before `tune` must be called."""
        room = self.batch_length - sweep % self.batch_length
        return min(room, _FIRST_LOOKS - sweep % _FIRST_LOOKS) if sweep < self.batch_length else room

    def tune(self, sweep: int) -> None:
        """Call once after each stretch of burn-in."""
        if self.room(sweep - 1) > 1:
            return
        batch, into_next = divmod(sweep, self.batch_length)
        self.ladder.tune(None if into_next else batch)
        if not into_next:
            recorder, design = self.recorder, self.population.design
            is_diffuse = batch >= _SETTLING_BATCHES and looks_diffuse(design, recorder, sweep)
            self._tune_proposals(batch, recorder.inclusion(), recorder.mean_size(), is_diffuse)

    def refresh(self, kept: int) -> None:
        """Call once after each stretch that follows burn-in.

        Burn-in sees little of a diffuse posterior, so the tables of add-drop and reheat are learnt again
        after each batch, and the plan is fitted again each time the run doubles. Batches lengthen with the
        run, so changes grow ever rarer and leave no bias.
        """
        population, recorder = self.population, self.recorder
        has_doubled = kept >= _FIRST_REVIEW and kept.bit_count() == 1
        if has_doubled and kept > _FIRST_REVIEW:
            self._seek_trades()
        may_refit = has_doubled and "add-drop" in self.scheme.moves
        if may_refit and (population.plan.is_for_diffuse or proves_diffuse(population.design, recorder)):
            size = recorder.mean_size()
            fit_plan(population.plan, self.scheme, population.design, population.rungs, size, is_diffuse=True)
        if not population.plan.is_for_diffuse or kept % max(_LEAST_REFRESH, batch_length(kept)):
            return
        likely = self._likely(recorder.inclusion(), kept)
        batches = recorder.batch_means[: recorder.finished_batches()]
        variances = batches.var(axis=0, dtype=float) if kept >= _FIRST_REVIEW else None
        self._propose_for_add_drop(likely, variances)
        if "reheat" in self.scheme.moves and variances is not None:
            slow, lag = slowness(batches, variances, recorder.size_variance())
            plan_reheats(population.plan, population.rungs, lag)
            if slow.any():
                fill_locus_table(population.loci, slow, likely)

    def _chain(self, rung: int) -> Chain:
        return chain_at(self.population, rung)

    def _tune_proposals(self, batch: int, inclusion: Floats | float, size: float, is_diffuse: bool) -> None:
        population = self.population
        fit_plan(population.plan, self.scheme, population.design, population.rungs, size, is_diffuse)
        # A survey costs a full scan, so a long burn-in makes them ever more rarely.
        if self._has_table and batch % (1 + batch // _BATCHES) == 0:
            latest = informed_proposals.promise(self._around(0))
            self.promise += (latest - self.promise) * 2 / (batch + 2)
            if population.plan.is_for_diffuse:
                self._propose_for_add_drop(self._likely(inclusion, kept=0))
            else:
                informed_proposals.fill_proposal_table(population.newcomers, (self.promise + inclusion) / 2)
        if population.plan.linked_pairs and batch in _PAIR_SURVEYS:
            spare = self._around(population.rungs)
            fill_pair_table(population.pairs, *promising_pairs(spare, self._chain(0)), population.design.p)
            self._seek_trades()

    def _propose_for_add_drop(self, likely: Floats, variances: Floats | None = None) -> None:
        table = self.population.newcomers
        informed_proposals.fill_add_drop_table(table, likely, variances)
        gram.cache_favourites(self.population.design, table.entries)

    def _seek_trades(self) -> None:
        """With few predictors, replace-one runs often enough to cross these valleys."""
        population = self.population
        if population.plan.linked_pairs and population.design.p >= MANY_PREDICTORS:
            add_trades(population.pairs, self.problem, self._chain(0), self._around(population.rungs))

    def _likely(self, inclusion: Floats | float, kept: int) -> Floats:
        """A generous guess at inclusion, since a predictor without entries stays long once it is in."""
        population = self.population
        hot = population.newcomers.hot_sums / max(1, population.sweep * (population.rungs - 1))
        seen, foreseen = kept / population.sweep if kept else 1, (1 + kept / _PROMISE_SWEEPS) ** -0.5
        blend = (foreseen * self.promise + seen * inclusion + hot) / (foreseen + seen + 1)
        return np.maximum(blend, 0)  # sums of arrivals and departures can round below it

    def _around(self, rung: int) -> Neighbourhood:
        return Neighbourhood(self.population.design, self._chain(rung), self.population.residuals)
