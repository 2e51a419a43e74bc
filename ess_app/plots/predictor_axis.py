"""Where each predictor goes along a plot: by chromosome and position if there is a map, else in order."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from bokeh.models import Axis, BasicTicker, NoOverlap

from ess_app.plots.position_ticks import position_ticks
from ess_app.plots.style import compact_ticks
from ess_app.text.markup import plot_text, short_label
from ess_core.data.base import Data
from ess_core.data.map_units import MapUnits
from ess_core.data.marker_map import UNPLACED, units_of
from ess_core.support.arrays import Floats
from ess_core.support.wording import chromosome_name, shorten

MAX_CHROMOSOME_LABELS = 30


@dataclass(frozen=True)
class PredictorAxis:
    """The place of each predictor along a plot.

    `spans` gives each chromosome's two ends, and is empty without a map.

    A position on a chromosome is drawn at that chromosome's entry in `origins`, plus the position.
    """

    x: Floats
    spans: dict[str, tuple[float, float]] = field(default_factory=dict)
    origins: dict[str, float] = field(default_factory=dict)
    units: MapUnits | None = None

    @classmethod
    def of(cls, dataset: Data) -> "PredictorAxis":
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
        x, spans, origins, start = np.empty(p), {}, {}, 0.0
        for name, offsets in within.items():
            x[groups[name]] = start + offsets
            end = start + offsets.max()
            spans[str(name)] = (start - gap / 2, end + gap / 2)
            if name != UNPLACED:
                origins[str(name)] = float(start - position[groups[name]].min())
            start = end + gap
        return cls(x, spans, origins, units_of(markers))

    @property
    def label(self) -> str:
        if self.units is not None and len(self.spans) == 1:  # There, positions say more than its name.
            return self.units.axis_label(chromosome_name(short_label(next(iter(self.spans)))))
        return "Chromosome" if self.spans else "Predictor"

    @property
    def limits(self) -> tuple[float, float]:
        low, high = float(self.x.min()), float(self.x.max())
        margin = 0.015 * (high - low) or 1.0
        return low - margin, high + margin

    @property
    def ticks(self) -> dict[float, str]:
        """The middle and name of each chromosome, or of the longest ones if there are very many."""
        if len(self.spans) == 1:
            return {}
        longest = sorted(self.spans.items(), key=lambda item: item[1][0] - item[1][1])[:MAX_CHROMOSOME_LABELS]
        return dict(sorted((float(a + b) / 2, shorten(name, 8)) for name, (a, b) in longest))

    @property
    def bands(self) -> dict[str, list[float]]:
        """The ends of every second chromosome, to be shaded."""
        shaded = list(self.spans.values())[1::2]
        return {"left": [left for left, _ in shaded], "right": [right for _, right in shaded]}

    def of_stretches(self, places: pd.DataFrame) -> Floats:
        """Where the middle of each stretch, from `left` to `right` on its `chromosome`, is drawn. Or NaN.

        One beyond its chromosome's outermost marker is drawn at that end.
        """
        low, high = (places["chromosome"].map({c: s[end] for c, s in self.spans.items()}) for end in (0, 1))
        middle = places["chromosome"].map(self.origins) + (places["left"] + places["right"]) / 2
        return np.clip(middle.to_numpy(float), low.to_numpy(float), high.to_numpy(float))

    def put_on(self, axis: Axis) -> None:
        names = {middle: plot_text(name) for middle, name in self.ticks.items()}
        axis.update(axis_label=plot_text(self.label), major_label_overrides=names)
        axis.major_label_policy = NoOverlap(min_distance=4)  # the others appear on zooming in
        if self.units is None:
            axis.ticker = BasicTicker(min_interval=1)
            compact_ticks(axis)
            return
        placed = [
            (shorten(name, 8), float(self.spans[name][0]), float(self.spans[name][1]), origin)
            for name, origin in self.origins.items()
        ]
        unit = "" if self.units.own == "order" else self.units.shown
        ticker, formatter = position_ticks(list(names), placed, self.units.scale, unit)
        axis.update(ticker=ticker, formatter=formatter)
