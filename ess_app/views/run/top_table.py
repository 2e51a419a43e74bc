"""The strongest predictors, as a table."""

from ess_app.formats import probability
from ess_app.plots.live_inclusion import strongest
from ess_app.plots.style import TRUTH
from ess_app.text import Html, markup, shorten, table
from ess_app.views.parts import meter
from ess_core.arrays import Floats
from ess_core.data.dataset import Dataset

ROWS = 12
TRUE_MARK = markup('<span style="color: {}" title="A true effect">▲</span>', TRUTH)


def top_table(dataset: Dataset, inclusion: Floats) -> Html:
    markers = dataset.marker_map
    rows = []
    for j in strongest(inclusion, ROWS):
        name = dataset.predictors.names[j]
        mark = TRUE_MARK if name in dataset.truth else ""
        chromosome = [] if markers is None else markers["chromosome"].iloc[[j]].astype("string").fillna("")
        bar = meter(inclusion[j], "wide")
        label = markup('<span title="{}">{}</span> {}', name, shorten(name, 20), mark)
        rows.append([label, *(shorten(c, 8) for c in chromosome), bar, probability(inclusion[j])])
    header = ["Predictor", *([] if markers is None else ["Chr"]), "Probability", ""]
    return table(header, rows, numeric=[len(header) - 1])
