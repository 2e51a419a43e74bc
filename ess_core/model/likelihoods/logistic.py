"""The logistic marginal likelihood, stated only here in NumPy. `kernel.binary` is its twin.

    logit P(y = 1) = W a + X b            W is the intercept and the covariates
    g-prior:      b ~ N(0, tau (X' D X)^-1)
    independent:  b ~ N(0, tau I)

D holds mu (1 - mu) of the fit on W alone. X is at unit variance, with W regressed out under those weights.
So tau means what it does for a normal response, and every model has a mode. a and b are integrated out by
Laplace's method at that mode. A column in the span of the others adds nothing, and costs (1 + tau)^-1/2.
The coefficient of a covariate that is among the data's `random_effects` has a standard normal prior.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ess_core.data.dataset import Dataset, Predictors
from ess_core.data.scaling import unit_rows
from ess_core.model.likelihoods.base import Likelihood
from ess_core.model.likelihoods.newton import LogisticFit, chances, find_mode
from ess_core.model.priors.prior import Coefficients
from ess_core.model.products.base import DEPENDENT
from ess_core.model.products.regression import Regression, covariate_basis
from ess_core.support.arrays import Floats, Floats32, Ints, chunks

# The prior on a is flat but for this standard deviation, in log odds for one standard deviation of a
# covariate. It leaves a mode where some level of a covariate holds no case, and changes nothing elsewhere.
FIXED_SD = 100.0
# A tau under the g-prior that leaves the maximum of the likelihood where it is, if there is one.
_VAGUE_TAU = 1e8
_LEAST_OWN = 1e-4  # the share of a predictor that a model must leave, for it to be tested


@dataclass(frozen=True, eq=False)
class LogisticLikelihood(Likelihood):
    """The likelihood of a response that is 1 in the cases and 0 in the controls."""

    tuned_moves: ClassVar[tuple[str, ...]] = (
        *("fast-scan", "informed", "replace-one", "linked-pair", "recall", "uniform", "block", "even-odd"),
    )
    impossible_moves: ClassVar[tuple[str, ...]] = ("add-drop", "reheat")

    samples: Regression

    @property
    def kind(self) -> str:
        return "a binary response"

    @property
    def outcome(self) -> Floats:
        return self.samples.dataset.response

    @cached_property
    def fixed(self) -> Floats32:
        """The rows of W, at length one. A random effect's is shorter, so that one prior suits all."""
        dataset, n = self.samples.dataset, len(self.outcome)
        basis, random = self.samples.basis, dataset.covariates[list(dataset.random_effects)]
        if dataset.random_effects:
            basis = covariate_basis(dataset.covariates.drop(columns=random.columns).to_numpy(dtype=float))
        rows = [np.full(n, n**-0.5), basis.T, random.to_numpy(dtype=float).T * self.fixed_precision**0.5]
        return np.ascontiguousarray(np.vstack(rows), dtype=np.float32)

    @property
    def fixed_precision(self) -> float:
        """The precision of the prior on each coefficient of `fixed`."""
        return 1 / (FIXED_SD**2 * len(self.outcome))

    @cached_property
    def null(self) -> LogisticFit:
        """The fit on the intercept and the covariates alone."""
        prior = np.full(len(self.fixed), self.fixed_precision)
        return find_mode(self.outcome, self.fixed.astype(np.float64), prior, np.zeros(len(prior)))

    @cached_property
    def null_chances(self) -> Floats:
        return chances(self.null.log_odds)

    @property
    def working(self) -> Regression:
        """The linear regression that approximates this likelihood around `null`, and whose X'X is X'DX.

        Its products guide proposals and give the correlations. They never decide a probability.
        """
        return self._weighted[0]

    @property
    def scales(self) -> Floats:
        """The length under D of each predictor, which `working` has scaled back to one."""
        return self._weighted[1]

    def fit(self, members: ArrayLike, coefficients: Coefficients, tau: float) -> LogisticFit:
        """Find the mode of one model."""
        return self.models(members, coefficients).fit(tau)

    def models(self, members: ArrayLike, coefficients: Coefficients) -> "LogisticModels":
        """Prepare one model, or many of one size with their members along the last axis."""
        chosen, n = np.asarray(members, dtype=np.int64), len(self.outcome)
        size = chosen.shape[-1]
        axes = np.broadcast_to(np.sqrt(n - 1) * np.eye(size), (*chosen.shape, size))
        if coefficients == "g":
            eigenvalues, vectors = np.linalg.eigh(self.working.of_models(chosen).xx / (n - 1))
            lengths = np.sqrt(np.where(eigenvalues > DEPENDENT, eigenvalues, np.inf))
            axes = vectors / lengths[..., None, :] / self.scales[chosen][..., None]
        return self._on_axes(chosen, axes, axes.mT @ self.samples.dataset.predictors.unit[chosen])

    def in_batches(
        self, models: Iterable[ArrayLike], coefficients: Coefficients
    ) -> Iterator[tuple[Ints, "LogisticModels"]]:
        """Yield the places of some models of one size, and those models. They may be padded with -1."""
        listed = [members[members >= 0] for members in map(np.asarray, models)]
        sizes = np.array([len(members) for members in listed])
        for size in np.unique(sizes):
            rows = np.flatnonzero(sizes == size)
            for part in chunks(len(rows), (len(self.fixed) + size) * len(self.outcome)):
                yield rows[part], self.models([listed[row] for row in rows[part]], coefficients)

    def best_heights(self, rows: Floats) -> Floats:
        """Return the most that the log likelihood reaches with any variables: ... × variable × sample."""
        size, unnamed = rows.shape[-2], np.full(rows.shape[:-1], -1)
        axes = np.broadcast_to(np.eye(size), (*unnamed.shape, size))
        return self._on_axes(unnamed, axes, rows).most_likely().height

    def _on_axes(self, members: Ints, axes: Floats, rows: Floats) -> "LogisticModels":
        lead = members.shape[:-1]
        columns = np.concatenate([np.broadcast_to(self.fixed, (*lead, *self.fixed.shape)), rows], axis=-2)
        to_members = np.concatenate([np.zeros((*members.shape, len(self.fixed))), axes], axis=-1)
        return LogisticModels(self, members, columns.astype(np.float64, copy=False), to_members)

    @cached_property
    def _weighted(self) -> tuple[Regression, Floats]:
        dataset, mu = self.samples.dataset, self.null_chances
        roots, unit = np.sqrt(mu * (1 - mu)), dataset.predictors.unit
        if len(self.fixed) == 1:  # D is constant, so the predictors serve as they are, and need no copy.
            return self.samples.of(replace(dataset, classes=None)), np.full(dataset.p, roots[0])
        # Weighting turns the intercept into `roots`. A reflection turns it back, so that centring removes it.
        mirror = roots / np.linalg.norm(roots) + dataset.n**-0.5
        mirror *= np.sqrt(2) / np.linalg.norm(mirror)

        def reflected(rows: Floats) -> Floats:
            return rows - np.outer(rows @ mirror, mirror)

        def weighted() -> Predictors:
            rows, scales = np.empty_like(unit), np.empty(dataset.p)
            for part in chunks(*unit.shape):
                rows[part], _, scales[part] = unit_rows(reflected(unit[part].astype(np.float64) * roots))
            return replace(dataset.predictors, unit=rows, mean=np.zeros(dataset.p), length=scales)

        working = Dataset(
            dataset.predictors.latest("weighted", roots, weighted),
            reflected(((self.outcome - mu) / roots)[None])[0],
            dataset.response_name,
            dataset.sample_ids,
            pd.DataFrame(reflected(self.samples.basis.T * roots).T, dataset.sample_ids),
            dataset.marker_map,
            weights=dataset.weights,
        )
        return self.samples.of(working), working.predictors.length


@dataclass(frozen=True, eq=False)
class LogisticModels:
    """Models of one size, along axes whose coefficients have independent priors of variance tau.

    Attributes:
        columns: The rows of W and then the axes. An axis is zero where the members are dependent.
        to_members: Turns the coefficients of `columns` into those of the members at length one.
    """

    likelihood: LogisticLikelihood
    members: Ints
    columns: Floats
    to_members: Floats

    def prior(self, tau: ArrayLike) -> Floats:
        """Return the precision of each coefficient."""
        precision = np.full(self.columns.shape[:-1], self.likelihood.fixed_precision)
        precision[..., len(self.likelihood.fixed) :] = 1 / np.asarray(tau, dtype=float)[..., None]
        return precision

    def fit(self, tau: ArrayLike, start: LogisticFit | None = None) -> LogisticFit:
        """Find the modes, at one tau or one for each. `start` is their fit at another tau, to save time."""
        null, first = self.likelihood.null.mode, np.zeros(self.columns.shape[:-1])
        first[..., : len(null)] = null
        found = find_mode(
            self.likelihood.outcome, self.columns, self.prior(tau), start.mode if start else first
        )
        idle = (~self.to_members[..., len(null) :].any(axis=-2)).sum(axis=-1)
        return replace(found, log_likelihood=found.log_likelihood - idle * np.log1p(tau) / 2)

    def most_likely(self) -> LogisticFit:
        """Fit by maximum likelihood. Under separation the log odds are merely large."""
        return self.fit(_VAGUE_TAU)

    def effects(self, fit: LogisticFit) -> Floats:
        """Return the coefficient of each member, at length one."""
        return np.vecdot(self.to_members, fit.mode[..., None, :])

    def score_tests(self, fit: LogisticFit, predictors: Ints) -> Floats:
        """Return the chi-square of the score test for adding each predictor to a single model."""
        outcome, unit = self.likelihood.outcome, self.likelihood.samples.dataset.predictors.unit
        mu, values = chances(fit.log_odds), np.empty(len(predictors))
        weights = mu * (1 - mu)
        whitened = np.linalg.solve(np.linalg.cholesky(fit.precision), self.columns * weights)
        for part in chunks(len(predictors), len(mu)):
            rows = unit[predictors[part]].astype(np.float64)
            whole = np.square(rows) @ weights
            own = whole - np.square(rows @ whitened.T).sum(axis=1)
            values[part] = (rows @ (outcome - mu)) ** 2 / np.where(own > _LEAST_OWN * whole, own, np.inf)
        return values
