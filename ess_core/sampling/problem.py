"""Data, prior and settings, checked against each other. Quick, and needs no compiled code."""

import math
from dataclasses import dataclass
from functools import cached_property

from ess_core.data.base import Data
from ess_core.model.columns import in_columns
from ess_core.model.likelihoods.logistic import LogisticLikelihood
from ess_core.model.priors.models import ModelPrior
from ess_core.model.priors.prior import Prior
from ess_core.model.priors.size import SizePrior
from ess_core.model.priors.tau import TauPrior
from ess_core.model.target import Target
from ess_core.sampling.settings import Scheme, Settings
from ess_core.support.errors import InputError
from ess_core.support.machine import free_memory

TRACE_ROWS = 2048
DRAW_ROWS = 8192
VISITED_ROWS = 4096
BATCHES = 32

# The default cap on model size is the usual one, or what the prior reaches, but never above the largest.
USUAL_CAP = 100
LARGEST_DEFAULT_CAP = 1000

GRAM_CACHE_BYTES = 96 * 2**20  # for each replicate
LEAST_GRAM_COLUMNS = 24


@dataclass(frozen=True, eq=False)
class Problem:
    dataset: Data
    prior: Prior
    settings: Settings
    target: Target
    tau_prior: TauPrior
    model_prior: ModelPrior
    cap: int

    @classmethod
    def of(cls, dataset: Data, prior: Prior, settings: Settings) -> "Problem":
        """Size a run. Its `dataset` and `prior` are in columns, if those given are of terms."""
        dataset, prior = in_columns(dataset, prior)
        model_prior, target = prior.model_prior(dataset), Target.of(dataset)
        size_prior = model_prior.size
        cap = min(dataset.p, settings.max_size or _default_cap(target, size_prior))
        if size_prior.mean > cap:
            raise InputError(
                f"The expected model size, {size_prior.mean:g}, is above the largest allowed, {cap}. "
                "Raise the largest model size, or expect fewer predictors.",
                "max_size",
            )
        problem = cls(dataset, prior, settings, target, prior.tau_prior(dataset.n), model_prior, cap)
        for move in (move for move in problem.scheme.moves if move in target.likelihood.impossible_moves):
            raise InputError(
                f"The move {move} needs a closed form, which {target.likelihood.kind} lacks. Leave it out.",
                "moves",
            )
        needed, available = problem.bytes_needed, free_memory()
        if needed > available:
            raise InputError(
                f"This run would need {needed / 1e9:.1f} GB of memory beyond the data, and only "
                f"{available / 1e9:.1f} GB is free. Use fewer replicates, chains or predictors, or a lower "
                "limit on the model size.",
                "replicates",
            )
        return problem

    @cached_property
    def scheme(self) -> Scheme:
        return scheme_of(self.dataset, self.settings)

    @property
    def size_prior(self) -> SizePrior:
        return self.model_prior.size

    @property
    def gram_columns(self) -> int:
        """How many columns of X'X a replicate may hold."""
        p = self.dataset.p
        return min(p, max(LEAST_GRAM_COLUMNS, min(1024, GRAM_CACHE_BYTES // (8 * p))))

    @property
    def bytes_needed(self) -> int:
        """At most, with one copy of the record."""
        chains = self.settings.chains
        by_predictor = 8 * (self.gram_columns + 10 + 2 * self.dataset.q) + 3 * 4 * BATCHES
        tables = 3 * (4 * self.cap * (DRAW_ROWS + VISITED_ROWS) + 100 * TRACE_ROWS * chains)
        return self.settings.replicates * (
            by_predictor * self.dataset.p + tables + 8 * (chains + 2) * self.cap**2
        )

    @property
    def notices(self) -> tuple[str, ...]:
        notices = [self.size_prior.notice] if self.size_prior.notice else []
        if self.scheme.shared_tau and self.settings.chains > 1 and not self.tau_prior.is_fixed:
            notices.append(
                "All chains share one τ, as published. The hot chains pull τ down, which biases the "
                "inclusion probabilities a little. For the exact posterior, use the tuned sampler or fix τ."
            )
        return tuple(notices)


def scheme_of(data: Data, settings: Settings) -> Scheme:
    """Return the moves and the rest of the scheme that a search of these data has."""
    return settings.scheme if data.classes is None else settings.scheme_for(LogisticLikelihood.tuned_moves)


def _default_cap(target: Target, size_prior: SizePrior) -> int:
    dataset = target.data
    cap = min(LARGEST_DEFAULT_CAP, max(min(USUAL_CAP, 2 * dataset.n), size_prior.quantile(1 - 1e-6)))
    # A model that leaves fewer degrees of freedom than there are responses fits some blend of them perfectly.
    # Such models have next to no posterior mass, but a hot chain that falls among them never gets out.
    spare = dataset.n - 1 - len(dataset.covariate_names) - dataset.q
    if dataset.q > 1 and dataset.p > spare:
        return min(cap, max(3 * spare // 4, math.ceil(2 * size_prior.mean)))
    return cap
