"""One population with its own random stream. Python steps in only at sweeps fixed in advance, so the result
does not depend on how the sweeps are cut into calls."""

import math
import time
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ess_core.kernel.catalogue import STEPS
from ess_core.kernel.chain import place
from ess_core.kernel.factor import Chain
from ess_core.kernel.population import chain_at
from ess_core.kernel.products.design import Design
from ess_core.kernel.sweep import advance, advance_without_rare_moves, needs_rare_moves
from ess_core.sampling.allocation import new_move_counter, new_population
from ess_core.sampling.moves.untuned import exchanges
from ess_core.sampling.problem import Problem
from ess_core.sampling.recorder import Recorder, batch_length
from ess_core.sampling.records import MoveCounts, ReplicateRecord, spaced_ladders
from ess_core.sampling.tuning.tuner import MOVE_TUNINGS, Tuner
from ess_core.sampling.warm_up import warm_up
from ess_core.support.arrays import Ints


class Replicate:
    def __init__(self, problem: Problem, design: Design, seed: np.random.SeedSequence, burn_in: int) -> None:
        self.problem, self.scheme = problem, problem.scheme
        self._has_rare_moves = warm_up(problem.target)
        self.seconds_waited = 0.0  # for the compiler
        self.bits = np.random.SFC64(seed)
        tables = {name: table for kind in MOVE_TUNINGS for name, table in kind.new_tables(problem).items()}
        self.population = new_population(problem, design, self.bits, tables)
        self.recorder = Recorder(design.p, problem.settings.chains, problem.cap)
        self.tuner = Tuner(self.population, self.recorder, problem, burn_in)
        self.set_phase(burning_in=True)
        self._scatter()

    def _scatter(self) -> None:
        """Start each chain from random predictors, as many as its own draw from the prior on the size."""
        generator, problem = np.random.Generator(self.bits), self.problem
        chances = problem.size_prior.probabilities(problem.cap)
        for rung, size in enumerate(
            generator.choice(len(chances), self.population.rungs, p=chances / chances.sum())
        ):
            members = generator.choice(problem.dataset.p, size, replace=False)
            share = problem.target.products.first_share(generator)
            self.place(rung, members, math.log(problem.tau_prior.typical), share)

    def chain(self, rung: int) -> Chain:
        return chain_at(self.population, rung)

    def models(self) -> tuple[Ints, ...]:
        """Return the members of the chain on each rung."""
        chains = map(self.chain, range(self.population.rungs))
        return tuple(chain.members[: chain.size].astype(np.int64) for chain in chains)

    def place(self, rung: int, members: ArrayLike, log_tau: float, share: float = 0.0) -> None:
        place(self.population.design, self.chain(rung), np.asarray(members, dtype=np.int64), log_tau, share)

    def set_phase(self, burning_in: bool) -> None:
        self.burning_in = burning_in
        self.population.plan.exchanges = exchanges(self.scheme, burning_in)

    def end_burn_in(self) -> None:
        self.set_phase(burning_in=False)
        self.recorder.forget_burn_in(self.population.sweep)
        self.population.counter = new_move_counter(self.population.rungs)

    def advance(self, sweeps: int) -> None:
        population, recorder, tuner = self.population, self.recorder, self.tuner
        end = population.sweep + sweeps
        while (sweep := population.sweep) < end:
            if sweep == 0:
                tuner.start()
            stretch = min(end - sweep, recorder.room(sweep, self.burning_in))
            if self.burning_in:
                stretch = min(stretch, tuner.room(sweep))
            self._kernel()(population, recorder.buffers, stretch)
            recorder.tidy(population.sweep, self.burning_in)
            if self.burning_in:
                tuner.tune(population.sweep)
            else:
                tuner.refresh(recorder.buffers.kept)

    def _kernel(self) -> Callable[..., None]:
        """Return the function that makes sweeps. It is compiled again if the plan needs rare moves."""
        if not self._has_rare_moves and needs_rare_moves(self.population.plan):
            started = time.perf_counter()
            self._has_rare_moves = warm_up(self.problem.target, with_rare_moves=True)
            self.seconds_waited += time.perf_counter() - started
        return advance if self._has_rare_moves else advance_without_rare_moves

    def tally(self) -> MoveCounts:
        counter = self.population.counter
        return MoveCounts(
            proposed=dict(zip(STEPS, counter.proposed.copy(), strict=True)),
            accepted=dict(zip(STEPS, counter.accepted.copy(), strict=True)),
            swaps_proposed=counter.swaps_proposed.copy(),
            swaps_accepted=counter.swaps_accepted.copy(),
            round_trips=counter.round_trips,
            evaluations=counter.evaluations,
        )

    def record(self) -> ReplicateRecord:
        """Copy out what has been recorded. During burn-in, all of it is of the sweeps so far."""
        recorder, buffers, sweep = self.recorder, self.recorder.buffers, self.population.sweep
        trace = recorder.trace(sweep)
        ladders = (
            spaced_ladders(trace.sweep, trace.temperature, sweep) if self.burning_in else recorder.ladders
        )
        return ReplicateRecord(
            inclusion=recorder.inclusion(),
            batch_inclusion=recorder.batch_means[: recorder.finished_batches()].copy(),
            batch_length=batch_length(buffers.kept),
            size_counts=buffers.size_counts.copy(),
            mean_log_tau=buffers.log_tau_sum / buffers.kept if buffers.kept else self.chain(0).log_tau,
            temperatures=1 / self.population.betas,
            ladders=ladders.copy(),
            trace=trace,
            draws=recorder.draws(),
            models=recorder.models(),
            tally=self.tally(),
        )
