"""Each response of a joint run on its own, to see what analysing them together has gained or lost."""

from ess_core.results.result import Result
from ess_core.running.fit import fit_dataset
from ess_core.running.sensitivity import rough_settings


def fit_separately(result: Result) -> dict[str, Result]:
    """Fit each response alone, with the joint run's samples and prior, so that nothing else differs."""
    dataset, settings = result.dataset, rough_settings(result)
    return {
        name: fit_dataset(dataset.alone(index), result.prior, settings)
        for index, name in enumerate(dataset.response_names)
    }
