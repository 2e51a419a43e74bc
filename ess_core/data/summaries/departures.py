"""Ways in which a study's z scores depart from the correlations of one set of samples."""

import numpy as np
import pandas as pd

from ess_core.data.summaries.panel import Panel
from ess_core.support.arrays import Floats

_MOST_OTHER_SAMPLES = 0.01  # the share by which the study's own panel may be larger or smaller
_MOST_UNTYPED = 5.0  # of a variant's chi-square, in its untyped samples. Neighbours would take that up.
_MOST_STRETCH = 0.3  # in z
# So much of a chi-square is not stretched, since a score test flatters a few carriers among rare cases.
_DOUBT = 50.0


def wald_to_score(z: Floats, se: Floats) -> Floats:
    """Return the factor that turns each Wald z of a log odds ratio b into that of a score test.

    Only the second is a correlation with the response. The first falls short for a large effect, so that a
    cause seems weaker than its neighbours predict. With rare cases the factor is sinh(b/2) / (b/2).
    """
    half = np.nan_to_num(np.sqrt(np.maximum(z**2 - _DOUBT, 0)) * se / 2)
    factors: Floats = np.divide(np.sinh(half), half, out=np.ones(len(z)), where=half > 0)
    return factors


def why_inexact(panel: Panel, used: pd.DataFrame, n: float | None, stretch: Floats) -> str:
    """Say why the study's own LD cannot be taken as exact, if the files show that. `n` is a stated size."""
    tested = n or used["n"].max()
    if panel.size is not None and abs(panel.size - tested) > _MOST_OTHER_SAMPLES * tested:
        return f"{panel.source} has {panel.size:,} samples, unlike the study"
    if (used["z"] ** 2 * (1 - used["n"] / used["n"].max())).max() > _MOST_UNTYPED:
        return "Strong variants were not tested in all the samples"
    if (used["z"].abs() * (stretch - 1)).max() > _MOST_STRETCH:
        return "The z scores of large odds ratios follow LD only roughly"
    return ""
