"""The same analysis under a few other priors or the plain model, to see which signals depend on those."""

from dataclasses import replace

import numpy as np

from ess_core.choosing.choose import given_model
from ess_core.model.priors.prior import Prior
from ess_core.model.priors.tau import MAX_TAU
from ess_core.results.result import Result, posterior_of
from ess_core.running.fit import fit_dataset
from ess_core.sampling.settings import Settings

SIZE_FACTOR = 4
TAU_FACTOR = 10
# The runs are rougher than the one that they vary, and each takes no longer than it, within these bounds.
TOLERANCE = 0.03
LEAST_SECONDS, MOST_SECONDS = 5.0, 30.0


def other_priors(result: Result) -> dict[str, Prior]:
    """Return priors that expect fewer and more effects, and smaller and larger ones than the run found."""
    prior, p = result.prior, result.dataset.p
    mean, tau = prior.size_prior(p).mean, float(np.exp(np.median(posterior_of(result).draws.log_tau)))
    more = min(_rounded(min(mean * SIZE_FACTOR, (mean + p) / 2)), result.record.max_size)
    sizes = {"Fewer": _rounded(mean / SIZE_FACTOR), **({"More": more} if mean < more < p else {})}
    taus = {"Smaller": _rounded(tau / TAU_FACTOR), "Larger": _rounded(min(tau * TAU_FACTOR, MAX_TAU / 2))}
    return {
        **{
            f"{word} effects (E = {size:g})": replace(prior, size_mean=size, size_variance=None)
            for word, size in sizes.items()
        },
        **{f"{word} effects (τ = {scale:,g})": replace(prior, tau=scale) for word, scale in taus.items()},
    }


def rough_settings(result: Result) -> Settings:
    """Return the settings for a quick run to set beside this one, for which no model is chosen afresh."""
    return replace(
        result.settings,
        model="plain",
        sweeps=None,
        tolerance=max(result.settings.tolerance, TOLERANCE),
        time_limit=min(max(result.record.sampling_seconds, LEAST_SECONDS), MOST_SECONDS),
    )


def under_other_priors(result: Result) -> dict[str, Result]:
    settings = rough_settings(result)
    return {
        label: fit_dataset(result.dataset, prior, settings) for label, prior in other_priors(result).items()
    }


def under_plain_model(result: Result) -> Result:
    """Run the data and the prior as the user gave them."""
    return fit_dataset(*given_model(result.dataset, result.prior), rough_settings(result))


def _rounded(value: float) -> float:
    return float(f"{value:.2g}")
