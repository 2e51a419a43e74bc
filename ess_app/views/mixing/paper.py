"""The section with the measures that Bottolo and Richardson report."""

import numpy as np

from ess_app.plots.live_trace import chain_name
from ess_app.plots.mixing.bars import BarPlot
from ess_app.plots.mixing.series import mass_curves
from ess_app.text.markup import markup, table
from ess_app.views.mixing.cards import MARK, WIDE, CurveCard, PlotCard, TableCard, card_grid, pair_labels
from ess_app.views.mixing.paired_measures import FIT_MEASURES, fit_figures, mass_plot
from ess_core.diagnostics.paper_measures import TOP_VISITS, acceptance, overlap_index, swap_frequency
from ess_core.diagnostics.verdict import Diagnosis


class PaperSection:
    def __init__(self) -> None:
        self._fit = TableCard(
            "Fit and stability",
            "Bottolo and Richardson (2010) judge a run by the measures on this page. The stability index is "
            f"the standard deviation of R² over the {TOP_VISITS:,} most probable visits: it is small if the "
            "search stays among the best models. Compare it only between runs of the same length. Its R² is "
            "that of the shrunken effects, and so is below the least-squares R² on the Results tab.",
            styles=WIDE,
        )
        self._acceptance = BarPlot("acceptance", "Proposals accepted, in all chains")
        moves = PlotCard(
            "Acceptance by move",
            markup(
                "A move that is tuned should be near its {}. For the others a low rate is no fault: most "
                "predictors deserve to be turned down.",
                MARK,
            ),
            self._acceptance.figure,
        )
        self._mass = CurveCard(
            "Accumulated posterior mass",
            "The mass of the models that each replicate had found, as a share of what all found between "
            "them. Lines should rise early and end together.",
            mass_plot("mass"),
        )
        self._frequency = BarPlot("swap_frequency", "Share of the accepted exchanges")
        self._frequency_card = PlotCard(
            "Swap frequency by chain",
            markup(
                "No chain should be left out. The {} is the share that a chain would have if only neighbours "
                "swapped, and all pairs equally often.",
                MARK,
            ),
            self._frequency.figure,
        )
        self._overlap = BarPlot("overlap_index", "Overlap index", as_percent=False)
        self._overlap_card = PlotCard(
            "Overlap index",
            markup(
                "How far apart two neighbouring chains are. It should be of the order of the {} at 1: far "
                "above, they seldom swap; far below, one is spare.",
                MARK,
            ),
            self._overlap.figure,
        )
        cards = (self._fit, moves, self._mass, self._frequency_card, self._overlap_card)
        self.view = card_grid(*(card.view for card in cards))

    def show(self, diagnosis: Diagnosis) -> None:
        record, chains = diagnosis.record, diagnosis.settings.chains
        moves = acceptance(record)
        self._acceptance.show(moves["label"].tolist(), moves["rate"], moves["target"])
        self._mass.draw(mass_curves(record))
        self._fit.show(table(FIT_MEASURES, [fit_figures(record)]))
        for plot_card in (self._frequency_card, self._overlap_card):
            plot_card.say("" if chains > 1 else "This needs more than one chain.", drawn=chains > 1)
        if chains > 1:
            neighbours = np.pad(np.full(chains - 2, 2), 1, constant_values=1)
            names = [chain_name(rung) for rung in range(chains)]
            self._frequency.show(names, swap_frequency(record), neighbours / neighbours.sum())
            self._overlap.show(pair_labels(chains), overlap_index(record), 1.0)
