"""A fit of one response on its clear effects, which far-out values and long tails cannot mislead."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ess_core.choosing.forward import forward, rough_shares, span_of, strongest
from ess_core.choosing.logistic_leads import logistic_leads
from ess_core.model.products.regression import Regression
from ess_core.posterior.checks.residuals import Residuals
from ess_core.support.arrays import Floats

# From this share of one value on, residuals say more of the ties than of the noise.
TIED_SHARE = 0.2
DOMINANT_SHARE = 1 / 3
_LINKED = 0.5  # a squared correlation
_ROUNDS = 3
_CLIP = 3.0  # standard deviations, so that the fit of a sound response is all but that of least squares
_MAD_TO_SD = 1.4826
_MOST_ITERATIONS, _SETTLED = 20, 0.01


@dataclass(frozen=True, eq=False)
class RoughFit:
    """The fit of `values`, in their own units, on the intercept, the covariates and the leads."""

    regression: Regression
    values: Floats
    leads: Sequence[int] = ()

    @classmethod
    def of(cls, regression: Regression) -> "RoughFit":
        """Find the leads on the ranks of the residuals, where a few samples cannot make one."""
        fit = cls(regression, regression.dataset.response)
        if regression.dataset.classes is not None:
            return fit.on(logistic_leads(regression))
        if fit.tied_share >= TIED_SHARE:
            return fit.on(
                forward(regression, regression.adjust(Residuals(fit.values, regression.dof).scores()))
            )
        for _ in range(_ROUNDS):
            leads = forward(regression, regression.adjust(fit.residuals.scores()), fit.leads)
            if len(leads) == len(fit.leads):
                break
            fit = fit.on(leads)._with_dominant_leads_placed()
        return fit

    def on(self, leads: Sequence[int]) -> "RoughFit":
        return RoughFit(self.regression, self.values, leads)

    @cached_property
    def tied_share(self) -> float:
        """The share of the samples that have the commonest value, if more than one has it."""
        most = np.unique(self.values, return_counts=True)[1].max()
        return float(most / len(self.values)) if most > 1 else 0.0

    @cached_property
    def residuals(self) -> Residuals:
        """Huber's estimate, by fitting the clipped residuals again until little changes."""
        left = self._left_of(self.values)
        for _ in range(_MOST_ITERATIONS * (self.tied_share < TIED_SHARE)):
            middle = np.median(left)
            limit = _CLIP * _MAD_TO_SD * np.median(np.abs(left - middle))
            clipped = np.clip(left, middle - limit, middle + limit)
            step = clipped - self._left_of(clipped)
            left = left - step
            if np.abs(step).max() <= _SETTLED * limit:
                break
        return Residuals(left, self.regression.dof - len(self.leads))

    @property
    def fitted(self) -> Floats:
        return self.values - self.residuals.values

    @cached_property
    def tamed(self) -> Floats:
        """The response with its residuals clipped, and freed of the covariates."""
        limit = _CLIP * (_spread(self.residuals.values) or np.inf)
        return self.regression.adjust(self.fitted + np.clip(self.residuals.values, -limit, limit))

    @cached_property
    def shares(self) -> Floats:
        """The share that each lead explains of what the others leave."""
        columns = self.regression.columns(self.leads)
        inverse, left = np.linalg.pinv(columns.T @ columns, hermitian=True), self._left_of(self.tamed)
        gains = (inverse @ (columns.T @ self.tamed)) ** 2 / inverse.diagonal()
        return gains / (gains + left @ left)

    @cached_property
    def dominant(self) -> list[int]:
        """The leads that explain much of the response with no help."""
        columns = self.regression.columns(self.leads)
        alone = (self.tamed @ columns) ** 2 / np.square(columns).sum(axis=0) / (self.tamed @ self.tamed)
        return [lead for lead, share in zip(self.leads, alone, strict=True) if share >= DOMINANT_SHARE]

    @cached_property
    def _span(self) -> Floats:
        return span_of(self.regression, self.leads)

    def _left_of(self, values: Floats) -> Floats:
        adjusted = self.regression.adjust(values)
        return adjusted - self._span @ (self._span.T @ adjusted)

    def _with_dominant_leads_placed(self) -> "RoughFit":
        """Choose the markers of each huge effect again, in the response's own units.

        Ranks hardly tell its marker from the next, or show that it lies between two. Beside the wrong
        marker the recombinants would look far out, and pulling them in would hide where the cause is.
        """
        regression, leads, limit = self.regression, list(self.leads), _CLIP * _spread(self.residuals.values)
        within = regression.adjust(np.clip(self.values, self.fitted.min() - limit, self.fitted.max() + limit))
        for lead in np.array(leads)[self.shares >= DOMINANT_SHARE].tolist():
            linked = strongest(rough_shares(regression, regression.columns([lead])[:, 0]), _LINKED)
            if not set(linked.tolist()) <= set(leads):
                others = [other for other in leads if other != lead]
                leads = forward(regression, within, others, most=len(leads) + 1, among=linked)
        return self if set(leads) == set(self.leads) else self.on(leads)


def _spread(values: Floats) -> float:
    """The standard deviation, as the median deviation gives it."""
    return _MAD_TO_SD * float(np.median(np.abs(values - np.median(values))))
