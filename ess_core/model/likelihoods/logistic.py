"""The logistic marginal likelihood, stated only here in NumPy. `kernel.binary` is its twin.

    logit P(y = 1) = W a + X b            W is the intercept and the covariates
    g-prior:      b ~ N(0, tau (X' D X)^-1)
    independent:  b ~ N(0, tau I)

D holds mu (1 - mu) of the fit on W alone. X is at unit variance, with W regressed out under those weights.
So tau means what it does for a normal response, and every model has a mode. a and b are integrated out by
Laplace's method at that mode. A column in the span of the others adds nothing, and costs (1 + tau)^-1/2.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ess_core.data.dataset import Dataset, Predictors
from ess_core.data.scaling import unit_rows
from ess_core.model.likelihoods.base import Likelihood
from ess_core.model.priors.prior import Coefficients
from ess_core.model.products.base import DEPENDENT
from ess_core.model.products.regression import Regression
from ess_core.support.arrays import Floats, Floats32, chunks

# The prior on a is flat but for this standard deviation, in log odds for one standard deviation of a
# covariate. It leaves a mode where some level of a covariate holds no case, and changes nothing elsewhere.
FIXED_SD = 100.0
# Newton's method ends when a further step would add half of this to the log posterior.
SETTLED = 1e-10
MOST_STEPS = 200


@dataclass(frozen=True, eq=False)
class LogisticFit:
    """One model at the mode of its coefficients, for one tau.

    Attributes:
        columns: A row for the intercept, each dimension of the covariates, and then each member that adds to
            the span of those before it. All have length one.
        kept: The places of those members among the model's.
        mode: A coefficient for each row of `columns`.
        precision: Of the normal distribution that approximates their posterior.
        log_fit: log p(y | coefficients) at the mode.
        log_likelihood: log p(y | model, tau), up to a constant.
    """

    columns: Floats
    kept: list[int]
    mode: Floats
    precision: Floats
    log_fit: float
    log_likelihood: float

    @property
    def log_odds(self) -> Floats:
        """Of each sample being a case."""
        return self.mode @ self.columns


@dataclass(frozen=True, eq=False)
class LogisticLikelihood(Likelihood):
    """For samples whose response is 1 in the cases and 0 in the controls."""

    tuned_moves: ClassVar[tuple[str, ...]] = (
        *("fast-scan", "informed", "replace-one", "linked-pair", "uniform", "block", "even-odd"),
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
        """The rows of W, at length one."""
        n = len(self.outcome)
        return np.ascontiguousarray(np.vstack([np.full(n, n**-0.5), self.samples.basis.T]), dtype=np.float32)

    @property
    def fixed_precision(self) -> float:
        """Of the prior on each coefficient of `fixed`."""
        return 1 / (FIXED_SD**2 * len(self.outcome))

    @cached_property
    def null(self) -> LogisticFit:
        """The fit on the intercept and the covariates alone."""
        return self._fit(self.fixed.astype(np.float64), [], np.empty((0, 0)), np.zeros(len(self.fixed)))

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

    def fit(
        self, members: ArrayLike, coefficients: Coefficients, tau: float, start: LogisticFit | None = None
    ) -> LogisticFit:
        """Find the mode of one model. `start` is a fit of the same model at another tau, to save time."""
        chosen, n = np.asarray(members, dtype=np.int64), len(self.outcome)
        kept, precision = list(range(len(chosen))), np.eye(len(chosen)) / (tau * (n - 1))
        if coefficients == "g":
            gram = self.working.of_models(chosen).xx / (n - 1)
            kept = _spanning(gram, self.working.dof)
            precision = (gram * np.outer(self.scales[chosen], self.scales[chosen]))[np.ix_(kept, kept)] / tau
        columns = np.vstack(
            [self.fixed, self.samples.dataset.predictors.unit[chosen[kept]]], dtype=np.float64
        )
        first = np.append(self.null.mode, np.zeros(len(kept))) if start is None else start.mode
        found = self._fit(columns, kept, precision, first)
        idle = (len(chosen) - len(kept)) * np.log1p(tau) / 2
        return replace(found, log_likelihood=found.log_likelihood - idle)

    def log_likelihoods(self, members: ArrayLike, coefficients: Coefficients, taus: Floats) -> Floats:
        """Return log p(y | model, tau) of one model, at each of some increasing values of tau."""
        values, found = np.empty(len(taus)), None
        for place, tau in enumerate(taus.tolist()):
            found = self.fit(members, coefficients, tau, found)
            values[place] = found.log_likelihood
        return values

    def _fit(self, columns: Floats, kept: list[int], of_members: Floats, mode: Floats) -> LogisticFit:
        """Newton's method from `mode`, with each step halved until it gains."""
        y, first = self.outcome, len(self.fixed)
        prior = np.diag(np.full(len(columns), self.fixed_precision))
        prior[first:, first:] = of_members

        def log_fit(at: Floats) -> float:
            log_odds = at @ columns
            return float(y @ log_odds - np.logaddexp(0, log_odds).sum())

        height = log_fit(mode) - mode @ prior @ mode / 2
        for _ in range(MOST_STEPS):
            mu = chances(mode @ columns)
            precision, slope = (
                columns * (mu * (1 - mu)) @ columns.T + prior,
                columns @ (y - mu) - prior @ mode,
            )
            step = np.linalg.solve(precision, slope)
            if step @ slope < SETTLED:
                break
            while (
                new := log_fit(mode + step) - (mode + step) @ prior @ (mode + step) / 2
            ) < height - SETTLED:
                step /= 2
            mode, height = mode + step, new
        volume = (np.linalg.slogdet(of_members).logabsdet - np.linalg.slogdet(precision).logabsdet) / 2
        return LogisticFit(columns, kept, mode, precision, log_fit(mode), float(height + volume))

    @cached_property
    def _weighted(self) -> tuple[Regression, Floats]:
        dataset, mu = self.samples.dataset, self.null_chances
        roots, unit = np.sqrt(mu * (1 - mu)), dataset.predictors.unit
        if len(self.fixed) == 1:  # D is constant, so the predictors serve as they are, and need no copy.
            return Regression.of(replace(dataset, classes=None)), np.full(dataset.p, roots[0])
        # Weighting turns the intercept into `roots`. A reflection turns it back, so that centring removes it.
        mirror = roots / np.linalg.norm(roots) + dataset.n**-0.5
        mirror *= np.sqrt(2) / np.linalg.norm(mirror)

        def reflected(rows: Floats) -> Floats:
            return rows - np.outer(rows @ mirror, mirror)

        rows, scales = np.empty_like(unit), np.empty(dataset.p)
        for part in chunks(*unit.shape):
            rows[part], _, scales[part] = unit_rows(reflected(unit[part].astype(np.float64) * roots))
        names, levels = dataset.predictors.names, dataset.predictors.levels
        working = Dataset(
            Predictors(names, rows, np.zeros(dataset.p), scales, levels),
            reflected(((self.outcome - mu) / roots)[None])[0],
            dataset.response_name,
            dataset.sample_ids,
            pd.DataFrame(reflected(self.samples.basis.T * roots).T, dataset.sample_ids),
            dataset.marker_map,
            weights=dataset.weights,
        )
        return Regression.of(working), scales


def chances(log_odds: Floats) -> Floats:
    """Turn log odds into probabilities."""
    return np.exp(-np.logaddexp(0, -log_odds))


def _spanning(gram: Floats, most: int) -> list[int]:
    """Return the places of the columns that add to the span of those before them."""
    kept: list[int] = []
    for place in range(len(gram)):
        if gram[place, place] > DEPENDENT and len(kept) < most:
            kept.append(place)
            gram = gram - np.outer(gram[place], gram[place]) / gram[place, place]
    return kept
