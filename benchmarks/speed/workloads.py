"""The problems that samplers race on. All use the g-prior with tau = n, or a peer's nearest to it."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from benchmarks.real_data import BINARY_DATA, REAL_DATA, binary_case, hopx_tissues, real_case
from benchmarks.speed.references import right_answer, with_noise_prior
from ess_core.data.classes import as_binary
from ess_core.data.dataset import Dataset
from ess_core.data.frames import dataset_from_frames
from ess_core.examples.catalogue import EXAMPLES
from ess_core.model.priors.prior import Prior
from ess_core.support.arrays import Floats

TISSUES = "hopx-tissues"
REAL_WORKLOADS = (*REAL_DATA, TISSUES, *BINARY_DATA)
WORKLOADS = (*REAL_WORKLOADS, "two-modes", "ex4", "ex5", "mqtl")


@dataclass(frozen=True)
class Workload:
    """Standardised data, a prior and the right inclusion probabilities."""

    name: str
    X: Floats
    y: Floats  # with a column for each response, if there are several
    prior: Prior
    reference: Floats
    source: str  # of the reference

    @property
    def q(self) -> int:
        return self.y.size // len(self.y)

    @property
    def is_binary(self) -> bool:
        return self.name in BINARY_DATA

    def dataset(self, columns: slice = np.s_[:]) -> Dataset:
        dataset = dataset_from_frames(self.X[:, columns], self.y)
        return as_binary(dataset) if self.is_binary else dataset

    @property
    def size_shapes(self) -> tuple[float, float]:
        """The beta-binomial's a and b. The binomial gets large ones, as peers need them finite."""
        p = self.X.shape[1]
        size = self.prior.size_prior(p)
        w = size.inclusion
        total = (p - 1) / max(size.variance / (size.mean * (1 - w)) - 1, 1e-4) - 1
        return w * total, (1 - w) * total

    def with_noise_prior(self, freedom: int, scatter: float = 0.0) -> "Workload":
        """The same problem, with the answer that is right under a peer's own prior on the noise."""
        dataset = with_noise_prior(self.X, self.y, freedom, scatter)
        reference, source = right_answer(self.name, dataset, self.prior)
        return replace(self, reference=reference, source=source)


def load(name: str, data_folder: Path) -> Workload:
    if name in REAL_DATA:
        dataset, prior, reference = real_case(data_folder, name)
        source = "an independent sampler"
    else:
        if name == TISSUES:
            dataset, prior = hopx_tissues(data_folder), real_case(data_folder, "hopx")[1]
        elif name in BINARY_DATA:
            dataset = binary_case(data_folder, name)
            prior = Prior(tau=dataset.n, size_mean=3, size_variance=3)
        else:
            dataset, prior = EXAMPLES[name].dataset(), EXAMPLES[name].prior
            if name != "two-modes":
                prior = Prior(tau=dataset.n, size_mean=prior.size_mean, size_variance=prior.size_mean)
        reference, source = right_answer(name, dataset, prior)
    X = dataset.predictors.unit.T * np.sqrt(dataset.n - 1.0)
    y = np.column_stack(list(dataset.responses.values())).squeeze()
    y = y if name in BINARY_DATA else (y - y.mean(axis=0)) / y.std(axis=0, ddof=1)
    return Workload(name, X, y, prior, reference, source)
