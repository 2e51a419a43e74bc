"""The response against one predictor, without what the covariates and the other signals explain."""

import numpy as np
from bokeh.models import ColumnDataSource, HoverTool, Plot, Range1d
from bokeh.plotting import figure

from ess_app.plots.results.common import label_with_names, saved_as, set_colour, some_samples
from ess_app.plots.style import BLUE, GREY, compact_ticks, new_figure
from ess_app.text.markup import plot_text, shorten
from ess_core.posterior.posterior import Posterior
from ess_core.posterior.samples.genotypes import genotype_groups
from ess_core.results.partial_residuals import PartialResiduals
from ess_core.support.arrays import Floats, Ints

_JITTER = 0.2


def predictor_plot(posterior: Posterior, predictor: int, partial: PartialResiduals) -> Plot:
    """By genotype, with each group's mean; or else a scatter, with its least-squares line."""
    dataset, name = posterior.dataset, shorten(posterior.dataset.predictors.names[predictor])
    is_adjusted = partial.other_signals or len(dataset.covariates.columns) or dataset.kinship is not None
    response = shorten(dataset.response_name) + (", adjusted" if is_adjusted else "")
    plot = new_figure(height=230, y_axis_label=plot_text(response))
    values, groups = dataset.predictors.values([predictor])[:, 0], genotype_groups(dataset, predictor)
    colour = set_colour(posterior.set_numbers[predictor])
    ink = BLUE if colour == GREY else GREY  # of the lines, which must stand out from the dots
    if groups is None:
        x, label = values, name
        _draw_effect(plot, values, partial.values, partial.slope, ink)
        compact_ticks(plot.xaxis[0])
    else:
        alleles = dataset.account.counted_alleles
        allele = "" if alleles is None else shorten(alleles[predictor], 10)
        x, label = (
            _draw_groups(plot, *groups, partial.values, ink),
            f"Copies of {allele}" if allele else name,
        )
    shown = some_samples(dataset.n)
    samples = {
        "x": x[shown],
        "y": partial.values[shown],
        "sample": dataset.sample_ids[shown].astype(str).tolist(),
    }
    size, alpha = (7, 0.75) if dataset.n < 100 else (5, 0.45)
    source = ColumnDataSource(samples, name="samples")
    dots = plot.scatter("x", "y", source=source, color=colour, size=size, alpha=alpha, line_width=0)
    plot.renderers = [dots, *plot.renderers[:-1]]
    plot.add_tools(HoverTool(renderers=[dots], tooltips="@sample: @y", visible=False, limit=3))
    plot.xaxis.axis_label = plot_text(label)
    return saved_as(plot, "predictor")


def _draw_groups(plot: figure, group: Ints, labels: list[str], response: Floats, ink: str) -> Floats:
    counts, places = np.bincount(group), np.arange(len(labels))
    means = np.bincount(group, response) / counts
    plot.segment(places - 0.33, means, places + 0.33, means, color=ink, line_width=3)
    plot.x_range = Range1d(-0.6, len(labels) - 0.4)
    label_with_names(plot.xaxis[0], [f"{label}\nn = {n:,}" for label, n in zip(labels, counts, strict=True)])
    return group + np.random.default_rng(0).uniform(-_JITTER, _JITTER, len(group))


def _draw_effect(plot: figure, values: Floats, response: Floats, effect: float, ink: str) -> None:
    ends = np.array([values.min(), values.max()])
    plot.line(ends, response.mean() + effect * (ends - values.mean()), color=ink, line_width=2)
