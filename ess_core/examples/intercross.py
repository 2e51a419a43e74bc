"""A simulated F2 of both sexes, whose loci are not all additive."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.random import Generator

from ess_core.data.account import Account
from ess_core.data.base import Level
from ess_core.data.dataset import Dataset, Predictors
from ess_core.data.marker_map import make_map, map_for
from ess_core.data.scaling import unit_rows

_SPACING = 5.0  # cM


def intercross(rng: Generator, n: int, chromosomes: int, markers: int) -> Dataset:
    """Simulate `markers` on each chromosome, and sex as a covariate. The response is only noise."""
    crossovers = rng.random((chromosomes, markers, 2, n)) < -np.expm1(-2 * _SPACING / 100) / 2  # Haldane
    crossovers[:, 0] = rng.random((chromosomes, 2, n)) < 0.5
    doses = (crossovers.cumsum(axis=1) % 2).sum(axis=2).reshape(-1, n)
    chromosome, place = np.divmod(np.arange(len(doses)), markers)
    names = pd.Index([f"D{c + 1}M{m + 1}" for c, m in zip(chromosome, place, strict=True)], dtype=object)
    unit, mean, length = unit_rows(doses.astype(float))
    ids = pd.Index([f"animal{number + 1}" for number in range(n)], dtype=object)
    return Dataset(
        Predictors(names, unit.astype(np.float32), mean, length),
        rng.normal(size=n),
        "weight",
        ids,
        pd.DataFrame({"sex=male": np.arange(n) % 2.0}, ids),
        map_for(names, [make_map(names, (chromosome + 1).astype(str), place * _SPACING, "cM")]),
        account=Account(counted_alleles=np.full(len(names), "B", dtype=object)),
        covariate_levels={"sex=male": Level("sex", "male", "female")},
    )


def trait_beyond_additive(rng: Generator) -> Dataset:
    """Simulate a trait of an F2.

    One locus is recessive, one acts in males only, and two act only together.
    """
    dataset, causes = intercross(rng, 400, 6, 17), ["D1M9", "D3M6", "D4M12", "D6M5"]
    doses = dataset.predictors.values(dataset.predictors.names.get_indexer(causes))
    recessive, in_males, first, second = doses.T
    is_male = dataset.covariates["sex=male"].to_numpy()
    genetic = 1.2 * (recessive > 1.5) + is_male * (2 + 0.9 * in_males) + 0.8 * (first - 1) * (second - 1)
    return replace(dataset, response=20 + dataset.response + genetic, truth=tuple(causes), interact="sex")
