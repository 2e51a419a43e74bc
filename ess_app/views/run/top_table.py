"""The strongest predictors, as a table."""

from ess_app.plots.peaks import strongest
from ess_app.text.formats import probability
from ess_app.text.fragments import TRUE_MARK, meter
from ess_app.text.markup import Html, escape, markup, shorten, table
from ess_core.data.dataset import Dataset
from ess_core.support.arrays import Floats

ROWS = 10


def top_table(dataset: Dataset, inclusion: Floats) -> Html:
    top, markers = strongest(inclusion, ROWS), dataset.marker_map
    columns = {"Predictor": [_label(name, name in dataset.truth) for name in dataset.predictors.names[top]]}
    if markers is not None:
        columns["Chr"] = [escape(shorten(name, 8)) for name in markers["chromosome"].array[top]]
    columns["Probability"] = [meter(value, "wide") for value in inclusion[top]]
    columns[""] = [escape(probability(value)) for value in inclusion[top]]
    return table(list(columns), zip(*columns.values(), strict=True), numeric=[len(columns) - 1])


def _label(name: str, is_true: bool) -> Html:
    return markup('<span title="{}">{}</span> {}', name, shorten(name, 20), TRUE_MARK if is_true else "")
