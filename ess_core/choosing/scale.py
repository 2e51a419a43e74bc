"""Put each response on a scale where skew, long tails and far-out values cannot mislead."""

import numpy as np

from ess_core.choosing.pilot import Pilot
from ess_core.choosing.rough_fit import DOMINANT_SHARE, TIED_SHARE, RoughFit
from ess_core.choosing.ties import about_ties
from ess_core.data.chosen import Choice, Rescaling
from ess_core.data.cleaning.response import normal_scores
from ess_core.posterior.checks import outliers, skew
from ess_core.posterior.checks.residuals import Residuals
from ess_core.support.arrays import Floats, Ints
from ess_core.support.wording import count, shorten

# With many samples any departure is significant, so a change of scale also needs one that can be seen.
LEVEL, LEAST_STRAIGHTNESS = 0.01, 0.99
# A gentler remedy than ranks is taken if the residuals then pass at this level.
_MENDED_LEVEL = 0.05


def rescale(pilot: Pilot) -> Pilot:
    """Take the gentlest of: pulling in a few values, the logarithm, and normal scores."""
    if pilot.dataset.options.transform is None and pilot.dataset.classes is None:
        for fit in pilot.fits:
            pilot = _with_ties(pilot, fit) if fit.tied_share >= TIED_SHARE else _without_ties(pilot, fit)
    return pilot


def _with_ties(pilot: Pilot, fit: RoughFit) -> Pilot:
    if not skew.would_ranks_differ(fit.values):
        return pilot
    name = fit.regression.dataset.response_name
    choice = Choice(
        skew.TIES, f"the normal scores of {shorten(name)}", about_ties(fit), "", skew.RANKS.changes
    )
    return pilot.rescaling(choice, name, normal_scores(fit.values), Rescaling("rank-normal", fit.values))


def _without_ties(pilot: Pilot, fit: RoughFit) -> Pilot:
    dataset, residuals = fit.regression.dataset, fit.residuals
    far, name, short = residuals.far_out, dataset.response_name, shorten(dataset.response_name)
    if (not len(far) and not _is_crooked(residuals, LEVEL)) or _is_exact(fit):
        return pilot
    logged = _logged(fit) if residuals.skewness > 0 else None
    if logged is None and len(far) and not _is_crooked(residuals.ordinary, _MENDED_LEVEL):
        return _pulling_in(pilot, fit, far)

    apart = far[:0] if logged is not None else outliers.standing_apart(residuals)
    named = outliers.about_far_samples(dataset, residuals, apart.tolist()) if len(apart) else ""
    own, reason = _pulled_in(fit, apart), f"its residuals {skew.shape_in_words(residuals)}"
    if logged is not None:
        choice = Choice(skew.KIND, f"the logarithm of {short}", reason, named, skew.LOGARITHM.changes)
        return pilot.rescaling(choice, name, logged, Rescaling("log", own))
    # Ranks of the response itself would flatten a huge effect, and leave the tails of the noise around it.
    kept = fit.on(fit.dominant)
    spread = float(np.subtract(*np.quantile(kept.residuals.values, [0.8413, 0.1587]))) / 2
    if kept.fitted.var() >= DOMINANT_SHARE * (kept.fitted.var() + spread**2):
        values = kept.fitted + spread * kept.residuals.scores()
        choice = Choice(
            skew.KIND,
            f"the residuals of {short} put on normal scores",
            f"they {skew.shape_in_words(residuals)}",
            named,
        )
        return pilot.rescaling(choice, name, values, Rescaling("normal-residuals", own))
    choice = Choice(skew.KIND, f"the normal scores of {short}", reason, named, skew.RANKS.changes)
    pilot = pilot.rescaling(choice, name, normal_scores(fit.values), Rescaling("rank-normal", own))
    # A sample that goes against large effects, as after a mix-up, can be far out on ranks too.
    on_ranks = pilot.fits[pilot.dataset.response_names.index(name)]
    still_apart = outliers.standing_apart(on_ranks.residuals)
    return _pulling_in(pilot, on_ranks, still_apart) if len(still_apart) else pilot


def _pulling_in(pilot: Pilot, fit: RoughFit, far: Ints) -> Pilot:
    dataset = fit.regression.dataset
    choice = Choice(
        outliers.KIND,
        f"{count(len(far), 'value')} of {shorten(dataset.response_name)} pulled in to the edge of the others",
        f"{'it lies' if len(far) == 1 else 'they lie'} far out",
        outliers.about_far_samples(dataset, fit.residuals, far.tolist()),
    )
    return pilot.rescaling(choice, dataset.response_name, _pulled_in(fit, far), None)


def _is_crooked(residuals: Residuals, level: float) -> bool:
    return residuals.straightness < LEAST_STRAIGHTNESS and residuals.chance_if_normal < level


def _is_exact(fit: RoughFit) -> bool:
    """Whether the residuals are only rounding. The check for a perfect fit will speak of that."""
    return bool(np.abs(fit.residuals.values).max() < 1e-4 * fit.values.std())


def _logged(fit: RoughFit) -> Floats | None:
    """Return the logarithm of the response, if its residuals are sound, and better than pulling in makes."""
    if fit.values.min() <= 0:
        return None
    after = RoughFit(fit.regression, np.log(fit.values), fit.leads).residuals
    is_sound = not len(after.far_out) and not _is_crooked(after, _MENDED_LEVEL)
    return (
        np.log(fit.values) if is_sound and after.straightness > fit.residuals.ordinary.straightness else None
    )


def _pulled_in(fit: RoughFit, far: Ints) -> Floats:
    """Return the response with these samples where their ranks would lie among normal residuals."""
    values, residuals = fit.values.copy(), fit.residuals
    others = np.delete(residuals.values, far)
    expected = others.mean() + others.std() * residuals.scores()[far]
    values[far] = fit.fitted[far] + np.clip(expected, others.min(), others.max())
    return values
