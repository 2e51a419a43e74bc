"""Independent replicates, advanced in step."""

import time
from collections.abc import Mapping, Sequence, Set
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ess_core.data.base import Data
from ess_core.model.priors.prior import Prior
from ess_core.sampling.allocation import new_designs
from ess_core.sampling.by_term import by_term, rough_inclusion
from ess_core.sampling.gram import supply_gram
from ess_core.sampling.moves.rival_pair import pin_trades
from ess_core.sampling.problem import Problem
from ess_core.sampling.records import RESTARTED, RunRecord
from ess_core.sampling.replicate import Replicate
from ess_core.sampling.saved_state import SavedState, restore_state, save_state
from ess_core.sampling.settings import Settings
from ess_core.sampling.tuning.burn_in import first_burn_in, should_double
from ess_core.sampling.warm_up import warm_up
from ess_core.support.arrays import Floats
from ess_core.support.errors import InputError
from ess_core.support.machine import one_blas_thread, usable_cores

_WORTH_A_THREAD = 1e-3  # seconds


class Sampler:
    """The result depends on the seed and the number of sweeps, not on threads or calls to `advance`."""

    def __init__(self, dataset: Data, prior: Prior, settings: Settings, threads: int | None = None) -> None:
        self.problem = Problem.of(dataset, prior, settings)
        self.dataset, self.prior, self.settings = dataset, prior, settings
        self.threads = min(settings.replicates, threads or usable_cores())
        self.burn_in, self.restarts = first_burn_in(settings), 0
        warm_up(
            self.problem.target, with_rare_moves=settings.sampler == "paper" or settings.moves is not None
        )
        started = time.perf_counter()
        seeds = np.random.SeedSequence(settings.seed).spawn(settings.replicates)
        self._designs = new_designs(self.problem, settings.replicates)
        self.replicates = [
            Replicate(self.problem, *own, self.burn_in) for own in zip(self._designs, seeds, strict=True)
        ]
        if self.burn_in == 0:
            self._finish_burn_in()
        self.seconds = time.perf_counter() - started
        self.processor_seconds = 0.0

    @property
    def sweep(self) -> int:
        return self.replicates[0].population.sweep

    @property
    def kept(self) -> int:
        return max(0, self.sweep - self.burn_in)

    def advance(self, sweeps: int) -> None:
        """Make this many more sweeps, whether of burn-in or not."""
        started, end = time.perf_counter(), self.sweep + sweeps
        while self.sweep < end:
            burning_in = self.sweep < self.burn_in
            self._advance_each((min(end, self.burn_in) if burning_in else end) - self.sweep)
            patience = min(replicate.tuner.gram_patience for replicate in self.replicates)
            supply_gram(self.problem.target.products.data.predictors, self._designs, patience)
            if burning_in and self.sweep == self.burn_in:
                self._finish_burn_in()
        self.seconds += time.perf_counter() - started - max(each.seconds_waited for each in self.replicates)
        for replicate in self.replicates:
            replicate.seconds_waited = 0.0

    @one_blas_thread()
    def _advance_each(self, sweeps: int) -> None:
        def timed(replicate: Replicate) -> float:
            started = time.thread_time()
            replicate.advance(sweeps)
            return time.thread_time() - started

        if self.threads == 1 or sweeps * self.seconds < _WORTH_A_THREAD * self.sweep:
            self.processor_seconds += sum(map(timed, self.replicates))
        else:
            with ThreadPoolExecutor(self.threads, "ess-replicate") as pool:
                self.processor_seconds += sum(pool.map(timed, self.replicates))

    def _finish_burn_in(self) -> None:
        traces = [replicate.recorder.trace(self.sweep) for replicate in self.replicates]
        if not self.restarts and should_double(self.settings, self.burn_in, traces):
            self.burn_in *= 2
            return
        for replicate in self.replicates:
            replicate.end_burn_in()

    def restart(self, model: Sequence[int], crossings: Sequence[tuple[Set[int], Set[int]]]) -> bool:
        """Count the sweeps so far as burn-in, and go on from `model` with trades between each two others.

        It does nothing, and returns False, if it has been given all of that before.
        """
        is_new = [pin_trades(replicate.population.rivals, crossings) for replicate in self.replicates]
        if self.restarts and not any(is_new):
            return False
        for replicate in self.replicates:
            cold = replicate.chain(0)
            replicate.place(0, model, cold.log_tau, cold.background.share)
            replicate.set_phase(burning_in=True)
        self.burn_in, self.restarts = self.sweep + first_burn_in(self.settings), self.restarts + 1
        return True

    def inclusion(self) -> Floats:
        """A quick estimate for each term. That of `record` is exact where a term has several columns."""
        return rough_inclusion(self.column_inclusion(), self.dataset.offer)

    def column_inclusion(self) -> Floats:
        return np.mean([replicate.recorder.inclusion() for replicate in self.replicates], axis=0)

    def record(self) -> RunRecord:
        replicates = tuple(replicate.record() for replicate in self.replicates)
        notices, cap = self.problem.notices, self.problem.cap
        if cap < self.problem.dataset.p and any(replicate.size_counts[cap] for replicate in replicates):
            notices += (
                f"The cold chain reached the largest model size allowed, {cap}, so larger models are missing "
                "from the result. Raise the largest model size.",
            )
        if self.restarts:
            notices += (RESTARTED,)
        record = RunRecord(
            replicates, self.burn_in, self.kept, cap, self.seconds, self.processor_seconds, notices
        )
        return by_term(record, self.dataset.offer)

    def state(self) -> SavedState:
        state = {"burn_in": np.array(self.burn_in), "seconds": np.array(self.seconds)}
        state |= {"processor_seconds": np.array(self.processor_seconds), "restarts": np.array(self.restarts)}
        for index, replicate in enumerate(self.replicates):
            state |= {f"replicate{index}.{name}": value for name, value in save_state(replicate).items()}
        return state

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        """Go back to the `state()` of a sampler with the same data, prior and settings (`sweeps` aside)."""
        try:
            self.burn_in, self.seconds = int(state["burn_in"]), float(state["seconds"])
            self.processor_seconds = float(state["processor_seconds"])
            self.restarts = int(state["restarts"])
            for index, replicate in enumerate(self.replicates):
                prefix = f"replicate{index}."
                restore_state(
                    replicate, {k.removeprefix(prefix): state[k] for k in state if k.startswith(prefix)}
                )
                replicate.set_phase(burning_in=replicate.population.sweep < self.burn_in)
        except (KeyError, ValueError, IndexError, TypeError) as error:
            raise InputError(
                "The saved state of the sampler is damaged, so this run cannot go on."
            ) from error
