"""`ess run`: one analysis, from files to a folder of results."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from ess_app.cli.data_options import DataOptions
from ess_app.cli.extras import ExtraOptions
from ess_app.cli.flags import OPTIONAL, OUTPUT, WHOLE
from ess_app.cli.model_options import PriorOptions, SamplerOptions
from ess_app.cli.summary_options import SummaryOptions
from ess_app.cli.terminal import progress_bar, say
from ess_app.cli.worker_options import WorkerOptions
from ess_app.text.file_names import SAVED_RUN
from ess_core.support.errors import InputError, number_above
from ess_core.support.wording import count

if TYPE_CHECKING:
    from ess_core.annotation.placing import PlacedGenes
    from ess_core.data.base import Data


def run(
    predictors: Path,
    /,
    *,
    response: str | None = None,
    out: Path,
    data: DataOptions = DataOptions(),
    summaries: SummaryOptions = SummaryOptions(),
    prior: PriorOptions = PriorOptions(),
    sampler: SamplerOptions = SamplerOptions(),
    extras: ExtraOptions = ExtraOptions(),
    overwrite: Annotated[bool, OUTPUT, OPTIONAL] = False,
    resume: Annotated[bool, OUTPUT, OPTIONAL] = False,
    checkpoint_seconds: Annotated[float, OUTPUT] = 60.0,
    permutations: Annotated[int | None, OUTPUT, WHOLE] = None,
    workers: WorkerOptions = WorkerOptions(),
) -> None:
    """Analyse one response, or several jointly, and write the results to a folder.

    Parameters
    ----------
    predictors
        A file of predictors, such as genotypes. It may hold the response too. With --ld, summary statistics.
    response
        The name of the response, or several as A,B,C to analyse them jointly. Optional with --ld.
    out
        The folder for the results.
    overwrite
        Replace the results that the folder holds.
    resume
        Carry on from the folder's run.ess, if it has one. Only --sweeps and --time-limit may differ.
    checkpoint_seconds
        Save run.ess this often during a long run.
    permutations
        Also run this many shuffles of the response, for a 5% threshold on inclusion probabilities.
    """
    summaries.check(response, permutations)
    chosen_prior, settings = prior.prior(), sampler.settings()
    number_above(checkpoint_seconds, "checkpoint_seconds", 0)
    where = workers.for_permutations(permutations)

    from ess_app.cli.out_folder import RunFolder
    from ess_app.cli.resuming import saved_run
    from ess_core.results.export import OUTPUT_FILES, SUMMARY
    from ess_core.scan.folder import PERMUTATIONS

    inputs = [
        *(Path(file.name) for file in data.files(predictors)),
        *summaries.ld,
        *filter(None, [extras.genes]),
    ]
    with RunFolder.open(out.expanduser(), inputs, overwrite=overwrite, resume=resume) as folder:
        saved = folder.saved_runs() if resume else []
        # What would stop the results from being written is refused now, and not after a long run.
        folder.output.check_free(() if saved else OUTPUT_FILES)
        folder.output.check_free((PERMUTATIONS, SUMMARY) if permutations else ())
        extras.check_folder(folder.output)
        dataset, genes = _load(predictors, response, data, summaries, extras, saved)

        from ess_app.cli import batch
        from ess_core.running.run import Run

        found = saved_run(saved, dataset, chosen_prior, settings)
        is_in_place = False
        if found is None:
            if settings.model == "plain":
                batch.say_forewarnings(dataset)
            result = batch.sample(Run(dataset, chosen_prior, settings), folder, checkpoint_seconds)
        elif found.result.stop_reason == "stopped":
            job = Run.from_result(found.result)
            say(f"Resuming from sweep {job.progress().sweep:,}.")
            result = batch.sample(job, folder, checkpoint_seconds)
        else:
            say("This run has already finished.")
            result, is_in_place = found.result, found.path.name == SAVED_RUN
        if result.record.kept:
            if is_in_place:
                folder.complete_results(result, extras.files(result, genes))
            else:
                with folder.safeguarding(result):
                    folder.replace_results(result, extras.files(result, genes))
            batch.say_findings(result, folder.path)
            extras.say_written(result, genes, folder.path)
            folder.say_excel_copies()
        if result.stop_reason == "stopped":
            say("The work so far is saved. To carry on, run the same command with --resume.")
            raise KeyboardInterrupt
        if not result.record.kept:
            raise InputError(
                "The time limit ran out during burn-in, so there are no results yet. "
                "To carry on, repeat the command with --resume and a higher --time-limit."
            )
        if permutations:
            from ess_app.cli.scanning import see_permutations_through

            see_permutations_through(result, permutations, folder.output, where)


def _load(
    predictors: Path,
    response: str | None,
    data: DataOptions,
    summaries: SummaryOptions,
    extras: ExtraOptions,
    saved: list[Path],
) -> tuple["Data", "PlacedGenes | None"]:
    """Read the data and any annotation, and say what was found."""
    from ess_app.cli.resuming import was_filled_by_mean
    from ess_core.annotation.placing import place_genes

    with progress_bar() as show:
        annotation = extras.annotation(show)
        if response is None or summaries.ld:
            dataset = summaries.load(predictors, response, data, show, annotation)
        else:
            dataset = data.load(predictors, response, show, annotation)
            if saved and data.impute is None and was_filled_by_mean(saved[0], dataset):
                dataset = replace(data, impute="mean").load(predictors, response, show, annotation)
        # An annotation that does not fit is refused before the run, and not after it.
        genes = None if annotation is None else place_genes(annotation, dataset.marker_map)
    say(f"{dataset.title}: {count(dataset.n, 'sample')} and {count(dataset.p, 'predictor')}", "bold")
    for note in dataset.notes:
        say(note)
    return dataset, genes
