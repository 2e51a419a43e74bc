"""See a run through in the terminal: progress, checkpoints, Ctrl-C, and the findings."""

import time
from pathlib import Path

from rich.table import Table

from ess_app.cli.out_folder import RunFolder
from ess_app.cli.terminal import err, out, printable, progress_bar, say, warn
from ess_app.text.command_line import changes_as_flags
from ess_app.text.formats import duration, probability
from ess_app.text.status import COMPILING, describe
from ess_app.text.verdicts import model_headline
from ess_core.data.base import Data
from ess_core.data.dataset import Dataset
from ess_core.diagnostics.remedies import Remedy
from ess_core.posterior.checks.concern import Concern
from ess_core.posterior.checks.review import Review
from ess_core.results.export import output_files
from ess_core.results.result import Result, posterior_of
from ess_core.results.summary import cautions_by_member
from ess_core.running.run import Run
from ess_core.support.errors import InputError
from ess_core.support.wording import shorten

TOP_PREDICTORS = 10
# Saving a large data set is slow, so checkpoints are at least this many times their own cost apart.
_SPACING = 10


def sample(run: Run, folder: RunFolder, checkpoint_seconds: float) -> Result:
    """Run to the end, with checkpoints, or until interrupted, when the `stop_reason` is "stopped"."""
    folder.output.check_free(output_files(run.dataset))
    try:
        run.resume()
        _follow(run, folder, checkpoint_seconds)
    except KeyboardInterrupt:
        run.stop()
        if run.progress().sweep == 0:
            raise
        run.wait()
    progress = run.progress()
    if progress.status == "failed":
        raise InputError(f"The run failed: {progress.error}")
    status = describe(progress, run.settings)
    say(f"{status.headline} ({status.detail}).")
    result = run.result()
    # A job scheduler may soon follow its signal with a kill, and a run still in burn-in has no results.
    if result.stop_reason == "stopped" or not result.record.kept:
        folder.checkpoint(result)
    return result


def _follow(run: Run, folder: RunFolder, checkpoint_seconds: float) -> None:
    due, explained = time.monotonic() + checkpoint_seconds, False
    with progress_bar() as show:
        while not run.wait(0.1):
            progress = run.progress()
            status = describe(progress, run.settings)
            if progress.status == "compiling" and not explained:
                err.print(COMPILING)
                explained = True
            show(status.share, status.headline if progress.sweep == 0 else status.detail)
            if progress.sweep and (started := time.monotonic()) >= due:
                folder.checkpoint(run.result())
                now = time.monotonic()
                due = now + max(checkpoint_seconds, _SPACING * (now - started))


def say_findings(result: Result, folder: Path) -> None:
    for notice in result.record.notices:
        warn(notice)
    say(f"\n{result.summary}\n")
    out.print(_top_table(result))
    verdict = result.diagnosis.verdict
    colour = None if verdict.status == "converged" else "yellow"
    say(f"\nVerdict on the search: {verdict.status}. {verdict.reason}", colour)
    if verdict.remedies and result.stop_reason != "stopped":
        say(_advice(verdict.remedies[0]))
    concerns = posterior_of(result).review.concerns
    say(f"{model_headline(concerns)}.", "yellow" if concerns else None)
    for concern in concerns:
        _say_concern(concern)
    say(f"Sampling took {duration(result.record.sampling_seconds)}. The results are in {folder}")


def say_forewarnings(dataset: Data) -> None:
    """What the response alone shows, while there is still time to stop and mend it."""
    if concerns := Review.before_run(dataset).concerns if isinstance(dataset, Dataset) else ():
        say("Before the run starts:", "yellow")
    for concern in concerns:
        _say_concern(concern)


def _say_concern(concern: Concern) -> None:
    say(f"  {concern.title} ({concern.kind}). {concern.message}")
    for remedy in concern.remedies:
        say(f"    {remedy.label}: {changes_as_flags(remedy.changes)}")


def _advice(remedy: Remedy) -> str:
    if remedy.continues_to is None:
        return f"What to try next: {remedy.label}."
    return f"To run on, repeat the command with --resume --sweeps {remedy.continues_to}"


def _top_table(result: Result) -> Table:
    table = Table("Predictor", box=None, padding=(0, 2, 0, 0))
    markers = result.dataset.marker_map
    if markers is not None:
        table.add_column("Chromosome")
    table.add_column("Probability", justify="right")
    doubtful = result.inclusion.index[list(cautions_by_member(posterior_of(result)))]
    for name, value in result.inclusion.nlargest(TOP_PREDICTORS).items():
        where = (
            []
            if markers is None
            else [result.dataset.account.chromosome_only.get(name) or markers.at[name, "chromosome"]]
        )
        cells = [*(printable(shorten(cell, 50)) for cell in (name, *where)), probability(value)]
        table.add_row(*cells, *(["in doubt"] if name in doubtful else []))
    return table
