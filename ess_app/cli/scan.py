"""`ess scan`: many traits over one set of predictors."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from ess_app.cli.data_options import DataOptions
from ess_app.cli.extras import ExtraOptions, figure_formats
from ess_app.cli.flags import OPTIONAL, SAMPLER, SCAN, WHOLE
from ess_app.cli.model_options import PriorOptions, SamplerOptions
from ess_app.cli.terminal import progress_bar
from ess_app.cli.worker_options import WorkerOptions
from ess_app.figures.catalogue import scan_figure
from ess_app.figures.formats import DEFAULT_WIDTH, Format, Width
from ess_app.text.command_line import split_names
from ess_core.data.files import InputFile
from ess_core.data.parsing.streams import open_stream
from ess_core.sampling.settings import Settings
from ess_core.scan.plan import ScanPlan
from ess_core.support.errors import InputError

if TYPE_CHECKING:
    from ess_core.scan.results import ScanResults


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
    genes: Annotated[Path | None, SCAN] = None,
    figures: Annotated[str | None, SCAN] = None,
    figure_width: Annotated[Width, SCAN] = DEFAULT_WIDTH,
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
        The traits to analyse, as A,B or A..B or 1-100. By default, all the numeric phenotypes.
    traits_file
        A text file of traits to analyse, one to a line.
    max_sweeps
        End a trait that is still not precise after this many sweeps.
    overwrite
        Replace the scan that the folder holds, instead of carrying on with it.
    genes
        An annotation in GFF3, GTF or BED, for genes.csv and to tell cis from trans.
    figures
        Write a figure of all the signals to the folder figures: svg, pdf, png, or several.
    figure_width
        One column of a journal (89 mm), or two (183 mm).
    """
    plan = ScanPlan(
        prior.prior(), sampler.settings(), data.options(predictors), max_sweeps, sampler.time_limit
    )
    where = workers.chosen()
    makers: dict[str, Callable[[ScanResults], bytes]] = {
        kind: partial(_figure, kind, figure_width) for kind in figure_formats(figures)
    }
    wanted = (*split_names(traits), *_listed(traits_file)) if traits or traits_file else None
    with progress_bar() as show:
        study = data.study(predictors, wanted[0] if wanted else None, show)
        annotation = ExtraOptions(genes=genes).annotation(show)

    from ess_app.cli.scanning import see_scan_through

    inputs = [*(Path(file.name) for file in study.inputs), *filter(None, [traits_file, genes])]
    see_scan_through(study, out.expanduser(), plan, wanted, where, overwrite, inputs, annotation, makers)


def _figure(kind: Format, width: Width, results: "ScanResults") -> bytes:
    return scan_figure(results).content(kind, width)


def _listed(path: Path | None) -> list[str]:
    if path is None:
        return []
    if not path.expanduser().stat().st_size:
        raise InputError(f"{path} names no trait. Put one on each line.")
    with open_stream(InputFile(str(path))) as stream:
        return [line.strip() for line in stream.lines() if line.strip()]
