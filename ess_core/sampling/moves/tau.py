"""The random walk on log tau. The kernel adapts its step."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ess_core.kernel import population as kernel
from ess_core.sampling.diffuseness import MANY_PREDICTORS
from ess_core.sampling.moves.base import Move
from ess_core.sampling.problem import Problem

# In a sweep, where a step is O(1); with one, tau is the slowest thing to mix. Among many predictors the hot
# chains' models change slowly, and they make do with one.
_CHEAP_STEPS = 3
_KINDS = {
    "fixed": kernel.FIXED,
    "zellner-siow": kernel.ZELLNER_SIOW,
    "exponential": kernel.EXPONENTIAL,
    "hyper-g": kernel.HYPER_G,
}


class TauStep(Move):
    name = "tau"

    @staticmethod
    def new_tables(problem: Problem) -> dict[str, Any]:
        rungs = problem.settings.chains
        walk = kernel.TauWalk(
            kind=_KINDS[problem.tau_prior.kind],
            parameter=problem.tau_prior.value,
            shared=problem.scheme.shared_tau,
            log_sd=np.zeros(rungs),
            batch_accepted=np.zeros(rungs, np.int64),
            acceptance=np.full(rungs, np.nan),
        )
        return {"tau_walk": walk}

    def begin(self) -> None:
        steps = self.plan.tau_steps = np.ones(self.shop.population.rungs, np.int64)
        problem = self.shop.problem
        is_cheap = self.design.is_g_prior and self.has_closed_form
        if is_cheap and not problem.scheme.shared_tau:
            steps[: 1 if self.design.p >= MANY_PREDICTORS else None] = _CHEAP_STEPS

    def saved(self) -> Iterator[tuple[Any, str]]:
        yield self.shop.population.tau_walk, "largest_adaptation log_sd batch_accepted acceptance"
