"""`ess run`: one analysis, from files to a folder of results."""

from pathlib import Path
from typing import Annotated

from cyclopts import Group, Parameter

from ess_app.cli.data_options import DataOptions
from ess_app.cli.model_options import PriorOptions, SamplerOptions
from ess_app.cli.terminal import progress_bar, say
from ess_app.cli.worker_options import WorkerOptions
from ess_core.data.wording import count
from ess_core.errors import number_above

_OUTPUT = Parameter(group=Group("Output"), negative="")
_SWITCH = Parameter(show_default=False)


def run(
    predictors: Path,
    /,
    *,
    response: str,
    out: Path,
    data: DataOptions = DataOptions(),
    prior: PriorOptions = PriorOptions(),
    sampler: SamplerOptions = SamplerOptions(),
    report: Annotated[bool, _OUTPUT, _SWITCH] = False,
    overwrite: Annotated[bool, _OUTPUT, _SWITCH] = False,
    resume: Annotated[bool, _OUTPUT, _SWITCH] = False,
    checkpoint_seconds: Annotated[float, _OUTPUT] = 60.0,
    permutations: Annotated[int | None, _OUTPUT] = None,
    workers: WorkerOptions = WorkerOptions(),
) -> None:
    """Analyse one response, and write the results to a folder.

    Parameters
    ----------
    predictors
        A file of predictors, such as genotypes. It may hold the response too.
    response
        The name of the response.
    out
        The folder for the results.
    report
        Also write report.html, which takes a few seconds more.
    overwrite
        Replace the results that the folder holds.
    resume
        Carry on from the folder's run.ess, if it has one. The data and settings must be the same.
    checkpoint_seconds
        Save run.ess this often during a long run.
    permutations
        Also run this many shuffles of the response, for a 5% threshold on inclusion probabilities.
    """
    from ess_app.cli.out_folder import check_folder, saved_run

    chosen_prior, settings = prior.prior(), sampler.settings()
    number_above(checkpoint_seconds, "checkpoint_seconds", 0)
    where = workers.for_permutations(permutations)
    check_folder(out, overwrite=overwrite, resume=resume)
    with progress_bar() as show:
        dataset = data.load(predictors, response, show)
    say(f"{dataset.response_name}: {count(dataset.n, 'sample')} and {count(dataset.p, 'predictor')}", "bold")
    for note in dataset.notes:
        say(note)

    from ess_app.cli import batch
    from ess_core.sampling.run import Run

    saved = saved_run(out, dataset, chosen_prior, settings) if resume else None
    job = Run(dataset, chosen_prior, settings) if saved is None else Run.from_result(saved)
    if saved is not None:
        say(f"Resuming from sweep {job.progress().sweep:,}.")
    result = batch.sample(job, out, checkpoint_seconds)
    batch.save(result, out)
    if result.record.kept:
        batch.write_results(result, out, report=report)
    if result.stop_reason == "stopped":
        say("The work so far is saved. To carry on, run the same command with --resume.")
        raise KeyboardInterrupt
    if permutations and result.record.kept:
        from ess_app.cli.scanning import see_permutations_through

        see_permutations_through(result, permutations, out, where)
