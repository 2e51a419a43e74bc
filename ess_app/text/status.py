"""Where a run stands, in words."""

from dataclasses import dataclass

from ess_app.text.formats import duration, number
from ess_core.sampling.records import RunProgress
from ess_core.sampling.settings import Settings
from ess_core.support.wording import chromosome_name, count, shorten

COMPILING = "The sampler is being compiled, once for this install."
_ENDINGS = {
    "sweeps": "Finished",
    "precise": "Finished: the probabilities are precise",
    "time-limit": "Stopped at the time limit",
    "stuck": "Stopped: the search seems to be stuck",
    "stopped": "Stopped",
}


@dataclass(frozen=True)
class StatusLine:
    """Where some work stands. `share` is how much is done, from 0 to 1, or None if that is not known."""

    headline: str
    detail: str = ""
    share: float | None = 0.0


def describe(progress: RunProgress, settings: Settings) -> StatusLine:
    line, stage = _of_one_search(progress, settings), progress.stage
    if stage is None or progress.status not in ("running", "paused", "stopped"):
        return line
    name = f"{chromosome_name(shorten(stage.chromosome, 20))} ({stage.finished + 1} of {stage.total})"
    headline = f"Searching {name}" if progress.status == "running" else f"{progress.status.title()} on {name}"
    return StatusLine(headline, line.detail, (stage.finished + (line.share or 0)) / stage.total)


def _of_one_search(progress: RunProgress, settings: Settings) -> StatusLine:
    if progress.status == "choosing":
        return StatusLine("Choosing the model", "A quick look at the data comes before the search.", None)
    if progress.status == "compiling":
        return StatusLine("Getting ready", f"{COMPILING} The run then starts by itself.", None)
    if progress.status == "failed":
        return StatusLine("The run failed", f"after {count(progress.sweep, 'sweep')}")
    kept = max(0, progress.sweep - progress.burn_in)
    share = min(1.0, progress.sweep / progress.total) if progress.total else None
    facts = [_sweeps_done(progress, settings, kept)]
    if progress.status == "running":
        facts.append(f"{number(progress.sweeps_per_second)} a second")
    # The error is that of the last check. A run that has gone on since and then come to rest is judged
    # afresh, and its verdict must not stand beside an older figure.
    is_current = progress.status == "running" or progress.stop_reason == "precise"
    if (error := progress.largest_error) is not None and is_current and settings.sweeps is None:
        facts.append("largest error <0.001" if error < 0.001 else f"largest error ±{number(error, 2)}")
    if progress.status == "running":
        if progress.seconds_left is not None:
            facts.append(f"{duration(progress.seconds_left)} left")
        goal = "Sampling" if settings.sweeps else "Sampling until the probabilities are precise"
        return StatusLine(
            goal if kept else "Burn-in: finding good models and tuning", " · ".join(facts), share
        )
    if progress.status == "paused":
        return StatusLine("Paused", " · ".join(facts), share or 0.0)
    ending = _ENDINGS[progress.stop_reason or "stopped"]
    if not kept:
        ending += " during burn-in, so the probabilities are only provisional"
    return StatusLine(ending, " · ".join(facts), 1.0 if progress.status == "finished" else share or 0.0)


def _sweeps_done(progress: RunProgress, settings: Settings, kept: int) -> str:
    if not kept:
        return count(progress.sweep, "sweep")
    if progress.total and settings.sweeps and progress.sweep < progress.total:
        return f"{kept:,} of {count(progress.total - progress.burn_in, 'sweep')}"
    return f"{count(kept, 'sweep')} after a burn-in of {progress.burn_in:,}"
