"""The response against one predictor, without what the covariates and the other signals explain."""

import numpy as np
from bokeh.models import ColumnDataSource, HoverTool, Plot, Range1d
from bokeh.plotting import figure

from ess_app.plots.results.common import label_with_names, saved_as, set_colour, some_samples
from ess_app.plots.style import BLUE, GREY, compact_ticks, new_figure
from ess_app.text.markup import plot_text, short_label
from ess_core.data.coding import LOGARITHM
from ess_core.data.dataset import Dataset
from ess_core.data.withholding import SMALLEST_GROUP, are_withheld
from ess_core.posterior.posterior import Posterior
from ess_core.posterior.samples.genotypes import genotype_groups
from ess_core.results.partial_residuals import PartialResiduals
from ess_core.support.arrays import Floats, Ints, evenly
from ess_core.support.wording import shorten

_JITTER = 0.2
_MOST_GROUPS = 8
_LINE_POINTS = 200
ABOUT_GROUPS = f"A mark is the mean of a group of at least {SMALLEST_GROUP} samples, ± 1 standard deviation."


def predictor_plot(
    posterior: Posterior, predictor: int, partial: PartialResiduals, *, is_adjusted: bool
) -> Plot:
    """Plot the response by genotype with each group's mean, or as a scatter with its least-squares line.

    If the samples are withheld, only groups of them are drawn.
    """
    dataset, shaped = posterior.regression.dataset, (posterior.target.samples or posterior.regression).dataset
    if predictor in posterior.actions and posterior.actions[predictor].coding == LOGARITHM:
        dataset = shaped  # On the amount's own scale, most samples would lie in one heap.
    response = dataset.scale_of(short_label(dataset.response_name)) + (", adjusted" if is_adjusted else "")
    plot = new_figure(height=230, y_axis_label=plot_text(response))
    values = dataset.predictors.values([predictor])[:, 0]
    genotype = label_by_predictor(plot, dataset, predictor)
    colour = set_colour(posterior.set_numbers[predictor])
    ink = BLUE if colour == GREY else GREY  # of the lines, which must stand out from the dots
    if are_withheld(dataset):
        group, x = (_equal_groups(values), values) if genotype is None else (genotype, genotype)
        _draw_summaries(plot, group, x, partial.values, colour)
    elif genotype is None:
        _draw_samples(plot, dataset, values, partial.values, colour)
        _draw_effect(plot, values, shaped.predictors.values([predictor])[:, 0], partial, ink)
    else:
        jittered = genotype + np.random.default_rng(0).uniform(-_JITTER, _JITTER, dataset.n)
        _draw_samples(plot, dataset, jittered, partial.values, colour)
        _draw_means(plot, genotype, partial.values, ink)
    return saved_as(plot, "predictor")


def label_by_predictor(plot: figure, dataset: Dataset, predictor: int) -> Ints | None:
    """Set up the x axis. Return each sample's place on it, or None if that is the predictor's value."""
    label, groups = short_label(dataset.predictors.names[predictor]), genotype_groups(dataset, predictor)
    if groups is None:
        compact_ticks(plot.xaxis[0])
    else:
        alleles = dataset.account.counted_alleles
        allele = "" if alleles is None else shorten(alleles[predictor], 10)
        label = f"Copies of {allele}" if allele else label
        _label_groups(plot, *groups)
    plot.xaxis.axis_label = plot_text(label)
    return None if groups is None else groups[0]


def _draw_samples(plot: figure, dataset: Dataset, x: Floats, y: Floats, colour: str) -> None:
    shown = some_samples(dataset.n)
    samples = {"x": x[shown], "y": y[shown], "sample": dataset.sample_ids[shown].astype(str).tolist()}
    size, alpha = (7, 0.75) if dataset.n < 100 else (5, 0.45)
    source = ColumnDataSource(samples, name="samples")
    dots = plot.scatter("x", "y", source=source, color=colour, size=size, alpha=alpha, line_width=0)
    plot.add_tools(HoverTool(renderers=[dots], tooltips="@sample: @y", visible=False, limit=3))


def _draw_summaries(plot: figure, group: Ints, x: Floats | Ints, y: Floats, colour: str) -> None:
    """Draw the mean and spread of each group that is large enough to give no sample away."""
    shown = [group == each for each in np.flatnonzero(np.bincount(group) >= SMALLEST_GROUP)]
    places, means = (np.array([values[rows].mean() for rows in shown]) for values in (x, y))
    spreads = np.array([y[rows].std(ddof=1) for rows in shown])
    plot.segment(places, means - spreads, places, means + spreads, color=colour, line_width=2)
    plot.scatter(places, means, color=colour, size=11)


def _equal_groups(values: Floats) -> Ints:
    """Number the samples' groups, which are of about one size and in the order of these values."""
    groups = np.clip(len(values) // SMALLEST_GROUP, 1, _MOST_GROUPS)
    return values.argsort().argsort() * groups // len(values)


def _label_groups(plot: figure, group: Ints, labels: list[str]) -> None:
    counts = np.bincount(group)
    plot.x_range = Range1d(-0.6, len(labels) - 0.4)
    label_with_names(plot.xaxis[0], [f"{label}\nn = {n:,}" for label, n in zip(labels, counts, strict=True)])


def _draw_means(plot: figure, group: Ints, response: Floats, ink: str) -> None:
    means = np.bincount(group, response) / np.bincount(group)
    places = np.arange(len(means))
    plot.segment(places - 0.33, means, places + 0.33, means, color=ink, line_width=3)


def _draw_effect(plot: figure, values: Floats, column: Floats, partial: PartialResiduals, ink: str) -> None:
    """Draw the fit on the `column` that describes the effect. Against other `values` it is a curve."""
    along = evenly(values.argsort(), _LINE_POINTS)
    fitted = partial.values.mean() + partial.slope * (column[along] - column.mean())
    plot.line(values[along], fitted, color=ink, line_width=2)
