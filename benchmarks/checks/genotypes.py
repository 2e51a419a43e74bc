"""The real genotypes on which traits are simulated."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

import ess_core
from ess_core.data.dataset import Dataset


class Source(NamedTuple):
    files: tuple[str, ...]
    response: str  # says which samples to use
    samples: int | None = None  # to take at random; by default all
    exclude: tuple[str, ...] = ()


_PINE = ("pine/genotypes.csv.gz", "pine/phenotypes.csv")
GENOTYPES = {
    "maize": Source(("maize/mdp_genotype.hmp.txt.gz", "maize/mdp_traits.txt"), "EarHT"),
    "232 pines": Source(_PINE, "DBH_Adj", samples=232),
    "potato": Source(("formats/gwaspoly/TableS1.csv.gz", "formats/gwaspoly/TableS2.csv"), "total_yield"),
    "human": Source(("n3_finemapping.csv.gz",), "y1", exclude=("y2",)),
    "barley": Source(("barley/genotypes.csv", "barley/phenotype_means.csv"), "yield"),
    "apple": Source(("apple/genotypes.csv.gz", "apple/phenotypes.csv"), "FF_HB"),
    "pine": Source(_PINE, "DBH_Adj"),
    "hopx": Source(("hopx/genotypes.csv", "hopx/expression.csv"), "Heart"),
}


def genotypes_of(folder: Path, name: str) -> Dataset:
    source = GENOTYPES[name]
    files = [folder / file for file in source.files]
    dataset = ess_core.read(files, source.response, exclude=source.exclude)
    if source.samples is None:
        return dataset
    others = np.random.default_rng(0).permutation(dataset.sample_ids)[source.samples :]
    return ess_core.read(files, source.response, exclude_samples=[str(sample) for sample in others])
