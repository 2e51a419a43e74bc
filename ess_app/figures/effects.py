"""The effects of the likeliest predictors, with their intervals."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullLocator

from ess_app.figures import paper
from ess_app.figures.paper import FAINT, INK, SMALL, Look, plain
from ess_app.plots.peaks import strongest
from ess_app.plots.results.common import set_colours
from ess_app.plots.results.effects import as_drawn, effect_scale
from ess_app.text.formats import probability
from ess_core.posterior.posterior import Posterior
from ess_core.results.loci import cautions_by_lead
from ess_core.results.result import Result, posterior_of
from ess_core.support.arrays import Ints
from ess_core.support.wording import shorten

_ROW_MM = 3.6
_MOST_LEADS, _MOST_ROWS, _ROWS_WITHOUT_EVIDENCE = 40, 15, 5
_LEAST_PROBABILITY = 0.05  # Below it, an interval that misses zero would only mislead.
_LONGEST_ON_ONE_LINE = 16  # of the scale, in the label of a narrow figure
_NO_EVIDENCE = "No predictor is likely to have an effect. Each interval takes for granted that there is one."


def draw(width_mm: float, result: Result, index: int) -> Figure:
    """Draw the effects on the response at this `index`."""
    posterior = posterior_of(result).by_response[index]
    narrow, cautions = paper.is_narrow(width_mm), cautions_by_lead(result)
    shown = _worth_showing(posterior)
    numbers, rows, effects = posterior.set_numbers[shown], np.arange(len(shown)), posterior.effects
    doubtful = [signal for signal in posterior.all_signals if signal.lead in cautions]
    reasons = {j: cautions[signal.lead] for signal in doubtful for j in shown if j in signal.members}
    names = [
        plain(shorten(name, 18 if narrow else 40)) for name in posterior.target.data.predictors.names[shown]
    ]
    notes = paper.footnotes(
        result,
        {
            f"signal {n}" if n else name: reasons[j]
            for j, n, name in zip(shown, numbers, names, strict=True)
            if j in reasons
        },
    )
    if not numbers.any() and posterior.inclusion[shown].max() < _LEAST_PROBABILITY:
        notes.append(_NO_EVIDENCE)
    figure = paper.new_page(width_mm, _ROW_MM * len(shown) + (24 if narrow else 21), notes)
    axes = figure.subplots()
    scale, per = effect_scale(posterior.target.data, shown)
    colours = set_colours(posterior, shown)
    dataset, is_ratio = posterior.dataset, posterior.dataset.has_odds_ratios
    axes.axvline(int(is_ratio), color=FAINT, linestyle=paper.DASHED, zorder=1)
    low, high = (as_drawn(dataset, end[shown] * scale) for end in effects.interval)
    axes.hlines(rows, low, high, colours, linewidth=1)
    axes.scatter(
        as_drawn(dataset, effects.if_included[shown] * scale), rows, 14, colours, linewidths=0, zorder=3
    )
    axes.scatter(
        as_drawn(dataset, effects.averaged[shown] * scale),
        rows,
        18,
        "none",
        marker="D",
        edgecolors=colours,
        linewidths=0.6,
        zorder=3,
    )
    axes.set_yticks(
        rows, [name + paper.CAUTION_MARK * (j in reasons) for j, name in zip(shown, names, strict=True)]
    )
    response = posterior.dataset.scale_of(
        plain(shorten(posterior.dataset.response_name, 24 if narrow else 60))
    )
    gap = "\n" if narrow and len(response) > _LONGEST_ON_ONE_LINE else " "
    axes.set(ylim=(len(shown) - 0.4, -0.6), xlabel=f"Change in {response}{gap}per {per}")
    axes.tick_params("y", length=0)
    axes.spines["left"].set_visible(False)
    if is_ratio:
        axes.set(xscale="log", xlabel=f"Odds ratio per {per}")
        is_short = axes.get_xlim()[1] < 300 * axes.get_xlim()[0]
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if is_short else (1,), numticks=6))
        axes.xaxis.set(major_formatter="{x:g}", minor_locator=NullLocator())
    else:
        paper.plain_numbers(axes.xaxis, 6 if narrow else 8)
    columns = {"Probability": [probability(posterior.inclusion[j]) for j in shown]}
    if numbers.any():
        columns["Signal"] = [str(number or "") for number in numbers]
    for offset, (title, cells) in zip((20, 49), columns.items(), strict=False):
        place: Look = {
            "xytext": (offset, 0),
            "xycoords": ("axes fraction", "data"),
            "textcoords": "offset points",
        }
        for row, cell in enumerate([title, *cells], -1):
            axes.annotate(
                cell, (1, row), ha="center", va="center", fontsize=SMALL, annotation_clip=False, **place
            )
    key = {
        "If included, with its 95% interval": Line2D(
            [], [], color=INK, linewidth=1, marker="o", markersize=3
        ),
        "Mean over all models": Line2D(
            [], [], color=INK, linestyle="", marker="D", markersize=3.6, fillstyle="none", markeredgewidth=0.6
        ),
    }
    paper.add_key(figure, key, 1 if narrow else 2)
    return figure


def _worth_showing(posterior: Posterior) -> Ints:
    """Signal by signal. Each has its lead here, however thinly its members share their probability."""
    inclusion, leads = posterior.inclusion, [signal.lead for signal in posterior.signals[:_MOST_LEADS]]
    others = [
        j for j in strongest(inclusion, _MOST_ROWS) if j not in leads and inclusion[j] >= _LEAST_PROBABILITY
    ]
    shown = np.array(
        leads + others[: max(_MOST_ROWS - len(leads), 0)] or strongest(inclusion, _ROWS_WITHOUT_EVIDENCE)
    )
    numbers = posterior.set_numbers[shown]
    return shown[np.lexsort((-inclusion[shown], numbers, numbers == 0))]
