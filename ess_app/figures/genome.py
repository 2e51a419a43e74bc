"""Inclusion probabilities along the genome, over the p-values of one predictor at a time."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import MaxNLocator

from ess_app.figures import paper
from ess_app.figures.paper import FAINT, INK, SMALL, Look, plain
from ess_app.plots.callouts import ems
from ess_app.plots.predictor_axis import PredictorAxis
from ess_app.plots.results.common import FAMILY_ERROR, bonferroni, set_colour, set_colours
from ess_app.plots.results.genome_labels import SignalBar, signal_bars, signal_labels
from ess_app.plots.results.prior_line import prior_line
from ess_app.plots.style import BLUE, TRUTH, ink_on
from ess_core.posterior.posterior import Posterior
from ess_core.results.loci import cautions_by_lead
from ess_core.results.result import Result, posterior_of
from ess_core.support.arrays import Floats
from ess_core.support.wording import shorten

_GREYS = np.array(["#5f6770", "#a3aab2"])  # Chromosomes take turns.
_MOST_VECTOR_DOTS = 6_000  # More would make the file too slow to edit, so they become one picture.
_CELLS = (2_000, 400)  # Of very many dots, one is drawn for each cell of a grid that is finer than they are.
_LABEL_HEIGHT = 1.13
_LEAST_PRIOR_SHOWN = 0.02  # A lower line could not be told from the axis.


def draw(width_mm: float, result: Result) -> Figure:
    posterior, cautions, narrow = posterior_of(result), cautions_by_lead(result), paper.is_narrow(width_mm)
    axis = PredictorAxis.of(result.dataset)
    bars = signal_bars(posterior, axis, cautions)
    figure = paper.new_page(width_mm, 84 if narrow else 94, paper.footnotes(result, doubts(bars, cautions)))
    upper, lower = figure.subplots(2, sharex=True, height_ratios=[3, 2])
    upper.set_title(plain(shorten(result.dataset.title, 50)), fontweight="bold")
    key = draw_inclusion(upper, posterior, axis, bars)
    scores, threshold = posterior.single_predictor_scores, bonferroni(result.dataset.p)
    _dots(lower, posterior, axis, scores)
    key[f"Bonferroni, {FAMILY_ERROR:.0%}"] = lower.axhline(threshold, color=INK, linestyle=paper.DASHED)
    top = max(threshold, scores.max())
    lower.set(ylabel=f"{paper.SCORE_LABEL}, one at a time", ylim=(-0.03 * top, 1.08 * top))
    paper.plain_numbers(lower.yaxis, 5)
    put_axis(lower, axis, narrow)
    paper.add_key(figure, key, 3 if narrow else len(key))
    figure.align_ylabels()
    paper.settle(figure)
    name_chromosomes(lower, axis)
    label_signals(upper, axis, bars)
    return figure


def doubts(bars: list[SignalBar], cautions: dict[int, str]) -> dict[str, str]:
    """The cautions, under the names that the labels give their signals."""
    return {
        f"signal {bar.number}" if bar.number else bar.name: cautions[bar.lead]
        for bar in bars
        if bar.is_cautioned
    }


def draw_inclusion(
    axes: Axes, posterior: Posterior, axis: PredictorAxis, bars: list[SignalBar]
) -> dict[str, Artist]:
    """Draw the inclusion probabilities, and return the entries for a key."""
    dataset, (low, high), key = posterior.dataset, axis.limits, dict[str, Artist]()
    for bar in bars:
        colour, pad = set_colour(bar.number), (high - low) / 500
        corner, width = (bar.left - pad, 0), bar.right - bar.left + 2 * pad
        edge: Look = {
            "edgecolor": (colour, 0.8),
            "linewidth": 0.4,
            "linestyle": (0, (3, 2)) if bar.is_cautioned else "-",
        }
        axes.add_patch(
            Rectangle(corner, width, bar.top, facecolor=(colour, 0.08 if bar.is_cautioned else 0.22), **edge)
        )
        name, shade = ("Signal (probability ≥ 0.95)", BLUE) if bar.number else ("Weaker signal", colour)
        key[name] = Patch(facecolor=(shade, 0.22), edgecolor=(shade, 0.8), linewidth=0.4)
    if any(bar.is_cautioned for bar in bars):
        key[f"{paper.CAUTION_MARK} In doubt"] = Patch(
            fill=False, edgecolor=FAINT, linewidth=0.4, linestyle=(0, (3, 2))
        )
    _dots(axes, posterior, axis, posterior.inclusion)
    if posterior.prior_inclusion.max() >= _LEAST_PRIOR_SHOWN:
        (key["Prior"],) = axes.plot(*prior_line(posterior, axis), color=INK, linestyle=(0, (1, 2)))
    if dataset.truth:
        true = axis.x[dataset.predictors.names.isin(dataset.truth)]
        key["True effect"] = axes.scatter(
            true, np.full(len(true), -0.06), 12, TRUTH, marker="^", linewidths=0
        )
    axes.set(ylabel="Inclusion probability", yticks=[0, 0.25, 0.5, 0.75, 1])
    axes.set_ylim(-0.11 if dataset.truth else -0.03, _LABEL_HEIGHT + 0.06 if bars else 1.04)
    axes.spines["left"].set_bounds(0, 1)
    return key


def put_axis(axes: Axes, axis: PredictorAxis, narrow: bool) -> None:
    axes.set(xlim=axis.limits, xlabel=plain(axis.label))
    if axis.units is None:
        paper.plain_numbers(axes.xaxis, 5 if narrow else 9, whole=True)
    elif axis.ticks:
        axes.set_xticks(list(axis.ticks), [plain(name) for name in axis.ticks.values()])
    else:
        (origin,), scale = axis.origins.values(), axis.units.scale
        low, high = ((end - origin) * scale for end in axis.limits)
        places = [
            at
            for at in MaxNLocator(5 if narrow else 9, steps=[1, 2, 5, 10]).tick_values(low, high)
            if low <= at <= high
        ]
        axes.set_xticks([origin + at / scale for at in places], [f"{at:z,.9g}" for at in places])


def name_chromosomes(axes: Axes, axis: PredictorAxis) -> None:
    """Name the chromosomes on the axis, but for any name that would touch the one before it."""
    if not axis.ticks:
        return
    (low, high), names, filled_to = axis.limits, [], -np.inf
    em = (high - low) * SMALL / paper.points_across(axes)
    for middle, name in axis.ticks.items():
        half = em * (ems(name) + 0.15) / 2
        names.append(plain(name) if middle - half >= filled_to else "")
        filled_to = middle + half if names[-1] else filled_to
    axes.set_xticks(list(axis.ticks), names)


def label_signals(axes: Axes, axis: PredictorAxis, bars: list[SignalBar]) -> None:
    for bar, x, text in signal_labels(
        bars, *axis.limits, paper.points_across(axes) / SMALL, paper.CAUTION_MARK
    ):
        colour = set_colour(bar.number)
        axes.add_line(
            Line2D(
                [x, bar.x],
                [_LABEL_HEIGHT - 0.05, bar.top],
                color=colour if bar.number else FAINT,
                linewidth=0.4,
            )
        )
        where: Look = {
            "xy": (x, _LABEL_HEIGHT),
            "textcoords": "offset points",
            "va": "baseline",
            "fontsize": SMALL,
        }
        if not bar.number:
            axes.annotate(plain(text), xytext=(0, -2.1), ha="center", color=FAINT, **where)
            continue
        fill, ink = ("white", INK) if bar.is_cautioned else (colour, ink_on(colour))
        axes.scatter(x, _LABEL_HEIGHT, 80, fill, edgecolors=colour, linewidths=0.7, clip_on=False, zorder=3)
        axes.annotate(str(bar.number), xytext=(0, -2.1), ha="center", color=ink, **where)
        axes.annotate(plain(text), xytext=(6, -2.1), **where)


def _dots(axes: Axes, posterior: Posterior, axis: PredictorAxis, values: Floats) -> None:
    members, others = np.flatnonzero(posterior.set_numbers), np.flatnonzero(posterior.set_numbers == 0)
    is_cloud = len(others) > _MOST_VECTOR_DOTS
    if is_cloud:
        across, up = (
            np.rint(cells * (part - part.min()) / (np.ptp(part) or 1))
            for cells, part in zip(_CELLS, (axis.x[others], values[others]), strict=True)
        )
        others = others[np.unique(across * (_CELLS[1] + 1) + up, return_index=True)[1]]
    turn = np.searchsorted([end for _, end in axis.spans.values()], axis.x[others]) % 2
    size = 9 if len(others) < 100 else 3
    for shade, grey in enumerate(_GREYS):
        shown = others[turn == shade]
        axes.scatter(axis.x[shown], values[shown], size, grey, linewidths=0, rasterized=is_cloud)
    axes.scatter(
        axis.x[members], values[members], size + 6, set_colours(posterior, members), linewidths=0, zorder=3
    )
