"""Run a scan into its folder, or carry on with the one that is there."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ess_core.data.study import Study
from ess_core.sampling.problem import Problem
from ess_core.scan.folder import DATA, JOURNAL, MANIFEST, SCAN_FILES, locked, write_study
from ess_core.scan.journal import OutcomeJournal
from ess_core.scan.manifest import Manifest
from ess_core.scan.outcome import Outcome
from ess_core.scan.plan import ScanPlan, Workers
from ess_core.scan.progress import ScanProgress
from ess_core.scan.results import ScanResults
from ess_core.scan.traits import choose_traits, grouped_by_samples
from ess_core.scan.work import Supervisor, TraitWork
from ess_core.scan.workers.dispatch import dispatch, typical_problem
from ess_core.support.atomic import remove_partial_files
from ess_core.support.errors import InputError
from ess_core.support.wording import count

_LEAST_SECONDS_BETWEEN_TABLES = 1.0
_SHARE_OF_TIME_FOR_TABLES = 0.01


def run_scan(
    study: Study,
    folder: Path,
    plan: ScanPlan,
    *,
    traits: Sequence[str] | None = None,
    workers: Workers = Workers(),  # noqa: B008 (frozen)
    overwrite: bool = False,
    show: Callable[[ScanProgress], object] = lambda progress: None,
    should_stop: Callable[[], bool] = lambda: False,
) -> ScanResults:
    """Analyse each trait that the folder lacks. However this ends, all that has finished is kept.

    Raises:
        InputError: If the settings suit no trait, or the folder is busy or holds a different scan.
    """
    names, options = choose_traits(study, plan.options, traits)
    if options.impute is None and not overwrite and (folder / MANIFEST).exists():
        options = replace(options, impute=Manifest.read(folder / MANIFEST).plan.options.impute)
    work = TraitWork(replace(plan, options=options), study)
    typical = typical_problem(work, names)
    with locked(folder):
        results = _prepare(folder, study, Manifest.of(study, work.plan, names), overwrite)
        with results.journal.appending() as append:
            waiting = grouped_by_samples(study, [n for n in names if not results.journal.is_finished(n)])
            progress = ScanProgress(len(names), len(names) - len(waiting), show, _notes(typical))
            tables = _Tables(results)

            def receive(outcome: Outcome) -> None:
                append(outcome)
                tables.write_if_due()
                progress.count_one()

            try:
                supervisor = Supervisor(receive, progress.report, should_stop)
                dispatch(work, waiting, supervisor, workers, typical, results.journal.path)
            finally:
                results.journal.catch_up()
                results.write_tables()
    return results


def _notes(typical: Problem | None) -> tuple[str, ...]:
    if typical is None:
        return ()
    dataset = typical.dataset
    size = f"{count(dataset.n, 'sample')} and {count(dataset.p, 'predictor')}"
    return (f"{dataset.response_name}, for one, has {size}.", *dataset.notes)


def _prepare(folder: Path, study: Study, manifest: Manifest, overwrite: bool) -> ScanResults:
    found = [name for name in SCAN_FILES if (folder / name).exists()]
    if found and MANIFEST not in found:  # even if asked to overwrite: traits.csv may well be the user's input
        raise InputError(
            f"{folder} already holds {found[0]}, which is not part of a scan. Choose another folder.",
            "folder",
        )
    if overwrite:
        for name in found:
            (folder / name).unlink()
    journal = OutcomeJournal(folder / JOURNAL)
    journal.catch_up()
    if found and not overwrite:
        earlier = Manifest.read(folder / MANIFEST)
        try:
            manifest = manifest.continuing(earlier, study, list(filter(journal.is_finished, earlier.traits)))
        except InputError as error:
            raise InputError(
                f"{folder} holds a scan with {error}. Choose another folder.", "overwrite"
            ) from None
    remove_partial_files(folder)
    manifest.write(folder / MANIFEST)
    write_study(study, folder / DATA)
    return ScanResults(folder, manifest, journal, study)


class _Tables:
    """Keeps the CSV files close behind the journal, at a bounded share of the time."""

    def __init__(self, results: ScanResults) -> None:
        self._results = results
        self._due = 0.0

    def write_if_due(self) -> None:
        if (started := time.monotonic()) >= self._due:
            with suppress(InputError):  # Windows cannot replace a file that is open in a spreadsheet
                self._results.write_tables()
            pause = (time.monotonic() - started) / _SHARE_OF_TIME_FOR_TABLES
            self._due = started + max(_LEAST_SECONDS_BETWEEN_TABLES, pause)
