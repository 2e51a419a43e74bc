"""The problem of lessons 1 to 4b: predictors 1–4 (A) explain the response, and so do 9–12 (B)."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ess_core.data.dataset import Dataset
from ess_core.examples.catalogue import EXAMPLES
from ess_core.examples.designs import MODES
from ess_core.model.exact.enumeration import Enumeration, model_number
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import Settings
from ess_core.sampling.stepping import current_models
from ess_core.support.arrays import Floats, Ints

EXAMPLE = EXAMPLES["two-modes"]
GROUP_A, GROUP_B = (np.subtract(group, 1) for group in MODES)
MODEL_A, MODEL_B = model_number(GROUP_A), model_number(GROUP_B)
NEITHER, A, B, BOTH = range(4)  # which groups a model holds whole
# Plain parallel tempering, so that nothing else can take the credit. What no setting names comes from the
# published sampler, which does not change as the default one may.
_PLAIN = Settings(
    sampler="paper", moves=("fast-scan", "even-odd"), ladder="fixed", ladder_ratio=2, burn_in=0, replicates=1
)


@cache
def dataset() -> Dataset:
    return EXAMPLE.samples()


@cache
def enumeration() -> Enumeration:
    return Enumeration(dataset(), EXAMPLE.prior)


@cache
def log_posterior() -> Floats:
    """Return the log posterior by model number, with the best at zero."""
    values = enumeration().log_likelihood(float(EXAMPLE.prior.tau)) + enumeration().log_prior
    return values - values.max()


@cache
def exact_chance_of_b() -> float:
    probability = enumeration().posterior().probability
    return float(probability[holds(np.arange(len(probability))) == B].sum())


def holds(models: ArrayLike) -> Ints:
    """NEITHER, A, B or BOTH, for each model number."""
    numbers = np.asarray(models)
    return A * (numbers & MODEL_A == MODEL_A) + B * (numbers & MODEL_B == MODEL_B)


def start_in_a(seed: int, **settings: Any) -> Sampler:
    """Return a sampler whose chains all start in the first group.

    With scattered starts, chains that never cross could still hold both answers between them, by luck.
    """
    sampler = Sampler(dataset(), EXAMPLE.prior, replace(_PLAIN, seed=seed, **settings))
    replicate = sampler.replicates[0]
    for rung in range(sampler.settings.chains):
        replicate.place(rung, GROUP_A, replicate.chain(rung).log_tau)
    return sampler


def look(sampler: Sampler) -> tuple[tuple[int, ...], list[int]]:
    """The number of the model on each rung, and which walker is there."""
    chains = map(sampler.replicates[0].chain, range(sampler.settings.chains))
    return current_models(sampler), [chain.walker for chain in chains]


def film(sampler: Sampler, sweeps: int) -> tuple[Ints, Ints]:
    """Take a look after each of the next sweeps. The models and the walkers have a row for each."""
    looks = []
    for _ in range(sweeps):
        sampler.advance(1)
        looks.append(look(sampler))
    models, walkers = np.swapaxes(looks, 0, 1)
    return models, walkers


def cold_history(sampler: Sampler) -> Ints:
    """What the cold chain held in each of its draws, which are evenly spaced over the kept sweeps."""
    members = sampler.replicates[0].recorder.draws().members.astype(np.int64)
    return holds(np.where(members < 0, 0, 1 << members.clip(0)).sum(axis=1))


def crossings(history: Ints) -> int:
    """How often a chain went from A to B or back, whatever it held on the way."""
    return int(np.count_nonzero(np.diff(history[(history == A) | (history == B)])))
