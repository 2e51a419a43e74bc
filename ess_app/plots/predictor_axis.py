"""Where each predictor goes along a plot: by chromosome and position if there is a map, else in order."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from bokeh.models import Axis, BasicTicker, FixedTicker, NoOverlap

from ess_app.plots.style import compact_ticks
from ess_app.text.markup import plot_text, shorten
from ess_core.data.dataset import Dataset
from ess_core.data.marker_map import UNPLACED
from ess_core.support.arrays import Floats

MAX_CHROMOSOME_LABELS = 30


@dataclass(frozen=True)
class PredictorAxis:
    """`spans` gives each chromosome's two ends, and is empty without a map."""

    x: Floats
    spans: dict[str, tuple[float, float]] = field(default_factory=dict)

    @classmethod
    def of(cls, dataset: Dataset) -> "PredictorAxis":
        return cls.along(dataset.marker_map, dataset.p)

    @classmethod
    def along(cls, markers: pd.DataFrame | None, p: int) -> "PredictorAxis":
        if markers is None:
            return cls(np.arange(1.0, p + 1))
        position = markers["position"].to_numpy(dtype=float)
        groups = markers.groupby("chromosome", observed=True).indices
        order = [name for name in markers["chromosome"].cat.categories if name in groups]
        within = {name: position[groups[name]] - position[groups[name]].min() for name in order}
        total = sum(offsets.max() for name, offsets in within.items() if name != UNPLACED) or len(order)
        if UNPLACED in within:  # their positions mean nothing, so they get a stretch in proportion
            size = len(groups[UNPLACED])
            within[UNPLACED] = np.linspace(0, total * min(0.2, size / p), size)
        gap = total * min(0.012, 0.25 / len(order))
        x, spans, start = np.empty(p), {}, 0.0
        for name, offsets in within.items():
            x[groups[name]] = start + offsets
            end = start + offsets.max()
            spans[str(name)] = (start - gap / 2, end + gap / 2)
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

    @property
    def bands(self) -> dict[str, list[float]]:
        """The ends of every second chromosome, to be shaded."""
        shaded = list(self.spans.values())[1::2]
        return {"left": [left for left, _ in shaded], "right": [right for _, right in shaded]}

    def put_on(self, axis: Axis) -> None:
        ticks = self.ticks
        ticker = FixedTicker(ticks=list(ticks)) if ticks else BasicTicker(min_interval=1)
        axis.update(axis_label=self.label, ticker=ticker, major_label_overrides=ticks)
        axis.major_label_policy = NoOverlap(min_distance=4)  # the others appear on zooming in
        compact_ticks(axis)
