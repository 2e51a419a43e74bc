"""Simulated traits whose causes lie at known places."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ess_core.data.account import Account
from ess_core.data.dataset import Dataset, Predictors
from ess_core.data.marker_map import UNPLACED
from ess_core.posterior.samples.genotypes import marker_facts
from ess_core.support.arrays import Ints
from tests.support.crosses import cross_with_loci

CHROMOSOME_LENGTH = 100  # cM
LEAST_MAF = 0.05


class Trait(NamedTuple):
    dataset: Dataset
    causes: list[tuple[str, float]]  # chromosome and position


def in_cross(rng: np.random.Generator, layout: str) -> Trait:
    """A backcross or an F2 of 100 to 300 samples, with markers 5 to 20 cM apart on five chromosomes.

    The layout is "one" locus, "three" on their own chromosomes, "linked" for two that are 30 to 60 cM
    apart, or "none". Each locus explains 5 to 40% of what the others leave.
    """
    first = rng.uniform(0, CHROMOSOME_LENGTH)
    start, gap = rng.uniform(0, 40), rng.uniform(30, 60)
    causes = {
        "none": [],
        "one": [("1", first)],
        "three": [("1", first), *((name, rng.uniform(0, CHROMOSOME_LENGTH)) for name in "23")],
        "linked": [("1", start), ("1", start + gap)],
    }[layout]
    shares = np.exp(rng.uniform(np.log(0.05), np.log(0.4), len(causes)))
    effects = np.sqrt(shares / (1 - shares)) * rng.choice([-1, 1], len(causes))
    dataset = cross_with_loci(
        rng,
        dict(zip(causes, effects, strict=True)),
        n=int(rng.integers(100, 301)),
        spacing=CHROMOSOME_LENGTH / rng.choice([20, 10, 7, 5]),
        meioses=int(rng.integers(1, 3)),
    )
    return Trait(dataset, causes)


def common_markers(genotypes: Dataset) -> Ints:
    """Return the markers that can be a cause: those with a place, whose minor allele is common."""
    assert genotypes.marker_map is not None
    frequencies = np.array(
        [marker_facts(genotypes, row).minor_allele_frequency for row in range(genotypes.p)]
    )
    return np.flatnonzero((frequencies >= LEAST_MAF) & (genotypes.marker_map["chromosome"] != UNPLACED))


def in_population(rng: np.random.Generator, genotypes: Dataset, cause: int, is_typed: bool) -> Trait:
    """One marker explains 10 to 30% of the variance. Unless it is typed, it is then taken out of the data."""
    assert genotypes.marker_map is not None
    old, share = genotypes.predictors, rng.uniform(0.1, 0.3)
    effect = np.sqrt(genotypes.n * share / (1 - share))
    kept = np.delete(np.arange(genotypes.p), [] if is_typed else [cause])
    dataset = replace(
        genotypes,
        predictors=Predictors(old.names[kept], old.unit[kept], old.mean[kept], old.length[kept]),
        response=effect * old.unit[cause] + rng.normal(size=genotypes.n),
        marker_map=genotypes.marker_map.iloc[kept],
        account=Account(chromosome_only=genotypes.account.chromosome_only),
    )
    chromosome, position = genotypes.marker_map.iloc[cause]
    return Trait(dataset, [(chromosome, position)])
