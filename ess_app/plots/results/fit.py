"""How well the averaged model fits the samples."""

from typing import Any

import pandas as pd
from bokeh.models import Plot

from ess_app.plots.results.common import holoviews, render, some_samples
from ess_app.plots.style import GREY, POSTERIOR
from ess_app.text.markup import plot_text, short_label
from ess_core.posterior.posterior import Posterior

_HEIGHT = 340


def fitted_plot(posterior: Posterior) -> Plot:
    return _against_fitted(posterior, "observed", f"Observed {_scale(posterior)}", slope=1)


def residual_plot(posterior: Posterior) -> Plot:
    return _against_fitted(posterior, "residual", "Observed minus fitted", slope=0)


def _scale(posterior: Posterior) -> str:
    return posterior.dataset.scale_of(short_label(posterior.dataset.response_name))


def _against_fitted(posterior: Posterior, column: str, label: str, slope: float) -> Plot:
    """Plot on the scale that was searched, since that is where the model is meant to hold."""
    hv, data, values = holoviews(), posterior.regression.dataset, posterior.fit.fitted
    columns = {
        "sample": data.sample_ids,
        "observed": data.response,
        "fitted": values,
        "residual": data.response - values,
    }
    table = pd.DataFrame(columns).iloc[some_samples(data.n)]
    ends = table["fitted"].agg(["min", "max"]).to_numpy()
    style: dict[str, Any] = {"size": 7, "alpha": 0.75} if len(table) < 100 else {"size": 5, "alpha": 0.5}
    style |= {"color": POSTERIOR, "line_width": 0, "hover_tooltips": ["sample", "fitted", column]}
    layers = [
        (hv.Curve((ends, slope * ends)), {"color": GREY, "line_dash": "dashed", "line_width": 1.5}),
        (hv.Points(table, ["fitted", column], ["sample"]), style),
    ]
    fitted = plot_text(f"Fitted {_scale(posterior)}")
    return render(column, layers, xlabel=fitted, ylabel=plot_text(label), height=_HEIGHT, padding=0.05)
