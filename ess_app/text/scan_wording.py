"""A scan in words, the same on the page and in the terminal."""

from collections import Counter
from collections.abc import Sequence

import pandas as pd

from ess_app.text.formats import duration
from ess_core.data.map_units import MapUnits
from ess_core.data.marker_map import UNPLACED
from ess_core.scan.outcome import UNCHECKED, Outcome
from ess_core.scan.progress import ScanProgress
from ess_core.support.wording import chromosome_name, count

VERDICTS = {"converged": "converged", "run-longer": "too short", "stuck": "stuck", "failed": "failed"}


def describe_progress(progress: ScanProgress, noun: str) -> str:
    left = progress.seconds_left
    forecast = "" if left is None else f" About {duration(left)} left."
    return f"{progress.done:,} of {count(progress.total, noun)}. {progress.activity}.{forecast}"


def describe_verdicts(outcomes: Sequence[Outcome]) -> str:
    counts = Counter(outcome.verdict for outcome in outcomes)
    return ", ".join(f"{counts[verdict]:,} {words}" for verdict, words in VERDICTS.items() if counts[verdict])


def describe_signals(signals: pd.DataFrame) -> str:
    sound = signals[signals["caution"] == ""]
    credible, doubtful = sound[sound["strength"] == "credible"], len(signals) - len(sound)
    return (
        f"{count(len(credible), 'signal')} in {count(credible['trait'].nunique(), 'trait')}, "
        f"and {count(len(sound) - len(credible), 'weak signal')}"
        + (f" ({doubtful:,} more in doubt)" if doubtful else "")
    )


def concerns_of(outcome: Outcome) -> list[str]:
    """Their kinds."""
    return [] if outcome.concerns in ("", UNCHECKED) else outcome.concerns.split(" | ")


def describe_concerns(outcomes: Sequence[Outcome]) -> str:
    """Sum up the traits' concerns. It is empty if there are none."""
    kinds = Counter(kind for outcome in outcomes for kind in concerns_of(outcome))
    traits = count(sum(bool(concerns_of(outcome)) for outcome in outcomes), "trait")
    listed = ", ".join(f"{kind} {times:,}" for kind, times in kinds.most_common())
    return f"Concerns about the model or the data in {traits}: {listed}." if kinds else ""


def describe_window(window: pd.Series, units: MapUnits | None) -> str:
    """A row of `Windows.tally`. Without a map there are no units."""
    if units is None or window["chromosome"] == UNPLACED:
        return f"near {window['lead']}"
    return f"{chromosome_name(window['chromosome'])} at {units.stretch(window['start'], window['end'])}"
