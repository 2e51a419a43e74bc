"""What the clear additive effects leave of a response, and tests of further columns against it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist

import numpy as np

from ess_core.choosing.forward import chi_square, forward, span_of
from ess_core.choosing.rough_fit import RoughFit
from ess_core.data.coding import Coding
from ess_core.data.scaling import unit_rows
from ess_core.data.terms.columns import coded
from ess_core.model.likelihoods.logistic import LogisticLikelihood
from ess_core.model.likelihoods.newton import chances
from ess_core.model.products.base import DEPENDENT
from ess_core.model.products.kinship import KinshipRegression
from ess_core.model.products.regression import Regression
from ess_core.model.spectrum import most_likely_share
from ess_core.model.target import Target
from ess_core.posterior.checks.residuals import Residuals
from ess_core.support.arrays import Floats, Ints

_LEAST_OWN = 1e-3  # the share of a column that the others must leave, for it to be tested
_LEAST_REFITTED = 6.0  # a chi-square, below which no test here passes
_FEWEST_TESTED, _VALUES_TESTED = 4, 2**18


def threshold(level: float, tests: float) -> float:
    """Return the chi-square that any of so many tests passes by chance at most this often."""
    return NormalDist().inv_cdf(level / tests / 2) ** 2


@dataclass(frozen=True, eq=False)
class Leftover:
    """`scores` are the normal scores of the residuals, so that a few samples cannot pass a test."""

    regression: Regression  # whitened, if the samples have kinship
    leads: Sequence[int]
    scores: Floats

    @classmethod
    def of(cls, fit: RoughFit) -> "Leftover":
        if fit.regression.dataset.classes is None:
            return cls(fit.regression, fit.leads, fit.residuals.scores())
        # Effects that add up in log odds do not add up in probability, so a line would leave false patterns.
        found = LogisticLikelihood(fit.regression).models(fit.leads, "g").most_likely()
        return _LogisticLeftover(fit.regression, fit.leads, fit.values - chances(found.log_odds))

    @classmethod
    def given_kinship(cls, related: KinshipRegression) -> "Leftover":
        """Fit afresh, since without kinship many leads only tell families apart."""
        whitened = related.at(most_likely_share(Target.on(related)))
        leads = forward(whitened, whitened.y)
        span = span_of(whitened, leads)
        left = whitened.y - span @ (span.T @ whitened.y)
        return cls(whitened, leads, Residuals(left, whitened.dof - len(leads)).scores())

    @cached_property
    def direction(self) -> Floats:
        """Of length one. A unit column's squared product with it is roughly the share that it explains."""
        direction = self.regression.adjust(self._left)
        return direction / (np.linalg.norm(direction) or 1.0)

    def worth_testing(self, most: int) -> int:
        """Return how many of the best columns of a screen to test. With many samples it seldom errs."""
        return min(most, max(_FEWEST_TESTED, _VALUES_TESTED // len(self.scores)))

    def best_under(self, coding: Coding, rows: Ints, level: float, tests: int) -> list[int]:
        """Return the one of these predictors whose coded column adds most, if that is beyond chance."""
        if not len(rows):
            return []
        scores = self.chi_squares(coded(self.regression.dataset, rows, coding).T)
        return [int(rows[scores.argmax()])] if scores.max() > threshold(level, tests) else []

    def best_lead_under(self, coding: Coding, among: Ints, level: float) -> list[int]:
        """Do `best_under` for the leads among these predictors."""
        leads = np.intersect1d(self.leads, among).astype(np.int64)
        return self.best_under(coding, leads, level, len(leads))

    def chi_squares(self, columns: Floats, beside: Sequence[Floats] = ()) -> Floats:
        """Test each column, given the leads and its own counterpart in each table of `beside`.

        It is the smaller of the usual statistic and one that lets each sample have its own variance.
        """
        own: list[Floats] = []
        for table in (*beside, columns):
            left = self.regression.adjust(table)
            least = _LEAST_OWN * np.square(left).sum(axis=0) + DEPENDENT
            left -= self._span @ (self._span.T @ left)
            for earlier in own:
                left -= earlier * np.vecdot(earlier.T, left.T)
            squares = np.square(left).sum(axis=0)
            own.append(left / np.sqrt(np.where(squares > least, squares, np.inf)))
        products, dof = self._left @ own[-1], self.regression.dof - len(self.leads) - len(beside)
        usual = chi_square(products**2 / max(float(self._left @ self._left), DEPENDENT), max(dof, 0))
        errors = self._left[:, None] - own[-1] * products
        return np.minimum(usual, products**2 / np.maximum(np.square(errors * own[-1]).sum(axis=0), DEPENDENT))

    @cached_property
    def _span(self) -> Floats:
        return span_of(self.regression, self.leads)

    @cached_property
    def _left(self) -> Floats:
        plain = self.scores - self.scores.mean()
        plain -= self.regression.basis @ (self.regression.basis.T @ plain)
        return plain - self._span @ (self._span.T @ plain)


class _LogisticLeftover(Leftover):
    """With few cases, a column that happens to go with some of them gets a score far too high."""

    def chi_squares(self, columns: Floats, beside: Sequence[Floats] = ()) -> Floats:
        """Test each column by its score, and hold that to twice the log of its likelihood ratio."""
        scores = super().chi_squares(columns, beside)
        likelihood = LogisticLikelihood(self.regression)
        leads = self.regression.dataset.predictors.unit[list(self.leads)]
        for place in np.flatnonzero(scores > _LEAST_REFITTED):
            own, _, _ = unit_rows(np.array([table[:, place] for table in (*beside, columns)], np.float64))
            rows = np.vstack([leads, own], dtype=np.float64)
            ratio = 2 * (likelihood.best_heights(rows) - likelihood.best_heights(rows[:-1]))
            scores[place] = min(scores[place], ratio)
        return scores
