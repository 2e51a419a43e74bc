"""The evidence for a verdict, as tables."""

import math

from ess_app.plots.style import GREEN, VERMILION
from ess_app.text.formats import number
from ess_app.text.markup import Html, markup, table
from ess_app.views.mixing.cards import coloured
from ess_core.diagnostics.convergence import LARGEST_R_HAT, LEAST_N_EFF, QUANTITIES, Convergence
from ess_core.diagnostics.probe.peaks import Peak
from ess_core.diagnostics.verdict import FEWEST_SWEEPS, Diagnosis
from ess_core.support.wording import percent

_PEAKS_SHOWN = 5


def checks_table(diagnosis: Diagnosis) -> Html:
    kept, tolerance, error = diagnosis.record.kept, diagnosis.settings.tolerance, diagnosis.errors.max()
    missed, pair = sum(peak.is_missed for peak in diagnosis.peaks), diagnosis.rivals
    disputed = _marked(f"{pair.disputed.sum():,}", pair.disputed.any()) if pair else "–"
    is_stuck = diagnosis.verdict.status == "stuck"  # Its error is small because it does not move.
    precision = "unknown" if is_stuck else _marked(error_text(error), error >= tolerance)
    rows = [
        ("Sweeps after burn-in", f"≥ {FEWEST_SWEEPS:,}", _marked(f"{kept:,}", kept < FEWEST_SWEEPS)),
        (f"Predictors that the {diagnosis.parts} dispute", "0", disputed),
        ("Peaks missed", "0", _marked(str(missed), missed > 0)),
        ("Largest Monte Carlo error", f"< {tolerance:g}", precision),
    ]
    return table(["Check", "Aim", "This run"], rows, numeric=(1, 2))


def convergence_table(diagnosis: Diagnosis) -> Html:
    rows = [(QUANTITIES[name], *_measures(measured)) for name, measured in diagnosis.convergence.items()]
    header = ["Draws of", f"R-hat ≤ {LARGEST_R_HAT}", f"Effective sample size ≥ {LEAST_N_EFF}"]
    return table(header, rows, numeric=(1, 2))


def peaks_table(diagnosis: Diagnosis) -> Html:
    own, *others = diagnosis.peaks
    shown = [own, *sorted(others, key=lambda peak: not peak.is_missed)][:_PEAKS_SHOWN]
    rows = [
        (
            diagnosis.names(peak.members),
            peak.starts,
            _height(peak),
            *(("", "the run’s own") if peak is own else (percent(peak.share), _finding(peak))),
        )
        for peak in shown
    ]
    if rest := [peak for peak in others if peak not in shown]:
        rows.append((f"and {len(rest)} more", sum(peak.starts for peak in rest), "", "", ""))
    return table(["Peak", "Starts", "Height", "Share", "Finding"], rows, numeric=range(1, 5))


def error_text(value: float) -> str:
    return "<0.0001" if value < 0.0001 else f"{value:.4f}"


def r_hat_text(value: float) -> str:
    return "–" if math.isnan(value) else "∞" if math.isinf(value) else f"{value:.3f}"


def _measures(measured: Convergence) -> tuple[str, str]:
    if math.isnan(measured.n_eff):
        return "", "no variation to judge"
    return (
        _marked(r_hat_text(measured.r_hat), measured.is_uneven),
        _marked(f"{int(measured.n_eff):,}", measured.is_scant),
    )


def _marked(figure: str, failed: object) -> Html:
    if failed:
        return markup("<b>{}</b>&ensp;{}", figure, coloured("✗", VERMILION))
    return markup("{}&ensp;{}", figure, coloured("✓", GREEN))


def _height(peak: Peak) -> str:
    if abs(peak.log_odds) > math.log(1000):
        return ">1,000" if peak.log_odds > 0 else "<0.001"
    return number(math.exp(peak.log_odds), 2)


def _finding(peak: Peak) -> str:
    if peak.is_missed:
        return _marked("missed", failed=True)
    return "not missed" if peak.matters else "negligible"
