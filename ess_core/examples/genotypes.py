"""Simulated genotypes with linkage, and traits that depend on them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ess_core.data.dataset import Dataset, Predictors
from ess_core.data.scaling import unit_rows
from ess_core.support.arrays import Floats

CHUNK_VALUES = 2**18  # markers are made in chunks of this many values, so that X exists only once


@dataclass(frozen=True, kw_only=True)
class Genome:
    """How to simulate markers.

    Each chromosome copy carries a hidden uniform number, and has a marker's allele if that is below the
    allele's frequency. The number is drawn again at each break, so markers between breaks are correlated.

    Attributes:
        chromosomes: The markers are shared equally between this many.
        spacing: The mean distance between markers, in base pairs.
        breaks: The mean number of breaks in one copy between neighbouring markers.
        block_length: If set, a block of this many markers, on average, ends with a break in every copy.
        frequencies: The range of allele frequencies.
        copies: 2 for genotypes 0, 1 and 2; 1 for inbred lines or haplotypes.
    """

    chromosomes: int
    spacing: int
    breaks: float
    block_length: int | None = None
    frequencies: tuple[float, float] = (0.5, 0.5)
    copies: int = 2

    def markers(self, rng: np.random.Generator, n: int, p: int) -> tuple[Predictors, pd.DataFrame]:
        """The predictors and their map."""
        chromosome = np.arange(p) * self.chromosomes // p
        first = np.searchsorted(chromosome, chromosome)
        gap = rng.gamma(3, 1 / 3, size=p)  # mean 1, and rarely tiny: a chip spreads its markers out
        distance = np.cumsum(1 + (gap * self.spacing).astype(np.int64))
        break_chance = -np.expm1(-self.breaks * gap)
        break_chance[first] = 1
        if self.block_length:
            break_chance[rng.random(p) < 1 / self.block_length] = 1

        unit, mean, length = np.empty((p, n), dtype=np.float32), np.empty(p), np.empty(p)
        for chunk, genotypes in self._chunks(rng, n, break_chance):
            unit[chunk], mean[chunk], length[chunk] = unit_rows(genotypes)
        names = pd.Index([f"snp{j + 1}" for j in range(p)])
        labels = [str(number + 1) for number in range(self.chromosomes)]
        marker_map = pd.DataFrame(
            {
                "chromosome": pd.Categorical.from_codes(chromosome, pd.Index(labels), ordered=True),
                "position": (distance - distance[first] + self.spacing).astype(float),
            },
            index=names,
        )
        return Predictors(names, unit, mean, length), marker_map

    def _chunks(
        self, rng: np.random.Generator, n: int, break_chance: Floats
    ) -> Iterator[tuple[slice, Floats]]:
        hidden, rows = np.empty((self.copies, n)), max(1, CHUNK_VALUES // n)
        for start in range(0, len(break_chance), rows):
            chunk = slice(start, start + rows)
            genotypes = np.empty((len(break_chance[chunk]), n))
            for row, chance in zip(genotypes, break_chance[chunk], strict=True):
                draw = rng.random(hidden.shape)
                np.divide(draw, chance, out=hidden, where=draw < chance)  # uniform again, given the break
                row[:] = (hidden < rng.uniform(*self.frequencies)).sum(axis=0)
            constant = np.ptp(genotypes, axis=1) == 0
            genotypes[constant, 0] = np.abs(genotypes[constant, 0] - 1)
            yield chunk, genotypes

    def trait(
        self, rng: np.random.Generator, n: int, p: int, effects: Mapping[int, float], noise: float = 1.0
    ) -> Dataset:
        """New markers and a response. `effects` gives the effect of one allele, by marker number from 1."""
        predictors, marker_map = self.markers(rng, n, p)
        causal = np.array(list(effects), dtype=np.intp) - 1
        response = predictors.values(causal) @ list(effects.values()) + rng.normal(scale=noise, size=n)
        samples = pd.Index([f"sample{i + 1}" for i in range(n)])
        return Dataset(
            predictors,
            response,
            "trait",
            samples,
            covariates=pd.DataFrame(index=samples),
            marker_map=marker_map,
            truth=tuple(predictors.names[causal]),
        )
