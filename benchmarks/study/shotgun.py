"""Shotgun Stochastic Search (Hans, Dobra and West 2007), the paper's comparator.

It climbs towards good models and wanders among them, but how often it visits a model is not its probability.
"""

from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ess_core.data.dataset import Dataset
from ess_core.model.priors.prior import Prior
from ess_core.sampling.neighbourhood import Neighbourhood
from ess_core.sampling.problem import Problem
from ess_core.sampling.settings import MAX_SWEEPS, Settings
from ess_core.support.arrays import Floats, Ints
from ess_core.support.errors import InputError, whole_number
from tests.support.neighbourhood import new_neighbourhood

Members = tuple[int, ...]  # members, in rising order

REMEMBERED_SCORES = 2**22  # the search keeps coming back to the same models, so their neighbours are kept
_NONE = -1


@dataclass(frozen=True)
class Visited:
    """The distinct models that a search stood on after burn-in, the best first."""

    models: list[Members]
    visits: Ints
    log_posterior: Floats  # log p(y | model, tau) + log p(model), as in a sampler's records


class _Kind:
    """The additions, deletions or swaps: a row for each predictor dropped, a column for each one added."""

    def __init__(self, scores: Floats, dropped: Members, adds: bool) -> None:
        self.scores, self.dropped, self.adds = scores, dropped, adds
        self.cumulative = np.cumsum(np.exp(scores - scores.max()))

    def draw(self, uniform: float) -> tuple[float, int, int]:
        """In proportion to the posterior. Returns the score, and the predictors that leave and that join."""
        index = int(self.cumulative.searchsorted(uniform * self.cumulative[-1], side="right"))
        row, column = divmod(index, self.scores.shape[1])
        return float(self.scores[row, column]), self.dropped[row], column if self.adds else _NONE


def shotgun_search(
    dataset: Dataset,
    prior: Prior,
    steps: int,
    *,
    burn_in: int = 0,
    seed: int = 1,
    max_size: int | None = None,
) -> Visited:
    """Start from the empty model. Each step draws one neighbour of each kind, and then one of those three."""
    steps = whole_number(steps, "steps", 1, MAX_SWEEPS)
    settings = Settings(burn_in=burn_in, seed=seed, max_size=max_size, chains=1, replicates=1)
    tau_prior = prior.tau_prior(dataset.n)
    if not tau_prior.is_fixed:
        raise InputError("Shotgun search needs a fixed tau.", "tau")
    problem = Problem.of(dataset, prior, settings)
    neighbourhood = new_neighbourhood(problem)

    @lru_cache(maxsize=max(1, REMEMBERED_SCORES // (dataset.p * problem.cap)))
    def kinds_around(model: Members) -> list[_Kind]:
        neighbourhood.go_to(model, tau_prior.value)
        return _kinds(neighbourhood)

    rng, model = np.random.default_rng(seed), Members()
    visits: Counter[Members] = Counter()
    scores: dict[Members, float] = {}
    for step in range(burn_in + steps):
        drawn = [kind.draw(rng.random()) for kind in kinds_around(model)]
        # Adding Gumbel noise and taking the largest is a draw in proportion to the posterior.
        score, leaves, joins = max(drawn, key=lambda neighbour: neighbour[0] + rng.gumbel())
        model = tuple(sorted({*model, joins} - {leaves, _NONE}))
        if step >= burn_in:
            visits[model] += 1
            scores[model] = score
    models = sorted(scores, key=scores.__getitem__, reverse=True)
    return Visited(models, np.array([visits[m] for m in models]), np.array([scores[m] for m in models]))


def _kinds(neighbourhood: Neighbourhood) -> list[_Kind]:
    """Those of the three kinds that have any neighbour in them."""
    dropped, bases, rows = zip(*neighbourhood.scores(), strict=True)
    members, additions = dropped[1:], np.array(rows)
    additions[:, members] = -np.inf  # putting a member back is no move
    tables = (
        (additions[:1], (_NONE,), True),
        (np.array(bases[1:])[:, None], members, False),
        (additions[1:], members, True),
    )
    return [_Kind(*table) for table in tables if np.isfinite(table[0]).any()]
