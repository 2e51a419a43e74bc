"""The coefficients' posterior given each of many draws of (model, tau), along the axes of `Spectrum`.

The g-prior cannot tell dependent columns apart. They get the solution of least length on the standardised
scale, so two duplicates share their effect equally.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ess_core.model.likelihood import from_terms
from ess_core.model.priors.prior import Coefficients
from ess_core.model.products.regression import B_SIGMA, DEPENDENT, Regression
from ess_core.posterior.sample import Sample
from ess_core.support.arrays import Floats, Ints, chunks

_WORK_BUDGET = 4e9  # multiplications, roughly: about a second
_FEWEST_DRAWS = 256


@dataclass(frozen=True)
class Conditionals:
    """Draws of one size, a row each. A standardised coefficient is `location + scale * t`."""

    rows: Ints
    members: Ints
    location: Floats
    scale: Floats
    log_likelihood: Floats


def conditionals(
    regression: Regression, coefficients: Coefficients, sample: Sample
) -> Iterator[Conditionals]:
    n, y, basis = regression.dataset.n, regression.y, regression.basis
    for size in np.unique(sample.size):
        of_size = np.flatnonzero(sample.size == size)
        for part in chunks(len(of_size), size * max(n, size)):
            rows = of_size[part]
            members, tau = sample.members[rows, :size].astype(np.int64), np.exp(sample.log_tau[rows])[:, None]
            unit = regression.dataset.predictors.unit[members].astype(np.float64)
            adjusted = unit @ basis
            eigenvalue, axes = np.linalg.eigh(unit @ unit.mT - adjusted @ adjusted.mT)
            spanned = eigenvalue > DEPENDENT
            eigenvalue = eigenvalue * spanned * (n - 1)
            inverse = np.divide(1, eigenvalue, out=np.zeros_like(eigenvalue), where=spanned)
            along = np.vecmat(unit @ y, axes) * np.sqrt(n - 1)
            signal, prior_variance = (tau, tau * inverse) if coefficients == "g" else (tau * eigenvalue, tau)
            fitted = along * inverse * signal / (1 + signal)
            residual = np.maximum(y @ y - np.vecdot(along, fitted), 0)
            noise = (B_SIGMA + residual / 2) / regression.exponent
            variance = noise[:, None] * np.matvec(axes**2, prior_variance / (1 + signal))
            penalty = np.broadcast_to(np.log1p(signal), along.shape).sum(axis=1) / 2
            yield Conditionals(
                rows,
                members,
                np.matvec(axes, fitted),
                np.sqrt(variance),
                from_terms(regression, penalty, residual),
            )


def affordable(sample: Sample, n: int) -> Ints:
    """Evenly spaced rows: all of them, unless the models are large."""
    work = float(np.sum(sample.size.astype(float) ** 2 * (n + 30 * sample.size)))
    most = max(_FEWEST_DRAWS, int(len(sample) * _WORK_BUDGET / max(work, _WORK_BUDGET)))
    return np.linspace(0, len(sample) - 1, min(most, len(sample))).round().astype(np.int64)
