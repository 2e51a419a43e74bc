"""A simulated eQTL study, to try a scan on."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ess_core.data.study import Study
from ess_core.data.table import Table
from ess_core.examples.genotypes import Genome

SAMPLES, MARKERS, GENES = 120, 300, 100
# Each hotspot's marker, counted from 0, and the share of genes that it affects.
HOTSPOTS: Mapping[int, float] = {85: 0.3, 220: 0.2}
_SHARE_WITH_A_LOCAL_EFFECT = 0.5


def simulated_study(seed: int = 1) -> Study:
    """Simulate an eQTL study.

    Each gene lies at a marker, in the order of the genome, so that local effects form a diagonal.
    """
    rng = np.random.default_rng(seed)
    predictors, marker_map = Genome(chromosomes=6, spacing=2_000_000, breaks=0.25).markers(
        rng, SAMPLES, MARKERS
    )
    genotypes = np.rint(predictors.values(np.arange(MARKERS))).astype(np.int8).T
    affected = np.zeros((GENES, MARKERS), dtype=bool)
    homes = np.arange(GENES) * MARKERS // GENES
    affected[np.arange(GENES), homes] = rng.random(GENES) < _SHARE_WITH_A_LOCAL_EFFECT
    for marker, share in HOTSPOTS.items():
        affected[:, marker] = rng.random(GENES) < share
    effects = affected * rng.uniform(0.6, 1.4, affected.shape) * rng.choice([-1, 1], affected.shape)
    expression = effects @ genotypes + rng.normal(size=(GENES, SAMPLES))
    ids = pd.Index([f"sample{i + 1}" for i in range(SAMPLES)], dtype=object)
    genes = pd.Index([f"gene{i + 1}" for i in range(GENES)], dtype=object)
    gene_map = marker_map.iloc[homes].set_axis(genes)
    return Study(
        [Table("the simulated markers", predictors.names, ids, genotypes, marker_map=marker_map)],
        [Table("the simulated genes", genes, ids, expression, marker_map=gene_map)],
    )
