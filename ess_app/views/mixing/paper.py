"""The section with the measures that Bottolo and Richardson report."""

import numpy as np
from bokeh.models import NumeralTickFormatter

from ess_app.formats import number
from ess_app.plots.live_trace import chain_name
from ess_app.plots.mixing.bars import BarPlot
from ess_app.plots.mixing.curves import CurvePlot
from ess_app.plots.mixing.series import mass_curves
from ess_app.plots.style import ORANGE
from ess_app.text import markup, table
from ess_app.views.mixing.cards import WIDE, CurveCard, PlotCard, card_grid, coloured, pair_labels, percent
from ess_app.views.parts import Text, card
from ess_core.diagnostics.paper_measures import TOP_VISITS, acceptance, overlap_index, swap_frequency, top_fit
from ess_core.diagnostics.verdict import Diagnosis

_MARK = coloured("mark", ORANGE)


class PaperSection:
    def __init__(self) -> None:
        self._acceptance = BarPlot("acceptance", "Proposals accepted", percent)
        self._frequency = BarPlot("swap_frequency", "Share of the accepted exchanges", percent)
        self._overlap = BarPlot(
            "overlap_index", "Overlap index", lambda value: number(value, 2), percent=False
        )
        self._fit = Text()
        moves = PlotCard(
            "Acceptance by move",
            markup(
                "A move that the paper tunes should be near its {}. For the others a low rate is no fault: "
                "most predictors deserve to be turned down.",
                _MARK,
            ),
            self._acceptance.figure,
        )
        mass = CurvePlot("mass", "Sweeps after burn-in", "Mass found", y_range=(0, 1.03))
        mass.figure.yaxis.formatter = NumeralTickFormatter(format="0%")
        self._mass = CurveCard(
            "Accumulated posterior mass",
            "The good models that each replicate had found, as a share of what all found between them. Look "
            "for lines that rise early and end together.",
            mass,
        )
        self._frequency_card = PlotCard(
            "Swap frequency by chain",
            markup(
                "No chain should be left out. The {} is its share if all neighbours swapped equally.", _MARK
            ),
            self._frequency.figure,
        )
        self._overlap_card = PlotCard(
            "Overlap index",
            markup(
                "For each pair of neighbours. Near the {} at 1 is right, and far above it is a gap.", _MARK
            ),
            self._overlap.figure,
        )
        fit = card(
            "Fit and stability",
            f"R² of the best model, and over the {TOP_VISITS:,} best visits. A small stability index "
            "(their standard deviation) means that the search stayed among the best models.",
            self._fit,
            styles=WIDE,
        )
        cards = (moves, self._mass, self._frequency_card, self._overlap_card)
        self.view = card_grid(fit, *(card.view for card in cards))

    def show(self, diagnosis: Diagnosis) -> None:
        record, chains = diagnosis.record, diagnosis.settings.chains
        moves, fit = acceptance(record), top_fit(record)
        self._acceptance.show(moves["label"].tolist(), moves["rate"], moves["target"])
        self._mass.draw(mass_curves(record))
        header = ["R² of the best model", f"Mean R² of the top {TOP_VISITS:,}", "Stability index"]
        self._fit.show(table(header, [[f"{fit.best:.3f}", f"{fit.mean:.3f}", f"{fit.stability:.4f}"]]))
        for plot_card in (self._frequency_card, self._overlap_card):
            plot_card.say("" if chains > 1 else "This needs more than one chain.", drawn=chains > 1)
        if chains > 1:
            neighbours = np.pad(np.full(chains - 2, 2), 1, constant_values=1)
            names = [chain_name(rung) for rung in range(chains)]
            self._frequency.show(names, swap_frequency(record), neighbours / neighbours.sum())
            self._overlap.show(pair_labels(chains), overlap_index(record), 1.0)
