"""How well the averaged model fits the samples."""

from typing import Any

from bokeh.models import Plot

from ess_app.plots.results.common import holoviews, render, some_samples
from ess_app.plots.style import GREY, POSTERIOR
from ess_app.text.markup import plot_text, short_label
from ess_core.posterior.posterior import Posterior
from ess_core.results.predictions import fitted_table

_HEIGHT = 340


def fitted_plot(posterior: Posterior) -> Plot:
    return _against_fitted(posterior, "observed", f"Observed {_scale(posterior)}", slope=1)


def residual_plot(posterior: Posterior) -> Plot:
    return _against_fitted(posterior, "residual", "Observed minus fitted", slope=0)


def _scale(posterior: Posterior) -> str:
    return posterior.in_own_units.dataset.scale_of(short_label(posterior.dataset.response_name))


def _against_fitted(posterior: Posterior, column: str, label: str, slope: float) -> Plot:
    hv, table = holoviews(), fitted_table(posterior).iloc[some_samples(posterior.dataset.n)].reset_index()
    ends = table["fitted"].agg(["min", "max"]).to_numpy()
    style: dict[str, Any] = {"size": 7, "alpha": 0.75} if len(table) < 100 else {"size": 5, "alpha": 0.5}
    style |= {"color": POSTERIOR, "line_width": 0, "hover_tooltips": ["sample", "fitted", column]}
    layers = [
        (hv.Curve((ends, slope * ends)), {"color": GREY, "line_dash": "dashed", "line_width": 1.5}),
        (hv.Points(table, ["fitted", column], ["sample"]), style),
    ]
    fitted = plot_text(f"Fitted {_scale(posterior)}")
    return render(column, layers, xlabel=fitted, ylabel=plot_text(label), height=_HEIGHT, padding=0.05)
