"""A simulated association study that is known only by its summary statistics and someone else's LD."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ess_core.data.options import Options
from ess_core.data.summaries.data import SummaryData
from ess_core.data.summaries.in_memory import summaries_from_arrays
from ess_core.examples.genotypes import Genome

_STUDY, _PANEL, _VARIANTS = 10_000, 500, 400
_EFFECTS = {120: 0.2, 290: -0.15}


def published_locus(rng: np.random.Generator) -> SummaryData:
    """Simulate a region with two effects, and a close neighbour of the first whose allele is flipped."""
    genome = Genome(chromosomes=1, spacing=1_500, breaks=0.02, block_length=60, frequencies=(0.2, 0.3))
    markers, places = genome.markers(rng, _STUDY + _PANEL, _VARIANTS)
    study, panel = np.split(markers.values(np.arange(_VARIANTS)), [_STUDY])
    study = study - study.mean(axis=0)
    causes = list(_EFFECTS)
    y = study[:, causes] @ list(_EFFECTS.values()) + rng.normal(size=_STUDY)
    squares = (study**2).sum(axis=0)
    beta = y @ study / squares
    se = np.sqrt((_STUDY * y.var() / squares - beta**2) / (_STUDY - 2))
    ld = np.atleast_2d(np.corrcoef(panel, rowvar=False))
    beta[np.argsort(-ld[causes[0]])[3]] *= -1
    statistics = pd.DataFrame({"chr": "1", "pos": places["position"], "beta": beta, "se": se})
    options = Options(n=_STUDY, panel_size=_PANEL)
    data = summaries_from_arrays(statistics, pd.DataFrame(ld, markers.names, markers.names), "trait", options)
    return replace(data, truth=tuple(markers.names[causes]))
