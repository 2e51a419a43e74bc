"""Say when a population learns: its ladder, and each move's tables and effort."""

import numpy as np

from ess_core.kernel.population import Population
from ess_core.sampling import gram
from ess_core.sampling.diffuseness import looks_diffuse, proves_diffuse
from ess_core.sampling.moves.add_drop import AddDrop
from ess_core.sampling.moves.base import FIRST_REVIEW, Move, Outlook, Workshop
from ess_core.sampling.moves.informed import Informed
from ess_core.sampling.moves.linked_pair import LinkedPair
from ess_core.sampling.moves.recall import Recall
from ess_core.sampling.moves.reheat import Reheat
from ess_core.sampling.moves.replace_one import ReplaceOne
from ess_core.sampling.moves.rival_pair import RivalPair
from ess_core.sampling.moves.share import ShareStep
from ess_core.sampling.moves.tau import TauStep
from ess_core.sampling.moves.untuned import UntunedMoves
from ess_core.sampling.problem import Problem
from ess_core.sampling.recorder import Recorder
from ess_core.sampling.tuning.ladder_tuner import LadderTuner
from ess_core.support.arrays import Floats

# Each comes after those whose plan or tables it builds on.
MOVE_TUNINGS: tuple[type[Move], ...] = (
    *(UntunedMoves, Informed, AddDrop, Reheat, ReplaceOne, LinkedPair, RivalPair, Recall),
    *(TauStep, ShareStep),
)

PAPER_BATCH = 100
_BATCHES = 10  # of a burn-in that does not follow the paper
_SHORTEST_BATCH = 20
# Before this many, the spread of the model size says more of the start than of the posterior.
_SETTLING_BATCHES = 4
_FIRST_LOOKS = 10  # sweeps between looks for an overheated chain, in the first batch


class Tuner:
    def __init__(self, population: Population, recorder: Recorder, problem: Problem, burn_in: int) -> None:
        """`burn_in` is the length first planned."""
        self.population, self.recorder, self.scheme = population, recorder, problem.scheme
        self.shop = Workshop(problem, population, recorder, np.zeros(population.design.p))
        self.moves = [kind(self.shop) for kind in MOVE_TUNINGS]
        for move in self.moves:
            move.begin()
        shorter = min(PAPER_BATCH, max(_SHORTEST_BATCH, burn_in // _BATCHES))
        self.batch_length = PAPER_BATCH if self.scheme.ladder == "geometric" else shorter
        paper_batches = max(1, burn_in // PAPER_BATCH)
        population.tau_walk.largest_adaptation = min(1, 5 / paper_batches)
        self.ladder = LadderTuner(population, recorder, self.scheme, self.batch_length, paper_batches)

    @property
    def gram_patience(self) -> float:
        return gram.PATIENCE_IF_DIFFUSE if self.population.plan.is_for_diffuse else gram.PATIENCE

    def start(self) -> None:
        self._learn(0, inclusion=0.0, size=self.shop.cold.size, is_diffuse=False)

    def room(self, sweep: int) -> int:
        """How many sweeps of burn-in may pass before `tune` must be called."""
        room = self.batch_length - sweep % self.batch_length
        return min(room, _FIRST_LOOKS - sweep % _FIRST_LOOKS) if sweep < self.batch_length else room

    def tune(self, sweep: int) -> None:
        """Learn from a stretch of burn-in. Call once after each."""
        if self.room(sweep - 1) > 1:
            return
        batch, into_next = divmod(sweep, self.batch_length)
        self.ladder.tune(None if into_next else batch)
        if not into_next:
            recorder, design = self.recorder, self.population.design
            is_diffuse = batch >= _SETTLING_BATCHES and looks_diffuse(design, recorder, sweep)
            self._learn(batch, recorder.inclusion(), recorder.mean_size(), is_diffuse)

    def refresh(self, kept: int) -> None:
        """Learn from a stretch that follows burn-in. The plan is fitted again only when the run doubles."""
        population, recorder = self.population, self.recorder
        may_refit = kept >= FIRST_REVIEW and kept.bit_count() == 1 and "add-drop" in self.scheme.moves
        if may_refit and (population.plan.is_for_diffuse or proves_diffuse(population.design, recorder)):
            self._fit_efforts(recorder.mean_size(), is_diffuse=True)
        for move in self.moves:
            move.review(kept)

    def _learn(self, batch: int, inclusion: Floats | float, size: float, is_diffuse: bool) -> None:
        self._fit_efforts(size, is_diffuse)
        for move in self.moves:
            move.learn(batch, inclusion)

    def _fit_efforts(self, size: float, is_diffuse: bool) -> None:
        names = self.scheme.moves
        outlook = Outlook(size, "add-drop" in names and (is_diffuse or "informed" not in names))
        for move in self.moves:
            move.fit_effort(outlook)
