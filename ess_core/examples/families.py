"""Simulated families of full siblings, and a trait that runs in them."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.random import Generator

from ess_core.data.dataset import Dataset, Predictors
from ess_core.data.scaling import unit_rows, varies
from ess_core.examples.genotypes import Genome
from ess_core.support.arrays import Floats

_MORGANS_PER_BASE = 1e-8
_GENOME = Genome(chromosomes=10, spacing=1_000_000, breaks=1.0, frequencies=(0.15, 0.5), copies=1)


def siblings(rng: Generator, families: int, children: int, p: int) -> tuple[Floats, pd.DataFrame]:
    """Genotypes, a row per marker and the families side by side, and their map. No parent is shared."""
    founders, marker_map = _GENOME.markers(rng, 4 * families, p)
    haplotypes = np.rint(founders.values(np.arange(p))).T
    steps = marker_map.groupby("chromosome", observed=True)["position"].diff().fillna(np.inf).to_numpy()
    crossover = -np.expm1(-2 * _MORGANS_PER_BASE * steps) / 2  # Haldane's map function
    parent = 2 * np.repeat(np.arange(families), children) + np.arange(2)[:, None]
    strand = np.cumsum(rng.random((p, *parent.shape)) < crossover[:, None, None], axis=0) % 2
    return haplotypes[np.arange(p)[:, None, None], 2 * parent + strand].sum(axis=1), marker_map


def related_samples(rng: Generator, families: int, children: int, p: int) -> Dataset:
    """Simulate families, with a response that is only noise."""
    genotypes, marker_map = siblings(rng, families, children, p)
    kept = varies(genotypes.min(axis=1), genotypes.max(axis=1))
    unit, mean, length = unit_rows(genotypes[kept])
    ids = pd.Index([f"family{f + 1}-{c + 1}" for f in range(families) for c in range(children)])
    predictors = Predictors(marker_map.index[kept], unit.astype(np.float32), mean, length)
    return Dataset(
        predictors, rng.normal(size=len(ids)), "trait", ids, pd.DataFrame(index=ids), marker_map[kept]
    )


def trait_in_families(rng: Generator) -> Dataset:
    """Simulate a trait in families.

    Two markers have an effect. Besides, each family has a level of its own, which no marker causes.

    The levels happen to be higher in families that carry a third marker, which makes a false signal.
    """
    families, children = 40, 8
    dataset = related_samples(rng, families, children, 600)
    genotypes = dataset.predictors.values(np.arange(dataset.p)).reshape(families, children, -1)
    means, within = genotypes.mean(axis=1), genotypes.var(axis=1).mean(axis=0)
    # An effect can be told from the levels only at a marker that differs between siblings.
    causal = [start + int(within[start : start + 30].argmax()) for start in (138, 378)]
    bystander = means[:, 498 + (means.var(axis=0) / within)[498:528].argmax()]
    levels = 0.6 * (bystander - bystander.mean()) / bystander.std() + 0.7 * rng.normal(size=families)
    response = dataset.response + levels.repeat(children) + dataset.predictors.values(causal) @ [0.9, -0.8]
    return replace(dataset, response=response, truth=tuple(dataset.predictors.names[causal]))
