"""See a scan or permutations through in the terminal: progress, Ctrl-C, and the results."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from ess_app.cli.terminal import err, progress_bar, say, warn
from ess_app.text.formats import duration, number
from ess_app.text.scan_wording import (
    concerns_of,
    describe_concerns,
    describe_progress,
    describe_signals,
    describe_verdicts,
    describe_window,
)
from ess_core.annotation.genes import Annotation
from ess_core.data.study import Study
from ess_core.posterior.checks import relatedness
from ess_core.results.result import Result
from ess_core.scan.permutations import permute
from ess_core.scan.plan import ScanPlan, Workers
from ess_core.scan.progress import ScanProgress
from ess_core.scan.results import ScanResults
from ess_core.scan.scan import run_scan
from ess_core.support.errors import InputError
from ess_core.support.output.folder import OutputFolder
from ess_core.support.wording import count, some

MOST_LISTED = 5
_SECONDS_BETWEEN_LOG_LINES = 30


def see_scan_through(
    study: Study,
    folder: Path,
    plan: ScanPlan,
    traits: Sequence[str] | None,
    workers: Workers,
    overwrite: bool,
    inputs: Sequence[Path],
    annotation: Annotation | None,
    figures: Mapping[str, Callable[[ScanResults], bytes]],
) -> None:
    started = time.monotonic()

    def advice(progress: ScanProgress) -> str:
        # To repeat --overwrite would throw away the very work that is to be carried on.
        how = "without --overwrite" if overwrite and progress.has_result else "again"
        return f"run the same command {how}"

    with _following("trait", advice) as show:
        try:
            results = run_scan(
                study,
                folder,
                plan,
                traits=traits,
                annotation=annotation,
                figures=figures,
                workers=workers,
                overwrite=overwrite,
                inputs=inputs,
                show=show,
            )
        except InputError as error:
            if error.setting == "overwrite":
                raise InputError(f"{error} Or add --overwrite to replace what is there.") from None
            raise
    _say_findings(results)
    say(f"This took {duration(time.monotonic() - started)}. The results are in {folder}")
    if all(outcome.failed for outcome in results.outcomes):
        raise InputError("Every trait failed.")


def see_permutations_through(
    result: Result, permutations: int, folder: OutputFolder, workers: Workers
) -> None:
    with _following("permutation", lambda _: "run the same command with --resume") as show:
        test = permute(result, permutations, folder, workers, show)
    say(
        f"By {count(permutations, 'permutation')}, the {test.level:.0%} threshold for inclusion is "
        f"{test.threshold:.3f}. Above it: {some(test.passing.index, 10) or 'no predictor'} "
        f"(p = {number(test.p_value, 2)} for the highest)."
    )
    if any(concern["kind"] == relatedness.KIND for concern in result.concerns):
        warn("Shuffling ignores relatedness, so this threshold is too low. Add --kinship markers.")
    if unsure := int((test.runs["verdict"] != "converged").sum()):
        warn(f"{count(unsure, 'permutation')} did not converge, which makes the threshold less exact.")


@contextmanager
def _following(noun: str, advice: Callable[[ScanProgress], str]) -> Iterator[Callable[[ScanProgress], None]]:
    """A bar in a terminal; in a log, a line now and then."""
    logged_at, logged = 0.0, ""
    bar: Callable[[float, str], None] | None = None
    latest: ScanProgress | None = None

    def show(progress: ScanProgress) -> None:
        nonlocal logged_at, logged, bar, latest
        latest = progress
        if bar is None:
            before = f", of which {progress.done_before:,} finished earlier" if progress.done_before else ""
            say(f"{count(progress.total, noun)}{before}", "bold")
            for note in progress.notes:
                say(note)
            bar = stack.enter_context(progress_bar())  # only now, or the first line would land on it
        elif not err.is_terminal and (
            progress.activity != logged or time.monotonic() > logged_at + _SECONDS_BETWEEN_LOG_LINES
        ):
            logged_at, logged = time.monotonic(), progress.activity
            err.print(describe_progress(progress, noun))
        bar(progress.done / progress.total, describe_progress(progress, noun))

    try:
        with ExitStack() as stack:
            yield show
    except KeyboardInterrupt:
        if latest is not None:
            say(f"Stopped. Every finished {noun} is saved. To carry on, {advice(latest)}.")
        raise


def _say_findings(results: ScanResults) -> None:
    outcomes, signals = results.outcomes, results.signals
    say(f"{describe_verdicts(outcomes)}. Found {describe_signals(signals)}.")
    kinds = signals["cis_or_trans"][(signals["strength"] == "credible") & (signals["caution"] == "")]
    if (kinds != "").any():
        say(f"Signals by place: {(kinds == 'cis').sum():,} cis and {(kinds == 'trans').sum():,} trans.")
    for doubt in () if results.placed_genes is None else results.placed_genes.warnings:
        warn(doubt)
    for _, window in results.hotspots.head(MOST_LISTED).iterrows():
        say(f"Hotspot: {window['traits']:,} traits, {describe_window(window, results.windows.units)}")
    failures = [outcome for outcome in outcomes if outcome.failed]
    for outcome in failures[:MOST_LISTED]:
        warn(f"{outcome.name} failed. {outcome.reason}")
    if len(failures) > MOST_LISTED:
        warn(f"{len(failures) - MOST_LISTED:,} more failed. traits.csv gives the reasons.")
    if unsure := [outcome.name for outcome in outcomes if outcome.verdict in ("run-longer", "stuck")]:
        warn(f"Not converged: {some(unsure)}. traits.csv gives the reasons.")
    if concerns := describe_concerns(outcomes):
        warn(f"{concerns} traits.csv lists them, and signals.csv has the cautions.")
    if any(relatedness.KIND in concerns_of(outcome) for outcome in outcomes):
        say("To see which signals survive relatedness, scan into another folder with --kinship markers.")
    if timed := [outcome.name for outcome in outcomes if outcome.stop_reason == "time-limit"]:
        warn(f"The time limit ended {some(timed)}, so another machine would give other numbers for them.")
