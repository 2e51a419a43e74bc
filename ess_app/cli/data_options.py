"""The flags that say which data to use, shared by the commands. Light to import, for `ess --help`."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from cyclopts import Parameter

from ess_app.cli.flags import DATA, OPTIONAL, READING, flag
from ess_app.cli.overrides import override_for
from ess_app.session.saved import is_saved_run
from ess_core.data.files import OVERRIDES, InputFile, ReportProgress, Role
from ess_core.data.options import Options, Transform
from ess_core.support.errors import InputError

if TYPE_CHECKING:
    from ess_core.data.dataset import Dataset
    from ess_core.data.study import Study

_FILE_FLAGS: dict[Role, str] = {
    "phenotypes": "--phenotypes",
    "covariates": "--covariate-file",
    "map": "--map",
}

_Files = Annotated[tuple[Path, ...], DATA, OPTIONAL]
_Names = Annotated[tuple[str, ...], DATA, OPTIONAL]
_Override = Annotated[tuple[str, ...], READING, OPTIONAL]


@Parameter(name="*")
@dataclass(frozen=True, kw_only=True)
class DataOptions:
    """Which data to use.

    Parameters
    ----------
    phenotypes
        A file of responses, matched to the predictors by sample ID.
    more_predictors
        Another file of predictors, such as the next chromosome. May be repeated.
    exclude
        Columns that are not predictors, as A,B.
    covariates
        Columns that are always in the model, as A,B. By default, all those of the covariate file.
    covariate_file
        A file of covariates.
    map
        A file with each marker's chromosome and position.
    min_maf
        Leave out markers whose minor allele frequency is below this.
    max_missing
        Leave out predictors that lack more than this share of their values.
    region
        Use one chromosome (4) or part of one (4:20-35.5), in the units of the map.
    transform
        Transform the response.
    format
        text, workbook, plink, plink-raw, vcf, hapmap, rqtl, rqtl-rotated or rqtl2.
    orientation
        Where a table has its samples: rows or columns.
    sheet
        The sheet of a workbook.
    id_column
        The column of sample IDs, or none.
    decimal
        The decimal mark: point or comma.
    encoding
        The text encoding, such as cp1250.
    missing
        One more code for a missing value, as in --missing=-1.
    """

    phenotypes: _Files = ()
    more_predictors: _Files = ()
    exclude: _Names = ()
    covariates: _Names = ()
    covariate_file: _Files = ()
    map: _Files = ()
    min_maf: Annotated[float, DATA] = Options.min_maf
    max_missing: Annotated[float, DATA] = Options.max_missing
    region: Annotated[str | None, DATA] = Options.region
    transform: Annotated[Transform, DATA] = Options.transform
    format: _Override = ()
    orientation: _Override = ()
    sheet: _Override = ()
    id_column: _Override = ()
    decimal: _Override = ()
    encoding: _Override = ()
    missing: _Override = ()

    def files(self, predictors: Path | str) -> list[InputFile]:
        paths: dict[Role, Sequence[Path | str]] = {
            "predictors": (predictors, *self.more_predictors),
            "phenotypes": self.phenotypes,
            "covariates": self.covariate_file,
            "map": self.map,
        }
        files = [InputFile(str(path), role=role) for role, group in paths.items() for path in group]
        if saved := next(filter(is_saved_run, files), None):
            raise InputError(f"{saved.name} is a saved run, not a data file. Open it with: ess {saved.name}")

        def overrides(file: InputFile) -> dict[str, Any]:
            return {name: override_for(file, name, getattr(self, name), files) for name in OVERRIDES}

        return [replace(file, **overrides(file)) for file in files]

    def options(self) -> Options:
        return Options(
            exclude=split_names(self.exclude),
            covariates=split_names(self.covariates) or None,
            min_maf=self.min_maf,
            max_missing=self.max_missing,
            region=self.region,
            transform=self.transform,
        )

    def study(
        self, predictors: Path | str, response: str | None = None, progress: ReportProgress | None = None
    ) -> "Study":
        from ess_core.data.loading import read_study

        return read_study(self.files(predictors), response=response, progress=progress)

    def load(
        self, predictors: Path | str, response: str, progress: ReportProgress | None = None
    ) -> "Dataset":
        options = self.options()  # a bad option is refused before a long read
        return self.study(predictors, response, progress).dataset(response, options, progress)


def split_names(lists: Sequence[str]) -> tuple[str, ...]:
    """Names from "A,B" lists. A name with a comma in it goes in double quotes."""
    rows = csv.reader(lists, skipinitialspace=True)
    return tuple(name.strip() for row in rows for name in row if name.strip())


def command_arguments(dataset: "Dataset") -> list[str] | None:
    """The arguments of `ess run` that make this Dataset again, or None if it did not come from files."""
    if dataset.provenance is None:
        return None
    options = dataset.provenance.options
    files = [f for f in dataset.provenance.files if f.role != "covariates" or options.covariates != ()]
    first = next(file for file in files if file.role == "predictors")
    flags = [("--response", dataset.provenance.response)]
    for file in files:
        assert file.role is not None
        if file is not first:
            flags.append((_FILE_FLAGS.get(file.role, "--more-predictors"), file.name))
        target = file.role if [other.role for other in files].count(file.role) == 1 else file.label
        given = ((setting, getattr(file, setting)) for setting in OVERRIDES)
        flags += [(flag(setting), f"{target}={value}") for setting, value in given if value is not None]
    for setting in ("exclude", "covariates"):
        if names := getattr(options, setting):
            flags.append((flag(setting), join_names(names)))
    for setting in ("min_maf", "max_missing", "region", "transform"):
        if getattr(options, setting) != getattr(Options, setting):
            flags.append((flag(setting), str(getattr(options, setting))))
    arguments = [f"./{first.name}" if first.name.startswith("-") else first.name]
    for name, value in flags:
        arguments += [f"{name}={value}"] if value.startswith("-") else [name, value]
    return arguments


def join_names(names: Sequence[str]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow(names)
    return line.getvalue()
