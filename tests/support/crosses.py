"""Small simulated crosses."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ess_core.data.frames import dataset_from_frames
from ess_core.data.marker_map import make_map, map_for
from ess_core.examples.genotypes import Genome


def small_cross(n=80, p=40):
    """All that a Dataset can hold: two chromosomes, effects at snp8 (+2) and snp30 (-1.5), a covariate."""
    rng = np.random.default_rng(0)
    dataset = Genome(chromosomes=2, spacing=1_000, breaks=0.1).trait(rng, n, p, {8: 2.0, 30: -1.5})
    age = rng.normal(50, 10, size=n)
    covariates = pd.DataFrame({"age": age}, dataset.sample_ids)
    return replace(dataset, response=dataset.response + 0.1 * age, covariates=covariates)


def cross_with_loci(rng, effects, n=200, spacing=10.0, meioses=1, chromosomes=5):
    """A backcross, or with two meioses an F2, with chromosomes of 100 cM and noise of variance one.

    `effects` goes from (chromosome, position) to the effect of one standard deviation of that genotype.
    """
    places, columns, response = np.linspace(0, 100, round(100 / spacing) + 1), [], rng.normal(size=n)
    names = [str(number + 1) for number in range(chromosomes)]
    for name in names:
        causes = {at: effect for (chromosome, at), effect in effects.items() if chromosome == name}
        every = np.union1d(places, list(causes))
        crossover = -np.expm1(-np.diff(every, prepend=-np.inf) / 50) / 2
        doses = (np.cumsum(rng.random((meioses, n, len(every))) < crossover, axis=2) % 2).sum(axis=0)
        columns.append(doses[:, np.isin(every, places)])
        for at, effect in causes.items():
            response += effect * doses[:, np.searchsorted(every, at)] / np.sqrt(meioses / 4)
    markers = [f"D{name}M{number + 1}" for name in names for number in range(len(places))]
    dataset = dataset_from_frames(pd.DataFrame(np.hstack(columns), columns=markers), response, copies="keep")
    known = make_map(markers, np.repeat(names, len(places)), np.tile(places, chromosomes), "cM")
    return replace(dataset, marker_map=map_for(dataset.predictors.names, [known]))
