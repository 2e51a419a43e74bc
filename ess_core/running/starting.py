"""Choose the driver that some data call for."""

from ess_core.choosing.choose import Model
from ess_core.data.dataset import Dataset
from ess_core.results.result import Result
from ess_core.running.by_chromosome import ChromosomeDriver
from ess_core.running.driver import RunDriver
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import Settings

Driver = RunDriver | ChromosomeDriver


def start(
    model: Model, settings: Settings, threads: int | None = None, saved: Result | None = None
) -> Driver:
    """Return a driver at the start of its search, or where a `saved` result of this model left off."""
    if isinstance(model.data, Dataset) and model.data.kinship_source == "loco":
        return ChromosomeDriver(model.data, model.prior, settings, threads, saved)
    sampler = Sampler(*model, settings, threads)
    if saved is not None:
        sampler.restore(saved.state)
    return RunDriver(sampler)
