"""A scan's signals by trait and position, under the number of traits at each position."""

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ess_app.figures import paper
from ess_app.figures.genome import name_chromosomes, put_axis
from ess_app.figures.paper import FAINT, INK, plain
from ess_app.plots.predictor_axis import PredictorAxis
from ess_app.plots.style import BLUE, VERMILION
from ess_core.scan.hotspots import Windows, hotspot_size
from ess_core.scan.results import ScanResults
from ess_core.support.arrays import Floats
from ess_core.support.wording import count, shorten

_MOST_NAMED = 25
_DOT: paper.Look = {"linestyle": "none", "marker": "o", "markeredgewidth": 0.4, "alpha": 0.8}
_LOOKS = {"cis": ("Cis", BLUE), "trans": ("Trans", VERMILION), "": ("Signal", INK)}


def draw(width_mm: float, scan: ScanResults) -> Figure:
    """Draw the scan. Where traits have places it is the cis/trans plot, with the genome on both axes."""
    windows, narrow, found = scan.windows, paper.is_narrow(width_mm), scan.signals
    signals = found[found["caution"] == ""]
    axis, traits = PredictorAxis.along(windows.marker_map, len(windows.predictors)), scan.traits.index
    places = None if scan.places is None or scan.places.places.empty else scan.places.places
    unplaced = 0 if places is None else int((~signals["trait"].isin(places.index)).sum())
    reasons = {"in doubt": len(found) - len(signals)}
    reasons["of a trait without a place, but counted above"] = unplaced
    marks = windows.marks(signals)
    reasons["of a factor"] = len(signals) - marks.index.nunique()
    notes = [f"Not drawn: {count(number, 'signal')} {why}." for why, number in reasons.items() if number]
    if unsure := signals["trait"][signals["verdict"] != "converged"].nunique():
        notes.append(f"Provisional: the search had not converged for {unsure:,} of the traits with a signal.")
    figure = paper.new_page(
        width_mm, width_mm * (1.15 if narrow else 0.9 if places is not None else 0.6), notes
    )
    upper, lower = figure.subplots(2, sharex=True, height_ratios=[1, 5])
    key = _draw_counts(upper, windows, axis, windows.tally(signals))
    signals = marks
    put_axis(lower, axis, narrow)
    if places is None:
        y = _in_order(lower, traits, signals["trait"])
    else:
        y = _along_genome(lower, axis, places, signals["trait"])
    x = axis.x[signals["place"].to_numpy()]
    size = float(np.clip(11 / max(1, len(traits)) ** 0.25, 1.8, 4.5))
    is_weak = (signals["strength"] == "weak").to_numpy()
    for kind, (name, colour) in _LOOKS.items():
        if (chosen := (signals["cis_or_trans"] == kind).to_numpy() & ~np.isnan(y)).any():
            look: paper.Look = {"color": colour, "markersize": size, **_DOT}
            lower.plot(x[chosen & is_weak], y[chosen & is_weak], markerfacecolor="none", **look)
            lower.plot(x[chosen & ~is_weak], y[chosen & ~is_weak], **look)
            key[name] = Line2D([], [], color=colour, markersize=4, **_DOT)
    if is_weak.any():
        key["Weaker"] = Line2D([], [], color=INK, markersize=4, markerfacecolor="none", **_DOT)
    paper.add_key(figure, key, len(key))
    figure.align_ylabels()
    paper.settle(figure)
    name_chromosomes(lower, axis)
    return figure


def _draw_counts(axes: Axes, windows: Windows, axis: PredictorAxis, tally: pd.DataFrame) -> dict[str, Artist]:
    middles = pd.Series(axis.x).groupby(windows.number).agg(["min", "max"]).mean(axis=1)
    width, least = 0.8 * np.ptp(axis.limits) / max(len(tally), 40), hotspot_size(tally["traits"])
    axes.bar(middles, tally["traits"], width, color=np.where(tally["is_hotspot"], INK, FAINT), linewidth=0)
    axes.set(ylabel="Traits", ylim=(0, 1.1 * max(least, tally["traits"].max())))
    axes.yaxis.set_major_locator(MaxNLocator(3, integer=True))
    axes.tick_params("x", which="both", length=0)
    return {"Hotspot threshold": axes.axhline(least - 0.5, color=INK, linestyle=paper.DASHED)}


def _in_order(axes: Axes, traits: pd.Index, wanted: pd.Series) -> Floats:
    """Give each trait a row, and return those of the wanted."""
    axes.set_ylim(len(traits) * 1.01 + 0.6, 0.4 - 0.01 * len(traits))
    if len(traits) <= _MOST_NAMED:
        axes.set_yticks(range(1, len(traits) + 1), [plain(shorten(name, 20)) for name in traits])
    else:
        axes.set_ylabel("Trait, in the order of the file")
    return traits.get_indexer(pd.Index(wanted)) + 1.0


def _along_genome(axes: Axes, axis: PredictorAxis, places: pd.DataFrame, wanted: pd.Series) -> Floats:
    """Put the genome on the vertical axis too, and return where the wanted traits lie, or NaN."""
    axes.set(ylim=axis.limits, ylabel="Where the trait’s gene lies")
    axes.set_yticks(list(axis.ticks), list(map(plain, axis.ticks.values())))
    axes.tick_params("y", length=0)
    for left, right in zip(*axis.bands.values(), strict=True):
        for shade in (axes.axvspan, axes.axhspan):
            shade(left, right, color=FAINT, alpha=0.06, linewidth=0)
    return axis.of_stretches(places.reindex(wanted.to_numpy()))
