"""A fit so close that it is more likely a fault than a finding."""

import math

import numpy as np

from ess_core.model.spectrum import Spectrum
from ess_core.model.target import Target
from ess_core.posterior.checks.case import Case
from ess_core.posterior.checks.concern import Concern, Rerun, Sketch
from ess_core.posterior.checks.rechecking import Rechecked
from ess_core.posterior.checks.trial import LeadsFit
from ess_core.posterior.loci.finding import Signal

KIND = "perfect-fit"
# Of the variance: what a large model must explain to be suspect, and what a small one must.
NEARLY_ALL, ALL = 0.98, 0.9995
MANY = 6  # predictors, which make a model large
# Where this share of the samples have one value there is little to fit, and any large model is suspect that
# explains MOST. Real effects on such a response leave far more unexplained.
_TIED_SHARE, MOST = 0.5, 0.9
# A lead that explains this share with no help owes nothing to the other predictors.
_ALONE = 0.5
_DRAWS = 5


def concern(case: Case, rechecked: Rechecked) -> Concern | None:
    if case.draws is None or case.dataset.classes is not None:  # Theirs is the check on separation.
        return None
    regression, dataset = case.regression, case.dataset
    late = case.draws.late_models(_DRAWS)
    fits = (Spectrum.of(Target.on(regression), members, case.prior.coefficients) for members in late)
    typical = sorted(fits, key=lambda fit: fit.least_squares_residual)[_DRAWS // 2]
    explained, size = typical.r_squared, len(typical.members)
    is_large = size >= MANY
    if not (_may_be_chance(case, size, explained) if is_large else explained >= ALL):
        return None
    share = "over 99.9%" if explained > 0.999 else f"{explained:.1%}"
    if is_large:
        message = (
            f"Models of about {size:,} predictors explain {share} of {case.response_name}. So many can fit "
            f"{dataset.n:,} samples by chance, and the probabilities then mean little."
        )
        cap = max(2, size // 4)
        mean = min(case.prior.size_prior(dataset.p).mean, cap / 2)
        changes = {"max_size": cap, "size_mean": mean, "size_variance": mean}
        remedy = Rerun(f"Allow models of at most {cap:,}", changes)
        caution = "It is part of a near-perfect fit by many predictors, which chance can give."
        cautions = {s.lead: caution for s in case.signals if not _stands_alone(case, rechecked, s)}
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


def _stands_alone(case: Case, rechecked: Rechecked, signal: Signal) -> bool:
    """Say whether a signal needs no others, as a Mendelian gene whose exceptions were fitted by chance."""
    (alone,) = LeadsFit(case, [signal]).trials()
    if signal.lead in rechecked.failures or (explained := alone.explained()) < _ALONE:
        return False
    return not _is_within_reach(case, 1, explained)


def _may_be_chance(case: Case, size: int, explained: float) -> bool:
    dataset = case.dataset
    if np.unique(dataset.response, return_counts=True)[1].max() >= _TIED_SHARE * dataset.n:
        return explained >= MOST
    return explained >= NEARLY_ALL and _is_within_reach(case, size, explained)


def _is_within_reach(case: Case, size: int, explained: float) -> bool:
    """Whether there are so many models of this size that the best could come near this fit on noise."""
    log_rarity = -(case.regression.dof - size) / 2 * math.log(max(1 - explained, np.finfo(float).eps))
    return 2 * math.log(math.comb(case.dataset.p, size)) >= log_rarity
