"""Effects and their intervals."""

import numpy as np
from bokeh.models import ColumnDataSource, FixedTicker, HoverTool, Plot, Range1d

from ess_app.plots.results.common import CAUTION_MARK, label_with_names, saved_as, set_colours
from ess_app.plots.style import GREY, compact_ticks, new_figure
from ess_app.text.markup import plot_text, short_label
from ess_core.data.base import Data
from ess_core.posterior.posterior import Posterior
from ess_core.results.odds_ratios import odds_ratios
from ess_core.support.arrays import Floats, Ints

_COMPARABLE = 5  # predictors whose spreads differ by more than this are not in the same units
_RATIO_TICKS = [step * 10.0**power for power in range(-3, 3) for step in (1, 2, 5)]  # Bokeh's own can miss 1.
_FURTHEST = 30.0  # in log odds. Under separation an interval has no end that is worth drawing.


def effect_scale(dataset: Data, predictors: Ints) -> tuple[Floats | float, str]:
    """What makes these predictors' effects comparable, and what they are then per."""
    spread = dataset.predictors.length[predictors] / np.sqrt(dataset.n - 1)
    if spread.max() <= _COMPARABLE * spread.min():
        return 1.0, f"{dataset.step} of the predictor"
    return spread, "SD of the predictor"


def as_drawn(dataset: Data, effects: Floats) -> Floats:
    """Return effects as they are plotted: those on a binary response as odds ratios, for a log axis."""
    return odds_ratios(np.clip(effects, -_FURTHEST, _FURTHEST)) if dataset.has_odds_ratios else effects


def effects_plot(posterior: Posterior, predictors: Ints) -> Plot:
    dataset, effects = posterior.target.data, posterior.effects
    scale, per = effect_scale(dataset, predictors)
    source = ColumnDataSource(
        {
            "row": np.arange(len(predictors)),
            "name": dataset.predictors.names[predictors].astype(str).tolist(),
            "colour": set_colours(posterior, predictors),
            "averaged": as_drawn(dataset, effects.averaged[predictors] * scale),
            "included": as_drawn(dataset, effects.if_included[predictors] * scale),
            "low": as_drawn(dataset, effects.interval[0][predictors] * scale),
            "high": as_drawn(dataset, effects.interval[1][predictors] * scale),
        },
        name="effects",
    )
    is_ratio = dataset.has_odds_ratios
    label = "Odds ratio" if is_ratio else f"Change in {dataset.scale_of(short_label(dataset.response_name))}"
    plot = new_figure(
        x_axis_type="log" if is_ratio else "linear",
        height=70 + 24 * len(predictors),
        y_range=Range1d(len(predictors) - 0.4, -0.6),
        x_axis_label=plot_text(f"{label} per {per}"),
    )
    doubtful = [each for each in posterior.all_signals if posterior.review.caution(each)]
    marks = (CAUTION_MARK * any(j in signal.members for signal in doubtful) for j in predictors)
    label_with_names(
        plot.yaxis[0], [name + mark for name, mark in zip(source.data["name"], marks, strict=True)]
    )
    if is_ratio and np.nanmax(source.data["high"], initial=1) < 300 * np.nanmin(
        source.data["low"], initial=1
    ):
        plot.xaxis.ticker = plot.xgrid.ticker = FixedTicker(ticks=_RATIO_TICKS)
        compact_ticks(plot.xaxis[0])
    plot.xgrid.visible, plot.ygrid.visible = True, False
    plot.vspan(x=[int(is_ratio)], line_color=GREY, line_dash="dashed")
    plot.segment("low", "row", "high", "row", source=source, color="colour", line_width=2)
    dots = plot.scatter("included", "row", source=source, color="colour", size=9)
    plot.scatter(
        "averaged", "row", source=source, marker="diamond", line_color="colour", fill_alpha=0, size=13
    )
    plot.add_tools(HoverTool(renderers=[dots], tooltips="@name: @included (@low to @high)", visible=False))
    return saved_as(plot, "effects")
