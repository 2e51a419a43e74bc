"""What every move's tuning has in common."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ess_core.kernel.factor import Chain
from ess_core.kernel.population import Population, chain_at
from ess_core.model.likelihoods.normal import NormalLikelihood
from ess_core.sampling.neighbourhood import Neighbourhood
from ess_core.sampling.problem import Problem
from ess_core.sampling.recorder import Recorder, batch_length
from ess_core.support.arrays import Floats

FIRST_REVIEW = 1024  # kept sweeps, since most runs end here, and fewer cannot tell what is slow
_LEAST_REFRESH = 256  # sweeps between two learnings of the tables after burn-in
_FORESIGHT_SWEEPS = 400  # after this many kept sweeps, what burn-in foresaw starts to count for less


class Outlook(NamedTuple):
    """What the effort for each move is fitted to. Never the clock, or a seed's result would vary."""

    size: float  # of the cold chain's models
    with_add_drop: bool  # whether add-drop does most of the work


@dataclass(eq=False)
class Workshop:
    """One replicate, as its moves see it.

    Attributes:
        foresight: A guess at inclusion from full scans around the cold chain in burn-in.
    """

    problem: Problem
    population: Population
    recorder: Recorder
    foresight: Floats

    @property
    def cold(self) -> Chain:
        return chain_at(self.population, 0)

    def around(self, rung: int) -> Neighbourhood:
        """The neighbourhood of a chain. The rung after the last is a spare, which may be moved about."""
        population = self.population
        return Neighbourhood(population.design, chain_at(population, rung), population.residuals)

    def likely(self, inclusion: Floats | float, kept: int) -> Floats:
        """A generous guess at inclusion, since a seldom proposed predictor stays long once it is in."""
        population = self.population
        hot = population.newcomers.hot_sums / max(1, population.sweep * (population.rungs - 1))
        seen, foreseen = kept / population.sweep if kept else 1, (1 + kept / _FORESIGHT_SWEEPS) ** -0.5
        blend = (foreseen * self.foresight + seen * inclusion + hot) / (foreseen + seen + 1)
        return np.maximum(blend, 0)  # sums of arrivals and departures can round below it

    def is_refresh_due(self, kept: int) -> bool:
        """Whether to learn the tables of a diffuse posterior again, of which burn-in sees little.

        Batches lengthen with the run, so the changes grow ever rarer and leave no bias.
        """
        return self.population.plan.is_for_diffuse and kept % max(_LEAST_REFRESH, batch_length(kept)) == 0


class Move:
    """The Python side of a move. Every hook is called whether or not the move is switched on.

    What `saved` lists is stored under `name`. A stored run that has nothing under that name goes on from
    what `begin` sets, so a new move needs no migration. A change to what an old one saves does.
    """

    name: ClassVar[str]

    def __init__(self, shop: Workshop) -> None:
        self.shop, self.plan, self.design = shop, shop.population.plan, shop.population.design
        self.moves = shop.problem.scheme.moves
        self.is_on = self.name in self.moves
        self.has_closed_form = isinstance(shop.problem.target.likelihood, NormalLikelihood)  # for a score

    @staticmethod
    def new_tables(problem: Problem) -> dict[str, Any]:
        """The fields of the kernel's Population that this move brings."""
        return {}

    def begin(self) -> None:
        """Write the move's first share of a sweep into the plan."""

    def fit_effort(self, outlook: Outlook) -> None:
        """Rewrite that share, now that more is known."""

    def learn(self, batch: int, inclusion: Floats | float) -> None:
        """Learn from the batch of burn-in that has just ended. Batch 0 is the start."""

    def review(self, kept: int) -> None:
        """Learn after a stretch of kept sweeps. Such changes must grow ever rarer."""

    def saved(self) -> Iterator[tuple[Any, str]]:
        """Yield each object that holds the move's state, with the names of those attributes."""
        yield from ()

    def is_sound(self) -> bool:
        """Whether restored state is safe for the kernel, which checks no bounds."""
        return True


def within(values: Any, end: int) -> bool:
    """Whether all the values are indices below `end`."""
    return bool(np.all((np.asarray(values) >= 0) & (np.asarray(values) < end)))
