"""How settings and data are written as arguments of `ess`. Shared by the commands and the report."""

import csv
import io
import shlex
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from ess_core.data.files import OVERRIDES, Role
from ess_core.data.options import Options
from ess_core.support.errors import InputError

if TYPE_CHECKING:
    from ess_core.data.dataset import Dataset

_FILE_FLAGS: dict[Role, str] = {
    "phenotypes": "--phenotypes",
    "covariates": "--covariate-file",
    "map": "--map",
    "kinship": "--kinship",
    "weights": "--weights",
}


def flag(setting: str) -> str:
    return "--" + setting.replace("_", "-")


def split_names(lists: Sequence[str]) -> tuple[str, ...]:
    """Names from "A,B" lists. A name with a comma in it goes in double quotes."""
    rows = csv.reader(lists, skipinitialspace=True)
    return tuple(name.strip() for row in rows for name in row if name.strip())


def command_arguments(dataset: "Dataset") -> list[str] | None:
    """The arguments of `ess run` that make this Dataset again, or None if it did not come from files."""
    if dataset.provenance is None or not dataset.files:
        return None
    options = dataset.provenance.options
    files = [f for f in dataset.provenance.files if f.role != "covariates" or options.covariates != ()]
    first = next(file for file in files if file.role == "predictors")
    flags = [("--response", response_argument(dataset.provenance.responses))]
    for file in files:
        assert file.role is not None
        if file is not first:
            flags.append((_FILE_FLAGS.get(file.role, "--more-predictors"), file.name))
        target = file.role if [other.role for other in files].count(file.role) == 1 else file.label
        given = ((setting, getattr(file, setting)) for setting in OVERRIDES)
        flags += [(flag(setting), f"{target}={value}") for setting, value in given if value is not None]
    for setting in ("exclude", "exclude_samples", "covariates", "trial"):
        if names := getattr(options, setting):
            flags.append((flag(setting), join_names(names)))
    for setting in ("min_maf", "max_missing", "impute", "region", "favour", "favour_by", "transform"):
        if getattr(options, setting) != getattr(Options, setting):
            flags.append((flag(setting), str(getattr(options, setting))))
    flags += [("--kinship", "markers")] * (options.kinship == "markers")
    arguments = [f"./{first.name}" if first.name.startswith("-") else first.name]
    for name, value in flags:
        arguments += [f"{name}={value}"] if value.startswith("-") else [name, value]
    return arguments + [flag("average_repeats")] * options.average_repeats


def with_answers(error: InputError) -> str:
    """An error's message, and below it the flags for each of its answers."""
    lines = (f"    {one.label}: {changes_as_flags(one.changes, one.file)}" for one in error.answers)
    return "\n".join([str(error), *lines])


def changes_as_flags(changes: Mapping[str, object], file: str | None = None) -> str:
    """The flags that make these changes, to the options or to one `file`, quoted for a POSIX shell."""
    words = []
    for setting, value in changes.items():
        if value is True:
            words.append(flag(setting))
        elif value is not None:
            text = join_names(value) if isinstance(value, tuple | list) else str(value)
            text = text if file is None else f"{file}={text}"
            words += [f"{flag(setting)}={text}"] if text.startswith("-") else [flag(setting), text]
    return shlex.join(words)


def response_argument(names: Sequence[str]) -> str:
    """One name needs no quotes, since a column that is called all of the argument is taken first."""
    return names[0] if len(names) == 1 else join_names(names)


def join_names(names: Sequence[str]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow(names)
    return line.getvalue()
