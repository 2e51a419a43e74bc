"""How settings and data are written as arguments of `ess`. Shared by the commands and the report."""

import csv
import io
import shlex
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from ess_core.data.files import OVERRIDES, Role
from ess_core.results.analysis import Analysis
from ess_core.support.errors import InputError

if TYPE_CHECKING:
    from ess_core.data.base import Data

_FILE_FLAGS: dict[Role, str] = {
    "phenotypes": "--phenotypes",
    "covariates": "--covariate-file",
    "map": "--map",
    "kinship": "--kinship",
    "weights": "--weights",
    "ld": "--ld",
}
_OTHERWISE_NAMED = {"coefficients": "--prior"}


def flag(setting: str) -> str:
    return _OTHERWISE_NAMED.get(setting) or "--" + setting.replace("_", "-")


def split_names(lists: Sequence[str]) -> tuple[str, ...]:
    """Names from "A,B" lists. A name with a comma in it goes in double quotes."""
    rows = csv.reader(lists, skipinitialspace=True)
    return tuple(name.strip() for row in rows for name in row if name.strip())


def split_entries(lists: Sequence[str]) -> tuple[str, ...]:
    """Entries from lists such as "age=998,999,bmi=0". A value without a column has that of the one before."""
    entries, column = [], ""
    for entry in split_names(lists):
        column = entry.rpartition("=")[0] or column
        entries.append(f"{column}={entry}" if column and "=" not in entry else entry)
    return tuple(entries)


def command_arguments(dataset: "Data") -> list[str] | None:
    """The arguments of `ess run` that make this Dataset again, or None if it did not come from files."""
    if dataset.provenance is None or not dataset.files:
        return None
    options = dataset.provenance.options
    files = [f for f in dataset.provenance.files if f.role != "covariates" or options.covariates != ()]
    first = next(file for file in files if file.role in ("predictors", "statistics"))
    flags = [("--response", response_argument(dataset.provenance.responses))]
    for file in files:
        assert file.role is not None
        if file is not first:
            flags.append((_FILE_FLAGS.get(file.role, "--more-predictors"), file.name))
        target = file.role if [other.role for other in files].count(file.role) == 1 else file.label
        given = ((setting, getattr(file, setting)) for setting in OVERRIDES)
        flags += [(flag(setting), f"{target}={value}") for setting, value in given if value is not None]
    arguments = [f"./{first.name}" if first.name.startswith("-") else first.name]
    arguments += [word for name, value in flags for word in _with_value(name, value)]
    return arguments + flag_words(Analysis(options=options).departures())


def with_answers(error: InputError) -> str:
    """An error's message, and below it the flags for each of its answers."""
    lines = (f"    {one.label}: {changes_as_flags(one.changes, one.file)}" for one in error.answers)
    return "\n".join([str(error), *lines])


def changes_as_flags(changes: Mapping[str, object], file: str | None = None) -> str:
    """The flags that make these changes, to the options or to one `file`, quoted for a POSIX shell."""
    return shlex.join(flag_words(changes, file))


def flag_words(choices: Mapping[str, object], file: str | None = None) -> list[str]:
    """Write choices as arguments, unquoted. None and an empty list need no flag."""
    words = []
    for setting, value in choices.items():
        if isinstance(value, bool):
            words.append(flag(setting if value else f"no_{setting}"))
        elif value is not None and value != ():
            text = join_names(value) if isinstance(value, tuple | list) else str(value)
            words += _with_value(flag(setting), text if file is None else f"{file}={text}")
    return words


def _with_value(name: str, value: str) -> list[str]:
    return [f"{name}={value}"] if value.startswith("-") else [name, value]


def response_argument(names: Sequence[str]) -> str:
    """Write the value of --response. One name needs no quotes, since a column so called is taken first."""
    return names[0] if len(names) == 1 else join_names(names)


def join_names(names: Sequence[str]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow(names)
    return line.getvalue()
