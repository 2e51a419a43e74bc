"""The section that shows what the verdict rests on."""

from ess_app.plots.mixing.curves import CurvePlot
from ess_app.plots.mixing.points import AgreementPlot, ErrorPlot
from ess_app.plots.mixing.series import autocorrelation_curves, running_curves
from ess_app.plots.style import ORANGE, VERMILION
from ess_app.text import markup, shorten
from ess_app.views.mixing.cards import CurveCard, PlotCard, card_grid, coloured, key
from ess_app.views.mixing.tables import checks_table, peaks_table
from ess_app.views.parts import Text, card
from ess_core.diagnostics.verdict import Diagnosis

_TOO_SOON = "This needs more sweeps after burn-in."


class EvidenceSection:
    def __init__(self) -> None:
        self._checks, self._peaks = Text(css_classes=["checks"]), Text(css_classes=["peaks"])
        self._agreement, self._errors = AgreementPlot("agreement", height=270), ErrorPlot("errors")
        self._agreement_card = PlotCard(
            "Replicate against replicate",
            markup(
                "Independent searches should agree, so look for every predictor on the diagonal. Bars are "
                "two errors; {} points differ by more than chance.",
                coloured("red", VERMILION),
            ),
            self._agreement.figure,
        )
        self._running = CurveCard(
            "The least settled probability",
            "Each replicate's estimate as the run went on. Lines that come together are settling; flat lines "
            "far apart are stuck.",
            CurvePlot("running", "Sweeps after burn-in", "Inclusion probability"),
        )
        self._autocorrelation = CurveCard(
            "Autocorrelation",
            "How long the cold chain remembers where it was. The sooner the lines fall to zero, the more "
            "each sweep is worth.",
            CurvePlot("autocorrelation", "Lag in sweeps", "Correlation", y_range=(-0.15, 1.03)),
        )
        self.view = card_grid(
            card(
                "Checks",
                "A run must pass them all. R-hat is 1 when all parts of the run agree; the effective sample "
                "size is how many independent draws the run is worth.",
                self._checks,
            ),
            self._agreement_card.view,
            card(
                "Fresh starts",
                "Two stuck replicates can agree by chance, so a separate search climbs from fresh starts to "
                "peaks of the posterior. Look for one that is due a share and was missed. Odds are against "
                "the run's usual place.",
                self._peaks,
            ),
            PlotCard(
                "Monte Carlo error",
                markup(
                    "How far each probability would move with another seed. All should lie under the {}; "
                    "four times the sweeps halves them.",
                    coloured("tolerance", ORANGE),
                ),
                self._errors.figure,
            ).view,
            self._running.view,
            self._autocorrelation.view,
        )

    def show(self, diagnosis: Diagnosis) -> None:
        record, names = diagnosis.record, diagnosis.dataset.predictors.names
        self._checks.show(checks_table(diagnosis))
        self._peaks.show(peaks_table(diagnosis))
        self._errors.show(names, record.inclusion, diagnosis.errors, diagnosis.settings.tolerance)
        self._autocorrelation.draw(autocorrelation_curves(record), "The cold chain has not moved yet.")

        pair = diagnosis.rivals
        self._agreement_card.say("" if pair else _TOO_SOON, drawn=pair is not None)
        if pair is not None:
            self._agreement.show(names, pair.first, pair.second, pair.error, pair.labels)

        worst = int(diagnosis.errors.argmax())
        curves = running_curves(record, worst)
        self._running.draw(
            curves, _TOO_SOON, markup("<b>{}</b> &emsp;{}", shorten(names[worst], 40), key(curves))
        )
