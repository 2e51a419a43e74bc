"""One population with its own random stream. Python steps in only at sweeps fixed in advance, so the result
does not depend on how the sweeps are cut into calls."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ess_core.kernel.chain import Chain, place
from ess_core.kernel.design import Design
from ess_core.kernel.population import chain_at
from ess_core.kernel.sweep import advance
from ess_core.sampling.allocation import new_move_counter, new_population
from ess_core.sampling.problem import Problem
from ess_core.sampling.recorder import Recorder, batch_length
from ess_core.sampling.records import MoveCounts, ReplicateRecord
from ess_core.sampling.settings import MOVES
from ess_core.sampling.tuning.informed_proposals import new_tickets
from ess_core.sampling.tuning.pair_proposals import new_pair_tickets
from ess_core.sampling.tuning.sweep_plan import exchange_codes, new_plan
from ess_core.sampling.tuning.tuner import Tuner


class Replicate:
    def __init__(self, problem: Problem, design: Design, seed: np.random.SeedSequence, burn_in: int) -> None:
        self.problem, self.scheme = problem, problem.settings.scheme
        self.bits = np.random.SFC64(seed)
        plan = new_plan(self.scheme, problem.settings.chains)
        self.population = new_population(
            problem, design, plan, new_tickets(design.p), new_pair_tickets(), self.bits
        )
        self.logbook = Recorder(design.p, problem.settings.chains, problem.cap)
        self.tuner = Tuner(self.population, self.logbook, self.scheme, burn_in)
        self.set_phase(burning_in=True)
        self._scatter()

    def _scatter(self) -> None:
        """Start each chain from its own draw of the prior over models."""
        generator, problem = np.random.Generator(self.bits), self.problem
        chances = problem.size_prior.probabilities(problem.cap)
        for rung, size in enumerate(
            generator.choice(len(chances), self.population.rungs, p=chances / chances.sum())
        ):
            members = generator.choice(problem.dataset.p, size, replace=False)
            self.place(rung, members, math.log(problem.tau_prior.typical))

    def chain(self, rung: int) -> Chain:
        return chain_at(self.population, rung)

    def place(self, rung: int, members: ArrayLike, log_tau: float) -> None:
        place(self.population.design, self.chain(rung), np.asarray(members, dtype=np.int64), log_tau)

    def set_phase(self, burning_in: bool) -> None:
        self.burning_in = burning_in
        self.population.plan.exchanges = exchange_codes(self.scheme, burning_in)

    def end_burn_in(self) -> None:
        self.set_phase(burning_in=False)
        self.logbook.forget_burn_in()
        self.population.ledger = new_move_counter(self.population.rungs)

    def advance(self, sweeps: int) -> None:
        population, logbook, tuner = self.population, self.logbook, self.tuner
        end = population.sweep + sweeps
        while (sweep := population.sweep) < end:
            if sweep == 0:
                tuner.start()
            stretch = min(end - sweep, logbook.room(sweep, self.burning_in))
            if self.burning_in:
                stretch = min(stretch, tuner.room(sweep))
            advance(population, logbook.recorder, stretch)
            logbook.tidy(population.sweep, self.burning_in)
            if self.burning_in:
                tuner.tune(population.sweep)

    def tally(self) -> MoveCounts:
        ledger, moves = self.population.ledger, (*MOVES, "tau")
        return MoveCounts(
            proposed=dict(zip(moves, ledger.proposed.copy(), strict=True)),
            accepted=dict(zip(moves, ledger.accepted.copy(), strict=True)),
            swaps_proposed=ledger.swaps_proposed.copy(),
            swaps_accepted=ledger.swaps_accepted.copy(),
            round_trips=ledger.round_trips,
            evaluations=ledger.evaluations,
        )

    def record(self) -> ReplicateRecord:
        """During burn-in, all of it is of the sweeps so far."""
        logbook, recorder = self.logbook, self.logbook.recorder
        return ReplicateRecord(
            inclusion=logbook.inclusion(),
            batch_inclusion=logbook.batch_means[: logbook.finished_batches()].copy(),
            batch_length=batch_length(recorder.kept),
            size_counts=recorder.size_counts.copy(),
            mean_log_tau=recorder.log_tau_sum / recorder.kept if recorder.kept else self.chain(0).log_tau,
            temperatures=1 / self.population.betas,
            trace=logbook.trace(self.population.sweep),
            draws=logbook.draws(),
            models=logbook.models(),
            tally=self.tally(),
        )
