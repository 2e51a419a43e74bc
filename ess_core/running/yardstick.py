"""The answer that the samplers of a race are measured against."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ess_core.data.base import Data
from ess_core.model.columns import in_columns
from ess_core.model.exact.enumeration import Enumeration
from ess_core.model.priors.prior import Prior
from ess_core.posterior.draws import PooledDraws
from ess_core.posterior.modes import ModeMap, map_modes
from ess_core.running.driver import RunDriver
from ess_core.sampling.problem import Problem
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import MAX_SEED, Settings
from ess_core.support.arrays import Floats
from ess_core.support.errors import InputError

# Listing this many models takes about a second. Each is dear with kinship, or if it is logistic.
_QUICK_TO_LIST, _QUICK_IF_DEAR = 16, 11
_EXACT_DRAWS = 40_000  # which put the size of an island within 0.005
_LEAST_SECONDS, _TIME_LIMIT = 6.0, 100.0


@dataclass(frozen=True)
class Yardstick:
    """Inclusion probabilities and a map of the modes, from enumeration or from a long run.

    Attributes:
        source: "exact", or else the long run's verdict, as "converged" or "unconverged".
        noise: An error below this may be the yardstick's own.
        sweeps: Those kept by the long run, in each replicate.
        seconds: Its processor time.
    """

    inclusion: Floats
    modes: ModeMap
    source: Literal["exact", "converged", "unconverged"]
    noise: float = 0.0
    sweeps: int = 0
    seconds: float = 0.0


def make_yardstick(
    dataset: Data, prior: Prior, max_size: int | None, goes_on: Callable[[int], bool] = lambda _: True
) -> Yardstick | None:
    """List every model if that is quick, and otherwise run the default sampler until it converges.

    `goes_on` is told the sweeps of such a run so far. If it answers False, the result is None.
    """
    dataset, prior = in_columns(dataset, prior)  # which are what a racer's chains hold
    # No racer may share this run's random numbers.
    settings = Settings(seed=MAX_SEED, max_size=max_size, time_limit=_TIME_LIMIT)
    problem = Problem.of(dataset, prior, settings)
    is_dear = problem.target.products.has_background or dataset.classes is not None
    quick = _QUICK_IF_DEAR if is_dear else _QUICK_TO_LIST
    if problem.cap == dataset.p <= quick:
        return _exact(Enumeration(dataset, prior))
    driver = RunDriver(sampler := Sampler(dataset, prior, settings))
    while not driver.stop_reason:
        if not goes_on(sampler.sweep):
            return None
        driver.step()
        if driver.stop_reason == "precise" and sampler.processor_seconds < _LEAST_SECONDS:
            driver.aim_at(None)
    diagnosis = driver.result(resumable=False).diagnosis
    record = diagnosis.record
    if not record.kept:
        raise InputError(f"These data are too slow for a race: burn-in alone took over {_TIME_LIMIT:g} s.")
    return Yardstick(
        record.inclusion,
        ModeMap.of(diagnosis),
        "converged" if diagnosis.verdict.status == "converged" else "unconverged",
        2 * float(diagnosis.errors.max()),
        record.kept,
        record.processor_seconds,
    )


def _exact(enumeration: Enumeration) -> Yardstick:
    exact = enumeration.posterior()
    chances, p = exact.probability / exact.probability.sum(), len(exact.inclusion)
    included = enumeration.included[np.random.default_rng(0).choice(len(chances), _EXACT_DRAWS, p=chances)]
    members = -np.sort(-np.where(included, np.arange(p, dtype=np.int32), np.int32(-1)))
    draws = PooledDraws(members, np.full(_EXACT_DRAWS, exact.mean_log_tau))
    modes = map_modes(enumeration.target.at(exact.mean_share), enumeration.prior, p, draws)
    return Yardstick(exact.inclusion, modes, "exact")
