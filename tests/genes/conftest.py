"""A small cross with a physical map and genes, as files and as a finished run."""

import numpy as np
import pandas as pd
import pytest

import ess_core
from ess_core.annotation.placing import place_genes
from tests.support.annotations import annotation_of, tiled_gff

SPACING = 10_000


@pytest.fixture(scope="package")
def folder(tmp_path_factory):
    """Three chromosomes of 120 markers. m150 and its copy m151 affect 2g60, and m300 does so more weakly."""
    folder, rng = tmp_path_factory.mktemp("cross"), np.random.default_rng(0)
    calls = np.cumsum(rng.random((90, 360)) < np.where(np.arange(360) % 120, 0.12, 0.5), axis=1) % 2
    calls[:, 151] = calls[:, 150]
    names, samples = [f"m{j}" for j in range(360)], pd.Index([f"s{i}" for i in range(90)], name="id")
    trait = 4 * calls[:, 150] - 2.5 * calls[:, 300] + rng.normal(size=90)
    pd.DataFrame(calls, samples, names).assign(**{"2g60": trait}).to_csv(folder / "cross.csv")
    places = {"marker": names, "chr": 1 + np.arange(360) // 120, "pos": SPACING * (np.arange(360) % 120) + 1}
    pd.DataFrame(places).to_csv(folder / "map.csv", index=False)
    genes = tiled_gff("123", 120 * SPACING, SPACING // 2)
    for chromosome, numeral in zip("123", ("I", "II", "III"), strict=True):
        genes = genes.replace(f"\n{chromosome}\t", f"\nchr{numeral}\t")
    (folder / "genes.gff3").write_text(genes)
    return folder


@pytest.fixture(scope="package")
def result(folder):
    return ess_core.fit(
        ess_core.read([folder / "cross.csv", folder / "map.csv"], "2g60"), sweeps=600, burn_in=200
    )


@pytest.fixture(scope="package")
def genes(folder, result):
    return place_genes(annotation_of((folder / "genes.gff3").read_text()), result.dataset.marker_map)
