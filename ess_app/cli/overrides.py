"""Which files a flag such as `--sheet 2024` or `--orientation phenotypes=columns` is meant for."""

from collections.abc import Sequence
from pathlib import Path
from typing import get_args

from ess_app.text.command_line import flag
from ess_core.data.files import InputFile, Role
from ess_core.support.errors import InputError
from ess_core.support.wording import some

# Without a target, these apply to every file, and the other overrides to the predictors.
_FOR_ALL_FILES = ("ids", "decimal", "encoding", "missing")
# These take the user's own words, which may hold an equals sign.
_FREE_TEXT = ("sheet", "id_column")


def override_for(
    file: InputFile, setting: str, texts: Sequence[str], files: Sequence[InputFile]
) -> str | None:
    """The value that is aimed most closely at this one of `files`. None may be lost in silence."""
    values: dict[str | None, str] = {}
    for text in texts:
        target, value = _split(text, setting, files)
        if setting == "missing" and target in values:
            values[target] += f",{value}"
        elif values.setdefault(target, value) != value:
            raise InputError(f"{flag(setting)} takes one value for a file, not {values[target]} and {value}.")
    general = values.get(None) if file.role in ("predictors", "ld") or setting in _FOR_ALL_FILES else None
    return next((values[name] for name in _names(file) if name in values), general)


def is_for_columns(text: str, files: Sequence[InputFile]) -> bool:
    """Whether a code for missing is aimed at a column, as in age=999, and not at files."""
    target, equals, _ = text.partition("=")
    is_role = target in get_args(Role)
    return (
        bool(equals)
        and not is_role
        and target not in "<>"
        and not any(target in _names(file) for file in files)
    )


def _split(text: str, setting: str, files: Sequence[InputFile]) -> tuple[str | None, str]:
    target, equals, value = text.partition("=")
    if not equals or target in ("<", ">"):
        return None, text
    if any(target in _names(file) for file in files):
        return target, value
    if setting in _FREE_TEXT and target not in get_args(Role) and not Path(target).suffix:
        return None, text
    known = dict.fromkeys(name for file in files for name in _names(file)[1:])
    raise InputError(f"{flag(setting)} {text} is aimed at no file. Before the = can stand: {some(known, 8)}.")


def _names(file: InputFile) -> tuple[str, str, str]:
    """The most particular first."""
    return file.name, file.label, str(file.role)
