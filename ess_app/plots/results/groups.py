"""The response by the levels of a factor, or by a marker's genotypes within the groups of something else."""

import numpy as np
from bokeh.models import ColumnDataSource, HoverTool, Legend, LegendItem, Plot, Range1d

from ess_app.plots.results.common import LEGEND, label_with_names, saved_as, some_samples
from ess_app.plots.style import category_colour, new_figure
from ess_app.text.markup import plot_text, short_label
from ess_core.data.dataset import Dataset
from ess_core.data.withholding import SMALLEST_GROUP, are_withheld
from ess_core.results.group_means import UNKNOWN, CrossedGroups, Grouping
from ess_core.results.signal_wording import counted_allele
from ess_core.support.arrays import Floats

ABOUT_MEANS = "A mark is a group’s mean, ± 2 standard errors."
_WIDTH = 0.6  # that the series take at each place
_MOST_UPRIGHT = 4


def groups_plot(dataset: Dataset, cells: CrossedGroups, values: Floats, response: str) -> Plot:
    """A line for each group of the second variable. Lines that are not parallel are an interaction."""
    first, second = cells.first, cells.second or Grouping("", np.zeros(dataset.n, np.int64), [""])
    places = [label for label in first.labels if label not in UNKNOWN]
    series = [label for label in second.labels if label not in UNKNOWN]
    plot = new_figure(
        height=260,
        x_range=Range1d(-0.6, len(places) - 0.4),
        x_axis_label=plot_text(_title(dataset, first.name)),
        y_axis_label=plot_text(response),
    )
    label_with_names(plot.xaxis[0], places)
    plot.xaxis.major_label_orientation = 0.7 if len(places) > _MOST_UPRIGHT else 0
    table, step, items = cells.means(values), _WIDTH / len(series), []
    table = table[
        table["group"].isin(places) & (table["samples"] >= (SMALLEST_GROUP if are_withheld(dataset) else 1))
    ]
    place_of = np.array([places.index(label) if label in places else -1 for label in first.labels])[
        first.group
    ]
    jitter, shown = np.random.default_rng(0).uniform(-0.35, 0.35, dataset.n) * step, some_samples(dataset.n)
    for number, label in enumerate(series):
        colour, shift = category_colour(number), (number - (len(series) - 1) / 2) * step
        if not are_withheld(dataset):
            rows = shown[(second.group[shown] == second.labels.index(label)) & (place_of[shown] >= 0)]
            x = place_of[rows] + shift + jitter[rows]
            plot.scatter(x, values[rows], color=colour, size=4, alpha=0.25, line_width=0)
        own = table[table["second_group"] == label]
        mean, reach = own["mean"].to_numpy(), 2 * own["standard_error"].fillna(0).to_numpy()
        x = np.array([places.index(each) for each in own["group"]]) + shift
        columns = {
            "x": x,
            "mean": mean,
            "low": mean - reach,
            "high": mean + reach,
            "n": own["samples"].to_numpy(),
        }
        source = ColumnDataSource(columns, name=f"group_means_{number}")
        if cells.second is not None:
            plot.line("x", "mean", source=source, color=colour, line_width=2)
        plot.segment("x", "low", "x", "high", source=source, color=colour, line_width=2)
        marks = plot.scatter("x", "mean", source=source, color=colour, size=10, line_color="white")
        plot.add_tools(HoverTool(renderers=[marks], tooltips="mean @mean of @n samples", visible=False))
        items.append(LegendItem(label={"value": plot_text(short_label(label))}, renderers=[marks]))
    if cells.second is not None:
        style = {
            f"title_{key}": LEGEND[f"label_{key}"] for key in ("text_color", "text_font", "text_font_size")
        }
        legend = Legend(items=items, title=plot_text(_title(dataset, second.name)), **LEGEND, **style)
        legend.update(title_text_font_style="normal", title_standoff=0, spacing=4)
        plot.add_layout(legend, "above")
    return saved_as(plot, "predictor")


def _title(dataset: Dataset, name: str) -> str:
    (row,) = dataset.predictors.names.get_indexer([name])
    allele = counted_allele(dataset, row) if row >= 0 else ""
    return f"Copies of {short_label(allele)} at {short_label(name)}" if allele else short_label(name)
