"""`ess scan`: many traits over one set of predictors."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from ess_app.cli.data_options import DataOptions
from ess_app.cli.flags import OPTIONAL, SAMPLER, SCAN, WHOLE
from ess_app.cli.model_options import PriorOptions, SamplerOptions
from ess_app.cli.terminal import progress_bar
from ess_app.cli.worker_options import WorkerOptions
from ess_app.text.command_line import split_names
from ess_core.data.files import InputFile
from ess_core.data.parsing.streams import open_stream
from ess_core.sampling.settings import Settings
from ess_core.scan.plan import ScanPlan
from ess_core.support.errors import InputError


@Parameter(name="*")
@dataclass(frozen=True, kw_only=True)
class ScanSamplerOptions(SamplerOptions):
    """How to sample each trait.

    Parameters
    ----------
    replicates
        Independent repeats of each trait, pooled.
    seed
        With a trait's name, this decides its result.
    time_limit
        Also end a trait after this many seconds. Its result then depends on the machine.
    """

    time_limit: Annotated[float | None, SAMPLER] = ScanPlan.time_limit  # type: ignore[assignment]

    def settings(self) -> Settings:
        return SamplerOptions.settings(replace(self, time_limit=Settings.time_limit))


def scan(
    predictors: Path,
    /,
    *,
    out: Path,
    traits: Annotated[tuple[str, ...], SCAN, OPTIONAL] = (),
    traits_file: Annotated[Path | None, SCAN] = None,
    max_sweeps: Annotated[int, SCAN, WHOLE] = ScanPlan.max_sweeps,
    overwrite: Annotated[bool, SCAN, OPTIONAL] = False,
    workers: WorkerOptions = WorkerOptions(),
    data: DataOptions = DataOptions(),
    prior: PriorOptions = PriorOptions(),
    sampler: ScanSamplerOptions = ScanSamplerOptions(),
) -> None:
    """Analyse many traits, each until precise. The same command again carries on where it stopped.

    Parameters
    ----------
    predictors
        A file of predictors, such as genotypes.
    out
        The folder for the results.
    traits
        The traits to analyse, as A,B. By default, all the numeric phenotypes.
    traits_file
        A text file of traits to analyse, one to a line.
    max_sweeps
        End a trait that is still not precise after this many sweeps.
    overwrite
        Replace the scan that the folder holds, instead of carrying on with it.
    """
    plan = ScanPlan(
        prior.prior(), sampler.settings(), data.options(predictors), max_sweeps, sampler.time_limit
    )
    where = workers.chosen()
    wanted = (*split_names(traits), *_listed(traits_file)) if traits or traits_file else None
    with progress_bar() as show:
        study = data.study(predictors, wanted[0] if wanted else None, show)

    from ess_app.cli.scanning import see_scan_through

    inputs = [*(Path(file.name) for file in study.inputs), *filter(None, [traits_file])]
    see_scan_through(study, out.expanduser(), plan, wanted, where, overwrite, inputs)


def _listed(path: Path | None) -> list[str]:
    if path is None:
        return []
    if not path.expanduser().stat().st_size:
        raise InputError(f"{path} names no trait. Put one on each line.")
    with open_stream(InputFile(str(path))) as stream:
        return [line.strip() for line in stream.lines() if line.strip()]
