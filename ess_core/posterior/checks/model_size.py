"""A number of effects that is far from what the prior allowed."""

import numpy as np

from ess_core.posterior.checks.case import Case
from ess_core.posterior.checks.concern import Concern, Rerun, Sketch
from ess_core.posterior.checks.rechecking import Rechecked

KIND = "prior"
# The prior's chance of a size as extreme as the posterior's median, below which the two are in conflict.
LEVEL = 0.01
LEAST_GAP = 4  # between that median and the prior mean; a smaller one hardly moves a probability


def concern(case: Case, rechecked: Rechecked) -> Concern | None:
    found = conflict(case)
    # A model may have grown to fit a fault in the data, and a wider prior would only feed that.
    is_inflated = len(rechecked.failures) > len(rechecked.fit.leads)
    return None if found and is_inflated and _median_size(case) > _expected_size(case) else found


def conflict(case: Case) -> Concern | None:
    """Compare the posterior of the model size with its prior, which needs no samples."""
    if not case.has_run:
        return None
    posterior, p = case.size_probabilities, case.target.data.p
    size_prior = case.prior.size_prior(p)
    prior = size_prior.probabilities(len(posterior) - 1)
    median = _median_size(case)
    at_least, at_most = 1 - prior[:median].sum(), prior[: median + 1].sum()
    if min(at_least, at_most) >= LEVEL or abs(median - size_prior.mean) < LEAST_GAP:
        return None
    is_larger = at_least < at_most
    message = (
        f"The prior expected {size_prior.mean:.3g} predictors with an effect, and gave {median:,} or "
        f"{'more' if is_larger else 'fewer'} a chance below {LEVEL:.0%}. Yet the run finds about {median:,}. "
        f"So the prior may be {'holding real effects back' if is_larger else 'raising every probability'}."
    )
    end = max(int(np.flatnonzero(posterior)[-1]), min(size_prior.quantile(0.99), len(prior) - 1)) + 1
    sizes = np.arange(end, dtype=float)
    sketch = Sketch(
        "Effects (line: the prior)",
        "Probability",
        sizes,
        posterior[:end],
        expected=(sizes, prior[:end]),
        bars=True,
    )
    title = f"There are {'more' if is_larger else 'fewer'} effects than the prior allowed for"
    return Concern(KIND, title, message, sketch, (prior_around(median, p),))


def prior_around(size: int, p: int) -> Rerun:
    """Return the remedy: a wide prior that is centred on this number of effects."""
    mean = float(min(max(size, 1), p / 2))
    variance = float(f"{min(mean + mean**2, mean * (p - mean) / 2):.2g}")
    return Rerun(f"Widen the prior, around {mean:g}", {"size_mean": mean, "size_variance": variance})


def _median_size(case: Case) -> int:
    return int(np.searchsorted(np.cumsum(case.size_probabilities), 0.5))


def _expected_size(case: Case) -> float:
    return case.prior.size_prior(case.target.data.p).mean
