"""The strongest predictors, as a table."""

from collections.abc import Mapping

from markupsafe import escape

from ess_app.plots.peaks import strongest
from ess_app.text.formats import probability
from ess_app.text.fragments import TRUE_MARK, meter
from ess_app.text.markup import Html, markup, table
from ess_core.data.base import Data
from ess_core.posterior.regions import places
from ess_core.support.arrays import Floats
from ess_core.support.wording import shorten

ROWS = 10
_DOUBT_MARK = '<span style="color: #d55e00" title="In doubt. {}">⚠</span>'


def top_table(dataset: Data, inclusion: Floats, cautions: Mapping[int, str] | None = None) -> Html:
    top, markers = strongest(inclusion, ROWS), dataset.marker_map
    columns = {"Predictor": [_label(dataset, j, (cautions or {}).get(j, "")) for j in top]}
    if markers is not None:
        columns["Chr"] = [escape(shorten(name, 8)) for name in places(dataset, top)["chromosome"]]
    columns["Probability"] = [meter(value, "wide") for value in inclusion[top]]
    columns[""] = [escape(probability(value)) for value in inclusion[top]]
    return table(list(columns), zip(*columns.values(), strict=True), numeric=[len(columns) - 1])


def _label(dataset: Data, predictor: int, caution: str) -> Html:
    name = dataset.predictors.names[predictor]
    marks = (TRUE_MARK if name in dataset.truth else "", markup(_DOUBT_MARK, caution) if caution else "")
    return markup('<span title="{}">{}</span> {}{}', name, shorten(name, 20), *marks)
