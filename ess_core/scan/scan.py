"""Run a scan into its folder, or carry on with the one that is there."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ess_core.annotation.genes import Annotation
from ess_core.data.study import Study
from ess_core.sampling.problem import Problem
from ess_core.scan.folder import EXTRA_FILES, FIGURE, GENES, JOURNAL
from ess_core.scan.outcome import Outcome
from ess_core.scan.plan import ScanPlan, Workers
from ess_core.scan.progress import ScanProgress
from ess_core.scan.recorder import ScanRecorder, scan_to_continue
from ess_core.scan.results import ScanResults
from ess_core.scan.traits import choose_traits, grouped_by_samples
from ess_core.scan.withholding import without_excluded
from ess_core.scan.work import Supervisor, TraitWork
from ess_core.scan.workers.dispatch import dispatch, typical_problem
from ess_core.support.output.folder import OutputFolder
from ess_core.support.spreadsheet import to_csv
from ess_core.support.wording import count


def run_scan(
    study: Study,
    folder: Path,
    plan: ScanPlan,
    *,
    traits: Sequence[str] | None = None,
    annotation: Annotation | None = None,
    figures: Mapping[str, Callable[[ScanResults], bytes]] | None = None,
    workers: Workers = Workers(),  # noqa: B008 (frozen)
    overwrite: bool = False,
    inputs: Sequence[Path] = (),
    show: Callable[[ScanProgress], object] = lambda progress: None,
    should_stop: Callable[[], bool] = lambda: False,
) -> ScanResults:
    """Analyse each trait that the folder lacks. However this ends, all that has finished is kept.

    With `overwrite`, the folder's scan stays until the first trait of this one has a result. The `inputs`
    are files that must not be replaced. With an `annotation` there is a table of genes too, and `figures`
    says how to make the scan's figure in each format that is wanted.

    Raises:
        InputError: If the settings suit no trait, or the folder is busy or holds a different scan.
    """
    names, options = choose_traits(study, plan.options, traits)
    with OutputFolder.open(folder, inputs) as output:
        earlier = scan_to_continue(output, overwrite=overwrite)
        extras = {FIGURE.format(kind): make for kind, make in (figures or {}).items()}
        if annotation is not None:
            extras[GENES] = lambda results: to_csv(results.genes)
        output.check_free(extras)
        if options.impute is None and earlier is not None:
            options = replace(options, impute=earlier.plan.options.impute)
        if earlier is not None and earlier.plan.settings.model == "plain":  # A scan goes on as it began.
            plan = replace(plan, settings=replace(plan.settings, model="plain"))
            if study.kinship is None and {options.kinship, earlier.plan.options.kinship} <= {None, "none"}:
                options = replace(options, kinship=earlier.plan.options.kinship)  # They then mean the same.
        covered = [*(earlier.traits if earlier else ()), *names]
        work = TraitWork(replace(plan, options=options), without_excluded(study, options, covered))
        typical = typical_problem(work, names)
        recorder = ScanRecorder(output, study, work, covered, earlier, annotation)
        waiting = grouped_by_samples(study, [name for name in names if not recorder.is_finished(name)])
        if waiting and earlier is not None:  # They would no longer be of the whole scan.
            output.update({}, remove=EXTRA_FILES)
        notes = (*recorder.stale_note(), *_notes(typical))
        progress = ScanProgress(len(names), len(names) - len(waiting), show, notes)

        def receive(outcome: Outcome) -> None:
            recorder.add(outcome)
            progress.has_result |= not outcome.failed
            progress.count_one()

        try:
            supervisor = Supervisor(receive, progress.report, should_stop)
            dispatch(work, waiting, supervisor, workers, typical, folder / JOURNAL)
        finally:
            recorder.write_tables()
        results = recorder.results()
        if extras:
            output.update({name: make(results) for name, make in extras.items()})
        return results


def _notes(typical: Problem | None) -> tuple[str, ...]:
    if typical is None:
        return ()
    dataset = typical.dataset
    size = f"{count(dataset.n, 'sample')} and {count(dataset.p, 'predictor')}"
    return (f"{dataset.response_name}, for one, has {size}.", *dataset.notes)
