"""The rows of a forest plot of each signal by response, for the page and for print alike."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ess_app.plots.results.effects import effect_scale
from ess_core.posterior.by_response import ResponseEffect, effects_by_response
from ess_core.posterior.posterior import Posterior
from ess_core.results.signal_wording import effect_name

_MOST_ROWS = 60


class Heading(NamedTuple):
    """The row that names a signal, above those of its responses. Its `name` says what the effects are of."""

    place: int
    number: int
    lead: int
    name: str
    is_cautioned: bool


class Row(NamedTuple):
    place: int
    number: int  # of the signal
    found: ResponseEffect
    scale: float  # from the units of the data to those of the axis

    @property
    def middle(self) -> float:
        return self.found.effect * self.scale

    @property
    def ends(self) -> tuple[float, float]:
        return self.found.low * self.scale, self.found.high * self.scale


@dataclass(frozen=True)
class Forest:
    """Each signal's effect on each response, in that response's standard deviations, as units differ."""

    headings: list[Heading]
    rows: list[Row]
    axis_label: str
    left_out: int  # signals for which there is no room

    @classmethod
    def of(cls, posterior: Posterior, cautioned: Collection[int]) -> "Forest":
        """Make the rows for a run with at least one signal. `cautioned` holds signals' leads."""
        height = posterior.dataset.q + 1
        signals = posterior.signals[: max(2, _MOST_ROWS // height)]
        leads = [signal.lead for signal in signals]
        scales, per = effect_scale(posterior.target.data, np.array(leads))
        headings, rows = [], []
        for index, (lead, scale) in enumerate(zip(leads, np.broadcast_to(scales, len(leads)), strict=True)):
            headings.append(
                Heading(index * height, index + 1, lead, effect_name(posterior, lead), lead in cautioned)
            )
            for place, found in enumerate(effects_by_response(posterior, signals[index]), index * height + 1):
                rows.append(Row(place, index + 1, found, float(scale) / found.response_sd))
        label = f"Change in SD of the {posterior.dataset.scale_of('response')}, per {per}"
        return cls(headings, rows, label, len(posterior.signals) - len(leads))

    def __len__(self) -> int:
        return len(self.headings) + len(self.rows)
