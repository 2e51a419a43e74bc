"""The outcome of a run."""

import os
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from ess_core.data.dataset import Dataset
from ess_core.model.prior import Prior
from ess_core.posterior.atomic import replacing
from ess_core.sampling.records import Record, StopReason
from ess_core.sampling.settings import Settings


@dataclass(frozen=True, eq=False)
class Result:
    dataset: Dataset = field(repr=False)
    prior: Prior
    settings: Settings
    record: Record = field(repr=False)
    stop_reason: StopReason
    state: dict[str, np.ndarray] = field(repr=False)

    @cached_property
    def inclusion(self) -> pd.Series:
        """The posterior probability that each predictor has an effect."""
        return pd.Series(self.record.inclusion, self.dataset.predictors.names.rename("predictor"), name="pip")

    @cached_property
    def model_size(self) -> pd.Series:
        """The posterior probability of each number of predictors."""
        counts = np.sum([replicate.size_counts for replicate in self.record.replicates], axis=0)
        return pd.Series(counts / counts.sum(), pd.RangeIndex(len(counts), name="size"), name="probability")

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a .ess file, which `ess_core.load` and the dashboard reopen."""
        from ess_core.posterior.saving import write_run  # which imports this module

        with replacing(Path(path), durable=True) as file:
            write_run(self, file)
