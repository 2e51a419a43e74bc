"""How the signals are marked along the genome, on the page and in the figure alike: a bar and a label."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ess_app.plots.callouts import ems, how_many_fit, lines_are_short, spread
from ess_app.plots.predictor_axis import PredictorAxis
from ess_core.posterior.posterior import Posterior
from ess_core.support.wording import shorten

BADGE_EMS = 1.7  # the room for a signal's number
_GAP_EMS = 0.8
_LONGEST_NAME = 20


class SignalBar(NamedTuple):
    """A signal's bar: as tall as it is probable, and as wide as the members near the lead at `x`."""

    number: int  # 0 for a weaker signal
    lead: int
    name: str
    is_cautioned: bool
    x: float
    left: float
    right: float
    top: float


class SignalLabel(NamedTuple):
    """A badge with the signal's number at `x`, and then any `text`. A weaker signal has the text alone."""

    bar: SignalBar
    x: float
    text: str

    def ends(self, em: float) -> tuple[float, float]:
        """Along the axis, on which the font's size is `em`."""
        badge, text = em * BADGE_EMS / 2, em * ems(self.text)
        return (
            (self.x - badge, self.x + badge + text)
            if self.bar.number
            else (self.x - text / 2, self.x + text / 2)
        )


def signal_bars(posterior: Posterior, axis: PredictorAxis, cautioned: Collection[int]) -> list[SignalBar]:
    """The signals in their order, and then the weaker ones from the tallest down."""
    low, high = axis.limits
    weak = sorted(posterior.weak_signals, key=lambda signal: -signal.probability)
    bars = []
    for number, signal in (*enumerate(posterior.signals, 1), *((0, signal) for signal in weak)):
        x, lead = axis.x[signal.members], float(axis.x[signal.lead])
        around = (lead - (high - low) / 20, lead + (high - low) / 20)
        start, end = next((span for span in axis.spans.values() if span[0] <= lead <= span[1]), around)
        x = x[(x >= start) & (x <= end)]
        name = shorten(posterior.dataset.predictors.names[signal.lead], _LONGEST_NAME)
        bars.append(
            SignalBar(
                number,
                signal.lead,
                name,
                signal.lead in cautioned,
                lead,
                x.min(),
                x.max(),
                signal.probability,
            )
        )
    return bars


def signal_labels(
    bars: list[SignalBar], start: float, end: float, ems_across: float, caution_mark: str
) -> list[SignalLabel]:
    """Label the bars in view. Numbers get room first, and then names, each in the order of the bars."""
    bars = [bar for bar in bars if start <= bar.x <= end]
    marks = [caution_mark * bar.is_cautioned for bar in bars]
    least = np.array(
        [BADGE_EMS + ems(mark) if bar.number else 0 for bar, mark in zip(bars, marks, strict=True)]
    )
    whole = np.array(
        [
            BADGE_EMS * bool(bar.number) + ems(bar.name + mark) + _GAP_EMS
            for bar, mark in zip(bars, marks, strict=True)
        ]
    )
    peaks = (np.array([bar.x for bar in bars]) - start) / (end - start)
    numbered = min(how_many_fit(least, ems_across), np.count_nonzero(least))
    for named in range(how_many_fit(whole - least, ems_across - least.sum()), -1, -1):
        kept = max(named, numbered)
        widths = np.concatenate([whole[:named], least[named:kept]])
        anchors = np.where(least[:kept] > 0, BADGE_EMS, widths) / 2
        shares = spread(peaks[:kept], widths / ems_across, anchors / ems_across)
        if named <= 1 or lines_are_short(peaks[:kept], shares):
            break
    places = start + (end - start) * shares
    return [
        SignalLabel(bars[index], float(place), bars[index].name * (index < named) + marks[index])
        for index, place in enumerate(places)
    ]
