"""The paper's measures for two runs, at the length of the shorter and on one scale."""

from collections.abc import Callable, Sequence
from dataclasses import astuple

import numpy as np
from bokeh.models import NumeralTickFormatter

from ess_app.plots.mixing.curves import CurvePlot
from ess_app.plots.mixing.series import paired_mass_curves
from ess_app.text.formats import number
from ess_app.text.markup import table
from ess_app.views.mixing.cards import CurveCard, TableCard, key
from ess_core.diagnostics.paper_measures import TOP_VISITS, acceptance, overlap_index, swap_frequency, top_fit
from ess_core.sampling.records import RunRecord
from ess_core.support.arrays import Floats
from ess_core.support.wording import count, percent

FIT_MEASURES = ("Shrunken R² of the best visit", f"Its mean over the top {TOP_VISITS:,}", "Stability index")


def fit_figures(record: RunRecord, sweeps: int | None = None) -> list[str]:
    """Write the FIT_MEASURES of a run, or of its first sweeps."""
    return [
        "–" if np.isnan(value) else f"{value:.{places}f}"  # A run by chromosome has no models.
        for value, places in zip(astuple(top_fit(record, sweeps)), (3, 3, 4), strict=True)
    ]


def mass_plot(name: str) -> CurvePlot:
    plot = CurvePlot(name, "Sweeps after burn-in", "Mass found", y_range=(0, 1.03))
    plot.figure.yaxis.formatter = NumeralTickFormatter(format="0%")
    return plot


class PairedMeasures:
    def __init__(self, table_style: str) -> None:
        self.figures = TableCard("The paper’s measures", "", table_style)
        self.mass = CurveCard(
            "Accumulated posterior mass",
            "The mass of the models that a replicate had found, on average, as a share of what both runs "
            "found between them. A sweep may cost one run far more than the other.",
            mass_plot("paired_mass"),
        )

    def show(
        self,
        labels: Sequence[str],
        colours: Sequence[str],
        records: Sequence[RunRecord],
        is_one_posterior: bool,
    ) -> None:
        sweeps = min(record.kept for record in records)
        curves = paired_mass_curves(labels, colours, records, sweeps) if is_one_posterior else []
        columns = [dict(zip(FIT_MEASURES, fit_figures(record, sweeps), strict=True)) for record in records]
        for column, curve in zip(columns, curves, strict=False):
            column["Posterior mass found"] = percent(curve.y[-1])
        for column, record in zip(columns, records, strict=True):
            column |= _rates(record)
        rows = [[name, *(column.get(name, "–") for column in columns)] for name in columns[0] | columns[1]]
        caption = f"R², stability and mass are of the first {count(sweeps, 'sweep')} of each run."
        self.figures.show(table(["", *labels], rows), caption=caption)
        self.mass.draw(
            curves, "The data or the prior differ, so the masses are not on one scale.", key(curves)
        )


def _rates(record: RunRecord) -> dict[str, str]:
    """List the measures that do not depend on the length of a run."""
    moves = acceptance(record)
    rates = {
        f"Accepted: {label}": percent(rate) for label, rate in zip(moves["label"], moves["rate"], strict=True)
    }
    has_ladder = len(record.replicates[0].temperatures) > 1
    return {
        "Swap frequency, by chain": _span(swap_frequency(record), percent) if has_ladder else "–",
        "Overlap index, by pair": _span(overlap_index(record), number) if has_ladder else "–",
        **rates,
    }


def _span(values: Floats, write: Callable[[float], str]) -> str:
    return " to ".join(dict.fromkeys(write(float(end)) for end in (np.min(values), np.max(values))))
