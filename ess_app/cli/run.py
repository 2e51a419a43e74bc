"""`ess run`: one analysis, from files to a folder of results."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from ess_app.cli.data_options import DataOptions
from ess_app.cli.extras import ExtraOptions
from ess_app.cli.flags import OPTIONAL, OUTPUT, WHOLE
from ess_app.cli.model_options import PriorOptions, SamplerOptions
from ess_app.cli.terminal import progress_bar, say
from ess_app.cli.worker_options import WorkerOptions
from ess_core.support.errors import InputError, number_above
from ess_core.support.wording import count


def run(
    predictors: Path,
    /,
    *,
    response: str,
    out: Path,
    data: DataOptions = DataOptions(),
    prior: PriorOptions = PriorOptions(),
    sampler: SamplerOptions = SamplerOptions(),
    report: Annotated[bool, OUTPUT, OPTIONAL] = False,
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
        A file of predictors, such as genotypes. It may hold the response too.
    response
        The name of the response, or several as A,B,C to analyse them jointly.
    out
        The folder for the results.
    report
        Also write report.html, which takes a few seconds more.
    overwrite
        Replace the results that the folder holds.
    resume
        Carry on from the folder's run.ess, if it has one. Only --sweeps and --time-limit may differ.
    checkpoint_seconds
        Save run.ess this often during a long run.
    permutations
        Also run this many shuffles of the response, for a 5% threshold on inclusion probabilities.
    """
    chosen_prior, settings = prior.prior(), sampler.settings()
    number_above(checkpoint_seconds, "checkpoint_seconds", 0)
    where, out = workers.for_permutations(permutations), out.expanduser()

    from ess_app.cli.out_folder import SAVED_RUN, check_folder, write_missing_results
    from ess_app.cli.resuming import saved_run, was_filled_by_mean
    from ess_core.annotation.placing import place_genes

    check_folder(out, data.files(predictors), overwrite=overwrite, resume=resume)
    extras.check_folder(out)
    with progress_bar() as show:
        annotation = extras.annotation(show)
        dataset = data.load(predictors, response, show, annotation)
        if resume and data.impute is None and was_filled_by_mean(out / SAVED_RUN, dataset):
            dataset = replace(data, impute="mean").load(predictors, response, show, annotation)
        # An annotation that does not fit is refused before the run, and not after it.
        genes = None if annotation is None else place_genes(annotation, dataset.marker_map)
    say(f"{dataset.title}: {count(dataset.n, 'sample')} and {count(dataset.p, 'predictor')}", "bold")
    for note in dataset.notes:
        say(note)

    from ess_app.cli import batch
    from ess_core.running.run import Run

    result = saved_run(out / SAVED_RUN, dataset, chosen_prior, settings) if resume else None
    if result is None:
        batch.say_forewarnings(dataset)
        result = batch.sample(Run(dataset, chosen_prior, settings), out, checkpoint_seconds)
    elif result.stop_reason == "stopped":
        job = Run.from_result(result)
        say(f"Resuming from sweep {job.progress().sweep:,}.")
        result = batch.sample(job, out, checkpoint_seconds)
    else:
        say("This run has already finished.")
    if result.record.kept:
        write_missing_results(result, out, genes, report=report)
        batch.say_findings(result, out)
        extras.write(result, genes, out)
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

        see_permutations_through(result, permutations, out, where)
