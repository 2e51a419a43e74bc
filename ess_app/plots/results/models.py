"""The top models, and the posterior of the model size and of tau."""

import math

import numpy as np
from bokeh.models import BasicTicker, ColumnDataSource, HoverTool, Plot, Range1d

from ess_app.plots.results.common import (
    holoviews,
    label_with_names,
    names_of,
    render,
    saved_as,
    set_colours,
)
from ess_app.plots.style import GREY, POSTERIOR, PRIOR, new_figure
from ess_app.text.formats import probability
from ess_core.posterior.posterior import Posterior
from ess_core.results import tables

MOST_ROWS = 25
MOST_COLUMNS = 30
_TAU_BINS = _SHARE_BINS = 50
_LEAST_COMPARED = 0.005
_BARS = {"fill_color": POSTERIOR, "fill_alpha": 0.85, "line_width": 0}
_PRIOR_LINE = {"color": PRIOR, "line_width": 2}


def models_picture(posterior: Posterior) -> Plot:
    """A row for each of the best models, and a column for each of their likeliest predictors."""
    models = posterior.top_models[:MOST_ROWS]
    used = np.unique(np.concatenate([model.members for model in models]))
    if len(used) > MOST_COLUMNS:  # those in every model say nothing about how the models differ
        held = np.bincount(np.concatenate([model.members for model in models]))[used]
        used = used[np.lexsort((-posterior.inclusion[used], held == len(models)))[:MOST_COLUMNS]]
    numbers = posterior.set_numbers[used]
    used = used[np.lexsort((-posterior.inclusion[used], numbers, numbers == 0))]
    row, column = np.argwhere([np.isin(used, model.members) for model in models]).T
    cells = {
        "rank": row + 1,
        "column": column,
        "name": names_of(posterior, used[column]),
        "colour": set_colours(posterior, used[column]),
        "probability": [probability(models[index].probability) for index in row],
    }
    plot = new_figure(
        height=110 + 12 * len(models),
        x_range=Range1d(-0.6, max(len(used), 1) - 0.4),
        y_range=Range1d(len(models) + 0.6, 0.4),
        y_axis_label="Rank of the model",
        min_border_left=70,
    )
    plot.rect("column", "rank", 0.88, 0.82, source=ColumnDataSource(cells), color="colour", line_width=0)
    label_with_names(plot.xaxis[0], names_of(posterior, used))
    plot.xaxis.major_label_orientation = math.pi / 3
    plot.yaxis.ticker = [1, *range(5, len(models) + 1, 5)]
    plot.xgrid.update(visible=True, ticker=plot.xaxis[0].ticker)
    plot.ygrid.visible = False
    plot.add_tools(HoverTool(tooltips="@name, in model @rank (probability @probability)", visible=False))
    return saved_as(plot, "models")


def size_plot(posterior: Posterior) -> Plot:
    hv, sizes = holoviews(), tables.model_size(posterior)
    largest = max(4, np.flatnonzero(sizes.max(axis=1) > 0.003).max(initial=0) + 1)
    size, found, prior = sizes.loc[:largest].reset_index().to_numpy().T
    bars = hv.Rectangles((size - 0.4, 0 * size, size + 0.4, found), label="After the data")
    layers = [(bars, {**_BARS, "show_legend": True}), (hv.Curve((size, prior), label="Prior"), _PRIOR_LINE)]
    top = 1.3 * max(found.max(), prior.max())
    plot = render(
        "model_size", layers, xlabel="Predictors with an effect", ylabel="Probability", ylim=(0, top)
    )
    plot.xaxis.ticker = BasicTicker(min_interval=1)
    return plot


def tau_plot(posterior: Posterior) -> Plot:
    """Densities of log10 tau. Tau must not be fixed."""
    hv, prior, ten = holoviews(), posterior.prior.tau_prior(posterior.dataset.n), math.log(10)
    draws, typical = posterior.draws.log_tau / ten, math.log10(prior.typical)
    low, high = np.quantile(draws, [0.002, 0.998]) + np.array([-0.05, 0.05])
    counts, edges = np.histogram(draws, _TAU_BINS, (low, high))
    density = counts / (len(draws) * np.diff(edges))
    x = np.linspace(min(low, typical - 1), max(high, typical + 1), 300)
    before = ten * np.exp(prior.log_density(x * ten))
    layers = [
        (hv.Histogram((edges, density), label="After the data"), _BARS),
        (hv.Curve((x, before), label="Prior"), _PRIOR_LINE),
    ]
    top = 1.3 * max(density.max(), before.max())
    return render("tau", layers, xlabel="log₁₀ τ", ylabel="Density", ylim=(0, top))


def share_plot(posterior: Posterior) -> Plot:
    """Densities of h. The run must have kinship."""
    hv = holoviews()
    density, edges = np.histogram(posterior.record.background_shares, _SHARE_BINS, (0, 1), density=True)
    layers = [
        (hv.Histogram((edges, density), label="After the data"), _BARS),
        (hv.Curve([(0, 1), (1, 1)], label="Prior"), _PRIOR_LINE),
    ]
    return render("background_share", layers, xlabel="h", ylabel="Density", ylim=(0, 1.3 * density.max()))


def renormalised_plot(posterior: Posterior) -> Plot:
    hv, ours, papers = holoviews(), posterior.inclusion, posterior.renormalised_inclusion
    shown = np.flatnonzero(np.maximum(ours, papers) >= min(_LEAST_COMPARED, ours.max()))
    columns = (ours[shown], papers[shown], names_of(posterior, shown), set_colours(posterior, shown))
    dots = hv.Points(columns, ["reported", "renormalised"], ["predictor", "colour"])
    style = {
        "color": "colour",
        "size": 7,
        "alpha": 0.8,
        "hover_tooltips": ["predictor", "reported", "renormalised"],
    }
    return render(
        "renormalised",
        [
            (hv.Curve([(0, 0), (1, 1)]), {"color": GREY, "line_dash": "dashed", "line_width": 1}),
            (dots, style),
        ],
        xlabel="Inclusion probability",
        ylabel="Renormalised",
        show_legend=False,
        padding=0.04,
    )
