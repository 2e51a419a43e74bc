"""The model of one chromosome, in a run that searches each with kinship from the others."""

from dataclasses import replace

from ess_core.data.base import Data
from ess_core.data.dataset import Dataset
from ess_core.data.kinship.leaving_out import chromosomes_of, only_terms, without_chromosome
from ess_core.model.priors.prior import Prior


def chromosome_model(dataset: Data, prior: Prior, name: str) -> tuple[Dataset, Prior]:
    """Return the chromosome's data, and a prior that expects as many effects there as the given one."""
    assert isinstance(dataset, Dataset)
    rows, whole = chromosomes_of(dataset)[name], prior.model_prior(dataset)
    mean, variance = float(whole.inclusion[rows].sum()), None
    if prior.size_variance is not None:
        overdispersion = whole.size.variance / (whole.size.mean * (1 - whole.size.inclusion))
        variance = mean * (1 - mean / len(rows)) * min(overdispersion, (1 + len(rows)) / 2)
    part = only_terms(without_chromosome(dataset, name), rows)
    return part, replace(prior, size_mean=mean, size_variance=variance)
