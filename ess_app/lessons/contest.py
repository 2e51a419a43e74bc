"""Lesson 5's experiment: each local move alone for the same work, and the crossovers in one population."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ess_core.data.dataset import Dataset
from ess_core.examples.catalogue import EXAMPLES
from ess_core.model.priors.prior import Prior
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import CROSSOVERS, Settings
from ess_core.sampling.stepping import current_models
from ess_core.support.arrays import Floats, Ints

PROBLEMS = {"800 markers": "cross", "60 predictors": "ex1"}
LOCAL_MOVES = ("fast-scan", "mc3")
EVALUATIONS, RUNS = 60_000, 4
_PRIOR = Prior(tau="fixed", size_mean=4, size_variance=4)
_REFERENCE_SWEEPS = 15_000
_BREEDING_BURN_IN, _BREEDING_SWEEPS = 200, 1_200
_GROWTH = 1.3  # of the run's length, between looks at its error


@cache
def _dataset(problem: str) -> Dataset:
    return EXAMPLES[PROBLEMS[problem]].samples()


@cache
def _reference(problem: str) -> Floats:
    """Return the answer of a long default run, since there are too many models to list."""
    sampler = Sampler(_dataset(problem), _PRIOR, Settings(replicates=1))
    sampler.advance(_REFERENCE_SWEEPS)
    return sampler.inclusion()


def _sampler(problem: str, seed: int, moves: tuple[str, ...], replicates: int, burn_in: int) -> Sampler:
    settings = Settings(
        sampler="paper",
        seed=seed,
        moves=(*moves, "even-odd"),
        chains=4,
        replicates=replicates,
        burn_in=burn_in,
        ladder="fixed",
        ladder_ratio=1.2,
    )
    return Sampler(_dataset(problem), _PRIOR, settings, threads=1)


@dataclass(frozen=True)
class Descent:
    """How one local move's error fell: a row for each look."""

    sweeps: Ints
    evaluations: Floats  # the mean over the runs
    errors: Floats  # a column per run: the largest error of any inclusion probability

    @classmethod
    def of(cls, problem: str, seed: int, move: str) -> "Descent":
        sampler, reference = _sampler(problem, seed, (move,), RUNS, burn_in=0), _reference(problem)
        sweeps, evaluations, errors, stretch = [], [], [], 4
        while stretch > 0:
            sampler.advance(stretch)
            sweeps.append(sampler.sweep)
            evaluations.append(float(np.mean([run.tally().evaluations for run in sampler.replicates])))
            errors.append([np.abs(run.recorder.inclusion() - reference).max() for run in sampler.replicates])
            stretch = round(sampler.sweep * (min(_GROWTH, EVALUATIONS / evaluations[-1]) - 1))
        return cls(np.array(sweeps), np.array(evaluations), np.array(errors))


@dataclass(frozen=True)
class Contest:
    descents: dict[str, Descent]
    accepted: Floats  # by crossover, as a share of its proposals
    new: Floats  # accepted, with a child that no chain held before

    @classmethod
    def of(cls, problem: str, seed: int) -> "Contest":
        return cls({move: Descent.of(problem, seed, move) for move in LOCAL_MOVES}, *_breed(problem, seed))


def _breed(problem: str, seed: int) -> tuple[Floats, Floats]:
    """A sweep that breeds makes no local move, and an exchange only reorders. So any new model is a child."""
    sampler = _sampler(problem, seed, ("fast-scan", *CROSSOVERS), 1, _BREEDING_BURN_IN)
    sampler.advance(_BREEDING_BURN_IN)
    replicate, models = sampler.replicates[0], set(current_models(sampler))
    accepted, new = np.zeros((2, len(CROSSOVERS)))
    for _ in range(_BREEDING_SWEEPS):
        sampler.advance(1)
        tally, parents, models = replicate.tally(), models, set(current_models(sampler))
        before, accepted = accepted, np.array([sum(tally.accepted[move].tolist()) for move in CROSSOVERS])
        new += (accepted > before) * bool(models - parents)
    proposed = np.array([tally.proposed[move].sum() for move in CROSSOVERS])
    return accepted / proposed, new / proposed
