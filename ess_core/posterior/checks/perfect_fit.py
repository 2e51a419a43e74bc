"""A fit so close that it is more likely a fault than a finding."""

import numpy as np

from ess_core.model.spectrum import Spectrum
from ess_core.posterior.checks.case import Case
from ess_core.posterior.checks.concern import Concern, Rerun, Sketch
from ess_core.posterior.checks.rechecking import Rechecked

KIND = "perfect-fit"
# Of the variance: what a large model must explain to be suspect, and what a small one must.
NEARLY_ALL, ALL = 0.98, 0.9995
# A model is large with this many predictors, if they also use up this share of the degrees of freedom.
MANY, MANY_SHARE = 6, 0.2
# Where half the samples share one value there is little to fit, and any model of MANY is large.
_TIED_SHARE = 0.5
_DRAWS = 5


def concern(case: Case, rechecked: Rechecked) -> Concern | None:
    if case.sample is None:
        return None
    regression, dataset = case.regression, case.dataset
    late = case.sample.members[np.linspace(len(case.sample) // 2, len(case.sample) - 1, _DRAWS).astype(int)]
    fits = (Spectrum.of(regression, members, case.prior.coefficients) for members in late)
    typical = sorted(fits, key=lambda fit: fit.least_squares_residual)[_DRAWS // 2]
    explained, size = 1 - typical.least_squares_residual / (regression.y @ regression.y), len(typical.members)
    if explained < NEARLY_ALL:
        return None
    is_tied = np.unique(dataset.response, return_counts=True)[1].max() >= _TIED_SHARE * dataset.n
    is_large = size >= MANY and (is_tied or size >= MANY_SHARE * regression.dof)
    if not is_large and explained < ALL:
        return None
    share = "over 99.9%" if explained > 0.999 else f"{explained:.1%}"
    if is_large:
        message = (
            f"Models of about {size:,} predictors explain {share} of {case.response_name}. So many can fit "
            f"{dataset.n:,} samples by chance, and the probabilities then mean little."
        )
        cap = max(1, min(size // 4, int(MANY_SHARE * regression.dof / 2)))
        mean = min(case.prior.size_prior(dataset.p).mean, cap / 2)
        changes = {"max_size": cap, "size_mean": mean, "size_variance": None}
        remedy = Rerun(f"Allow models of at most {cap:,}", changes)
        caution = "It is part of a near-perfect fit by many predictors, which chance can give."
        cautions = {signal.lead: caution for signal in case.signals}
    else:
        members = typical.members[np.argsort(-case.inclusion[typical.members], kind="stable")].tolist()
        message = (
            f"A model of {case.predictor_names(members)} explains {share} of {case.response_name}. "
            "Measurements are seldom so exact. Check that no predictor was worked out from the response."
        )
        name = str(dataset.predictors.names[members[0]])
        remedy, cautions = Rerun(f"Leave out {case.predictor_names(members[:1])}", {"exclude": (name,)}), {}
    columns = regression.columns(typical.members)
    fitted = columns @ np.linalg.lstsq(columns, regression.y)[0]
    ends, names = np.array([fitted.min(), fitted.max()]), case.sample_names(range(dataset.n))
    sketch = Sketch("Fitted, SD", "Observed, SD", fitted, regression.y, None, names, (ends, ends))
    remedies = (remedy,) if dataset.p > 1 else ()
    return Concern(KIND, "The fit is too good to be true", message, sketch, remedies, cautions)
