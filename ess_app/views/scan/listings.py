"""The two tables under the map."""

from ess_app.text.markup import Html, markup, short_label, table
from ess_app.text.scan_wording import VERDICTS, concerns_of, describe_window
from ess_app.views.clickable import link
from ess_app.views.scan.survey import ScanSurvey
from ess_core.scan.outcome import Outcome

MOST_HOTSPOTS, MOST_DOUBTS = 12, 4


def hotspot_table(survey: ScanSurvey) -> Html:
    units = survey.results.windows.units
    hotspots = survey.tally[survey.tally["is_hotspot"]].sort_values("traits", ascending=False, kind="stable")
    rows = [
        (
            link(describe_window(window, units), "window", key),
            short_label(window["lead"]),
            f"{window['traits']:,}",
        )
        for key, window in hotspots.iterrows()
    ]
    return _listing(
        ("Where", "Commonest lead", "Traits"), rows, "None stands out.", MOST_HOTSPOTS, numeric=(2,)
    )


def doubt_table(survey: ScanSurvey) -> Html:
    doubtful = [
        outcome for outcome in survey.outcomes if outcome.verdict != "converged" or concerns_of(outcome)
    ]
    rows = [
        (
            markup('<span class="line">{}</span>', link(short_label(outcome.name), "open", outcome.name)),
            markup('<span class="line">{}</span>', VERDICTS[outcome.verdict]),
            _why(outcome),
        )
        for outcome in sorted(doubtful, key=_urgency)
    ]
    return _listing(("Trait", "Search", "Why"), rows, "None.", MOST_DOUBTS)


def _urgency(outcome: Outcome) -> tuple[bool, ...]:
    """Failures come first, then signals in doubt, and then searches that did not converge."""
    has_caution = any(signal.caution for signal in outcome.signals)
    return not outcome.failed, not has_caution, outcome.verdict == "converged"


def _why(outcome: Outcome) -> str:
    kinds, doubtful = concerns_of(outcome), sum(bool(signal.caution) for signal in outcome.signals)
    said = [outcome.reason, f"Concerns: {', '.join(kinds)}." if kinds else ""]
    return " ".join(filter(None, [*said, f"Signals in doubt: {doubtful:,}." if doubtful else ""]))


def _listing(
    header: tuple[str, ...], rows: list, empty: str, most: int, numeric: tuple[int, ...] = ()
) -> Html:
    if not rows:
        return markup("<p>{}</p>", empty)
    rest = f"And {len(rows) - most:,} more." if len(rows) > most else ""
    return markup('{}<p class="hint">{}</p>', table(header, rows[:most], numeric), rest)
