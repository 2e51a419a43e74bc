"""The section that shows what the verdict rests on."""

import numpy as np
from bokeh.models import Range1d

from ess_app.plots.mixing.curves import CurvePlot
from ess_app.plots.mixing.frame import reach_probability
from ess_app.plots.mixing.points import AgreementPlot, ErrorPlot
from ess_app.plots.mixing.series import autocorrelation_curves, running_curves, share_curves
from ess_app.plots.style import ORANGE
from ess_app.text.markup import markup
from ess_app.views.mixing.cards import DIAMOND, CurveCard, PlotCard, TableCard, card_grid, key, keyed
from ess_app.views.mixing.tables import checks_table, convergence_table, peaks_table
from ess_core.diagnostics.verdict import Diagnosis
from ess_core.support.wording import count, shorten

_TOO_SOON = "This needs more sweeps after burn-in."
_STUCK = "The run is stuck, so its errors mean nothing, however small."


class EvidenceSection:
    def __init__(self) -> None:
        self._checks = TableCard(
            "Checks",
            "A run must pass them all. R-hat is 1 when all parts of the run agree; the effective sample size "
            "is how many independent draws the run is worth.",
        )
        self._agreement, self._errors = AgreementPlot("agreement"), ErrorPlot("errors")
        self._agreement_card = PlotCard(
            "Replicate against replicate",
            markup(
                "Each point is a predictor’s inclusion probability, and should lie on the diagonal. Bars are "
                "±2 errors; a {} is off by more than chance.",
                DIAMOND,
            ),
            self._agreement.figure,
        )
        self._peaks = TableCard(
            "Fresh starts",
            "Stuck replicates can agree by chance, so a separate search climbs to peaks of the posterior. "
            "Height is a peak’s probability, relative to the run’s own peak. Share is roughly how much of "
            "the posterior lies around it.",
        )
        self._errors_card = PlotCard(
            "Monte Carlo error",
            markup(
                "The standard deviation of each probability over seeds, as estimated from this run. All "
                "should lie under the {}. Four times the sweeps halves them.",
                keyed("━", ORANGE, "tolerance"),
            ),
            self._errors.figure,
        )
        self._running_span = Range1d()
        self._running = CurveCard(
            "The least settled probability",
            "Each replicate’s estimate as the run went on. Lines that come together are settling; flat lines "
            "far apart are stuck.",
            CurvePlot("running", "Sweeps after burn-in", "Inclusion probability", y_range=self._running_span),
        )
        self._autocorrelation = CurveCard(
            "Autocorrelation",
            "How long the cold chain remembers where it was. The sooner the lines fall to zero, the more "
            "each sweep is worth.",
            CurvePlot("autocorrelation", "Lag in sweeps", "Correlation", y_range=(-0.15, 1.03)),
        )
        self._share = CurveCard(
            "The background share, h",
            "Each replicate’s draws. They should lie in one even band, with no drift.",
            CurvePlot("share_draws", "Sweeps after burn-in", "h", y_range=(0, 1)),
        )
        self.view = card_grid(
            self._checks.view,
            self._agreement_card.view,
            self._peaks.view,
            self._errors_card.view,
            self._running.view,
            self._autocorrelation.view,
            self._share.view,
        )

    def show(self, diagnosis: Diagnosis) -> None:
        record, names = diagnosis.record, diagnosis.dataset.predictors.names
        self._checks.show(checks_table(diagnosis), convergence_table(diagnosis))
        self._peaks.show(peaks_table(diagnosis), caption=_probe_summary(diagnosis))
        self._errors.show(names, record.inclusion, diagnosis.errors, diagnosis.settings.tolerance)
        self._errors_card.say(_STUCK if diagnosis.verdict.status == "stuck" else "")
        self._autocorrelation.draw(autocorrelation_curves(record), "The cold chain has not moved yet.")
        self._share.view.visible = "background_share" in diagnosis.convergence
        if self._share.view.visible:
            self._share.draw(share_curves(record))

        pair = diagnosis.rivals
        self._agreement_card.say("" if pair else _TOO_SOON, drawn=pair is not None)
        if pair is not None:
            # A part's own error rests on few batches, and can be wild. The whole run's error bounds it.
            bound = np.sqrt(2 * max(2, len(record.replicates))) * diagnosis.errors
            self._agreement.show(names, pair.first, pair.second, np.minimum(pair.error, bound), pair.labels)

        worst = int(diagnosis.errors.argmax())
        curves = running_curves(record, worst)
        # From zero: an axis that fitted the lines would make any gap between them look large.
        reach_probability(self._running_span, max((curve.y.max() for curve in curves), default=1))
        caption = markup("<b>{}</b> &emsp;{}", shorten(names[worst], 40), key(curves))
        self._running.draw(curves, _TOO_SOON, caption)


def _probe_summary(diagnosis: Diagnosis) -> str:
    peaks = diagnosis.peaks
    climbs = count(sum(peak.starts for peak in peaks), "start")
    if missed := sum(peak.is_missed for peak in peaks):
        return f"{climbs} led to {count(missed, 'peak')} that the run has missed."
    return f"{climbs} led to no peak that the run has missed. That is good evidence, but not proof."
