"""The covariates without which a difference between the sexes passes for a locus on X."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ess_core.data.marker_map import sex_chromosomes
from ess_core.support.arrays import Floats

PLINK_X = "23"  # It is an autosome in many species, so the calls must bear it out.


@dataclass(frozen=True, eq=False)
class SexCovariates:
    """Sex and the direction of a cross, on offer as covariates. A Dataset's own do not include them.

    Attributes:
        columns: A row for each sample, with no gaps.
        source: Where they came from, as a phrase: "the columns sex and pgm of cross.csv".
    """

    columns: pd.DataFrame
    source: str

    @property
    def variables(self) -> dict[str, str]:
        """Each column's name without the labels of its groups: "sex × pgm" for "sex=M × pgm"."""
        return {
            name: " × ".join(part.partition("=")[0] for part in name.split(" × ")) for name in self.columns
        }

    def beside(self, covariates: pd.DataFrame) -> "SexCovariates | None":
        """Return the columns that these covariates do not span, for their samples. None if there are none."""
        columns = self.columns.loc[covariates.index]
        known = np.column_stack([np.ones(len(covariates)), covariates.to_numpy(dtype=float)])
        needed = []
        for name, values in columns.items():
            if name not in covariates and not _is_spanned(values.to_numpy(dtype=float), known):
                needed.append(name)
                known = np.column_stack([known, values])
        return SexCovariates(columns[needed], self.source) if needed else None


def may_have_x(marker_map: pd.DataFrame | None) -> bool:
    present = [] if marker_map is None else list(marker_map["chromosome"].unique())
    return bool(sex_chromosomes(present)) or PLINK_X in present


def _is_spanned(values: Floats, columns: Floats) -> bool:
    scaled = columns / np.maximum(np.abs(columns).max(axis=0), np.finfo(float).tiny)
    left = values - scaled @ np.linalg.lstsq(scaled, values)[0]
    return bool(np.abs(left).max() < 1e-6)
