"""Where each predictor goes along a plot: by chromosome and position if there is a map, else in order."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ess_app.text import plot_text, shorten
from ess_core.arrays import Floats
from ess_core.data.dataset import Dataset

UNPLACED = "?"
MAX_CHROMOSOME_LABELS = 30


@dataclass(frozen=True)
class PredictorAxis:
    """`spans` gives each chromosome's two ends, and is empty without a map."""

    x: Floats
    spans: dict[str, tuple[float, float]] = field(default_factory=dict)

    @classmethod
    def of(cls, dataset: Dataset) -> "PredictorAxis":
        markers = dataset.marker_map
        if markers is None or markers["chromosome"].isna().all():
            return cls(np.arange(1.0, dataset.p + 1))
        chromosome = pd.Categorical(markers["chromosome"])
        position = markers["position"].to_numpy(dtype=float, na_value=np.nan)
        groups = pd.Series(position).groupby(chromosome.codes).indices
        within = {code: _along_chromosome(position[rows]) for code, rows in groups.items()}
        total = sum(offsets.max() for code, offsets in within.items() if code >= 0) or len(groups)
        if -1 in within:  # unplaced markers come last, in a stretch of their own
            within[-1] = np.linspace(0, total * min(0.2, len(groups[-1]) / dataset.p), len(groups[-1]))
        gap = total * min(0.012, 0.25 / len(groups))
        x, spans, start = np.empty(dataset.p), {}, 0.0
        for code in sorted(groups, key=lambda code: (code < 0, code)):
            x[groups[code]] = start + within[code]
            end = start + within[code].max()
            spans[UNPLACED if code < 0 else str(chromosome.categories[code])] = (
                start - gap / 2,
                end + gap / 2,
            )
            start = end + gap
        return cls(x, spans)

    @property
    def label(self) -> str:
        return "Chromosome" if self.spans else "Predictor"

    @property
    def limits(self) -> tuple[float, float]:
        low, high = float(self.x.min()), float(self.x.max())
        margin = 0.015 * (high - low) or 1.0
        return low - margin, high + margin

    @property
    def ticks(self) -> dict[float, str]:
        """The middle and name of each chromosome, or of the longest ones if there are very many."""
        longest = sorted(self.spans.items(), key=lambda item: item[1][0] - item[1][1])[:MAX_CHROMOSOME_LABELS]
        return dict(sorted((float(a + b) / 2, plot_text(shorten(name, 8))) for name, (a, b) in longest))


def _along_chromosome(position: Floats) -> Floats:
    """Distances from the first marker. One without a position sits between its neighbours."""
    known = np.flatnonzero(np.isfinite(position))
    if len(known) == 0:
        return np.arange(float(len(position)))
    filled = np.interp(np.arange(len(position)), known, position[known])
    return filled - filled.min()
