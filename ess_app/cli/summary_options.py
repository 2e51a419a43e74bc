"""The flags of `ess run` for summary statistics. Light to import, for `ess --help`."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from ess_app.cli.data_options import DataOptions, dataset_favouring
from ess_app.cli.flags import OPTIONAL, SUMMARIES, WHOLE
from ess_app.text.command_line import flag, split_names
from ess_core.data.files import InputFile, ReportProgress
from ess_core.data.options import SUMMARY_OPTIONS
from ess_core.support.errors import InputError

if TYPE_CHECKING:
    from ess_core.annotation.genes import Annotation
    from ess_core.data.base import Data


@Parameter(name="*")
@dataclass(frozen=True, kw_only=True)
class SummaryOptions:
    """Where the LD of summary statistics comes from.

    Parameters
    ----------
    ld
        The genotypes of a reference panel, or a matrix of correlations.
    in_sample
        The LD is from the study's own samples, and so is exact.
    panel_size
        How many other samples a matrix is from. By default 500.
    n
        The number of samples in the study, if its file does not say.
    columns
        Name the columns that are not detected, as in variant=ID,beta=EFFECT,se=ERROR,effect_allele=A2.
    """

    ld: Annotated[tuple[Path, ...], SUMMARIES, OPTIONAL] = ()
    in_sample: Annotated[bool, SUMMARIES, OPTIONAL] = False
    panel_size: Annotated[int | None, SUMMARIES, WHOLE] = None
    n: Annotated[float | None, SUMMARIES] = None
    columns: Annotated[tuple[str, ...], SUMMARIES, OPTIONAL] = ()

    def check(self, response: str | None, permutations: int | None) -> None:
        """Refuse flags that do not go together."""
        if self.ld:
            if permutations:
                raise InputError("Summary statistics have no samples to shuffle. Leave --permutations out.")
            return
        for name in (name for name in SUMMARY_OPTIONS if getattr(self, name)):
            raise InputError(f"{flag(name)} is for summary statistics, which need --ld.")
        if response is None:
            raise InputError("Name the response with --response. For summary statistics, give --ld instead.")

    def load(
        self,
        statistics: Path,
        response: str | None,
        data: DataOptions,
        progress: ReportProgress,
        annotation: "Annotation | None",
    ) -> "Data":
        from ess_core.data.loading import read_study

        chosen = {name: getattr(self, name) for name in SUMMARY_OPTIONS}
        options = data.options(statistics).amended(**chosen | {"columns": split_names(self.columns)})
        panel = [InputFile(str(path), role="ld") for path in self.ld]
        study = read_study(data.files(statistics, panel), progress=progress)
        name = response or str(study.default_response)
        if response is None and len(study.responses) > 1:
            name = ""  # so that the study asks which is meant
        return dataset_favouring(study, name, options, annotation, progress)
