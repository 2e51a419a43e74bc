"""The evidence for a verdict, as tables."""

import math

from ess_app.formats import number, probability
from ess_app.plots.style import GREEN, GREY, VERMILION
from ess_app.text import Html, table
from ess_app.views.mixing.cards import coloured
from ess_core.diagnostics.convergence import QUANTITIES
from ess_core.diagnostics.probe import Peak
from ess_core.diagnostics.verdict import FEWEST_SWEEPS, LARGEST_R_HAT, LEAST_N_EFF, Diagnosis

_PEAKS_SHOWN = 5
_PASSED, _FAILED, _MOOT = coloured("✓", GREEN), coloured("✗", VERMILION), coloured("–", GREY)


def checks_table(diagnosis: Diagnosis) -> Html:
    kept, tolerance, error = diagnosis.record.kept, diagnosis.settings.tolerance, diagnosis.errors.max()
    missed = sum(peak.is_missed for peak in diagnosis.peaks)
    rows = [
        (_mark(kept >= FEWEST_SWEEPS), "Sweeps after burn-in", f"{kept:,}", f"≥ {FEWEST_SWEEPS:,}"),
        (_mark(error < tolerance), "Largest Monte Carlo error", number(error), f"< {tolerance:g}"),
        (_mark(not missed), "Good models missed", str(missed), "0"),
    ]
    for name, label in QUANTITIES.items():
        r_hat, n_eff = diagnosis.convergence[name].r_hat, diagnosis.convergence[name].n_eff
        if math.isnan(n_eff):
            rows.append((_MOOT, f"R-hat and effective sample size of {label}", "no variation", ""))
            continue
        rows += [
            (_mark(not r_hat > LARGEST_R_HAT), f"R-hat of {label}", r_hat_text(r_hat), f"≤ {LARGEST_R_HAT}"),
            (
                _mark(n_eff >= LEAST_N_EFF),
                f"Effective sample size of {label}",
                f"{int(n_eff):,}",
                f"≥ {LEAST_N_EFF}",
            ),
        ]
    return table(["", "Check", "This run", "Aim"], rows, numeric=(2, 3))


def r_hat_text(value: float) -> str:
    return "–" if math.isnan(value) else "∞" if math.isinf(value) else f"{value:.3f}"


def peaks_table(diagnosis: Diagnosis) -> Html:
    own, *others = diagnosis.peaks
    shown = [own, *sorted(others, key=lambda peak: not peak.is_missed)][:_PEAKS_SHOWN]
    rows = [
        (
            diagnosis.names(peak.members) if peak.members else "The empty model",
            peak.starts,
            _odds(peak),
            *_finding(peak, peak is own),
        )
        for peak in shown
    ]
    if rest := [peak for peak in others if peak not in shown]:
        rows.append((f"{len(rest)} lesser peaks", sum(peak.starts for peak in rest), "", "", ""))
    return table(["Peak", "Starts", "Odds", "Due share", "In the run"], rows, numeric=range(1, 5))


def _mark(passed: bool) -> Html:
    return _PASSED if passed else _FAILED


def _odds(peak: Peak) -> str:
    return (
        "> 10⁶"
        if peak.log_odds > math.log(1e6)
        else "< 0.001"
        if peak.log_odds < -6.9
        else number(math.exp(peak.log_odds), 2)
    )


def _finding(peak: Peak, is_own: bool) -> tuple[str, object]:
    if is_own:
        return "", "its usual place"
    if peak.is_missed:
        return probability(peak.share), coloured("missed", VERMILION)
    return probability(peak.share), "covered" if peak.matters else "too small to matter"
