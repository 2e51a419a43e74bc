"""A scan in words, the same on the page and in the terminal."""

from collections import Counter
from collections.abc import Sequence

import pandas as pd

from ess_app.text.formats import duration, number
from ess_core.scan.outcome import Outcome
from ess_core.scan.progress import ScanProgress
from ess_core.support.wording import count

VERDICTS = {"converged": "converged", "run-longer": "too short", "stuck": "stuck", "failed": "failed"}


def describe_progress(progress: ScanProgress, noun: str) -> str:
    left = progress.seconds_left
    forecast = "" if left is None else f" About {duration(left)} left."
    return f"{progress.done:,} of {count(progress.total, noun)}. {progress.activity}.{forecast}"


def describe_verdicts(outcomes: Sequence[Outcome]) -> str:
    counts = Counter(outcome.verdict for outcome in outcomes)
    return ", ".join(f"{counts[verdict]:,} {words}" for verdict, words in VERDICTS.items() if counts[verdict])


def describe_signals(signals: pd.DataFrame) -> str:
    credible = signals[signals["strength"] == "credible"]
    return (
        f"{count(len(credible), 'credible set')} in {count(credible['trait'].nunique(), 'trait')}, "
        f"and {count(len(signals) - len(credible), 'weak signal')}"
    )


def describe_window(window: pd.Series) -> str:
    """A row of `Windows.tally`."""
    if "chromosome" not in window:
        return f"near {window['lead']}"
    ends = dict.fromkeys(number(window[end], 4) for end in ("start", "end"))
    return f"chromosome {window['chromosome']} at {' to '.join(ends)}"
