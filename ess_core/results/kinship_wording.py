"""What a summary or a caption says of relatedness."""

from ess_core.data.base import Data
from ess_core.data.dataset import Dataset
from ess_core.posterior.posterior import Posterior
from ess_core.results.signal_wording import chance

_OF_ALL_MARKERS = "Allowing for it costs power, so real effects may go unseen."
_BY_CHROMOSOME = (
    "Each chromosome was searched by itself, with kinship from the others. So there are no joint "
    "models, and many tiny effects on one chromosome can add up to a signal."
)


def allowed_for(data: Data) -> list[str]:
    """Name all that a model allows for beside its predictors: the covariates, and relatedness."""
    is_related = data.kinship_source != "none" or any("kinship" in each.changes for each in data.choices)
    return [*data.covariate_terms, "relatedness"] if is_related else list(data.covariate_terms)


def about_background(posterior: Posterior) -> list[str]:
    """Say how much follows kinship, and at what price. There is no remark for a run without it."""
    if isinstance(posterior.dataset, Dataset) and posterior.dataset.random_effects:
        return [f"Relatedness is allowed for, by principal components. {_OF_ALL_MARKERS}"]
    if posterior.background_share is None:
        return []
    mean, low, high = map(chance, posterior.background_share)
    price = _BY_CHROMOSOME if posterior.dataset.kinship_source == "loco" else _OF_ALL_MARKERS
    return [
        f"Relatedness is allowed for: {mean} of what the predictors leave unexplained follows "
        f"kinship (95% interval {low} to {high}). {price}"
    ]
