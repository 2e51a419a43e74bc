"""The one exception that means "the input is at fault", and the checks that raise it."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from numbers import Integral, Real
from typing import Any, NamedTuple


class Answer(NamedTuple):
    """One way to settle a question that the data leave open.

    Attributes:
        label: What the user would say, short enough for a button: "They are missing values".
        changes: New values for fields of the study's `Options` or, if `file` is given, of that `InputFile`.
        file: The name of the file, without its folder, that is to be read in another way.
    """

    label: str
    changes: Mapping[str, Any]
    file: str | None = None

    @property
    def keywords(self) -> str:
        """The changes as they are typed in Python."""
        given = ", ".join(f"{name}={value!r}" for name, value in self.changes.items())
        return given if self.file is None else f"InputFile({self.file!r}, {given})"


class InputError(ValueError):
    """Bad data or a bad setting. The message is written for the user.

    `setting` names the argument at fault, where there is one, so that a form can show the message beside it.
    An error with `answers` is a question. Its message names no flag, because the command line, Python and the
    page each offer the answers in their own way.
    """

    def __init__(self, message: str, setting: str | None = None, answers: Iterable[Answer] = ()) -> None:
        super().__init__(message)
        self.setting = setting
        self.answers = tuple(answers)


@contextmanager
def answers_as_keywords() -> Iterator[None]:
    """Add a question's answers to its message, as a caller of the public functions would type them."""
    try:
        yield
    except InputError as error:
        lines = (f"    {answer.label}: {answer.keywords}" for answer in error.answers)
        error.args = ("\n".join([str(error), *lines]),)
        raise


def whole_number(value: object, setting: str, low: int, high: int) -> int:
    """Return `value` as an int, if it is a whole number from `low` to `high`."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, Integral) and not isinstance(value, bool) and low <= int(value) <= high:
        return int(value)
    raise InputError(
        f"{_label(setting)} must be a whole number from {low:,} to {high:,}, not {_shown(value)}.", setting
    )


def number_above(value: object, setting: str, low: float, high: float = math.inf) -> float:
    """Return `value` as a float, if it is finite, above `low` and at most `high`."""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        if math.isfinite(number) and low < number <= high:
            return number
    upper = f" and at most {high:g}" if math.isfinite(high) else ""
    raise InputError(
        f"{_label(setting)} must be a number above {low:g}{upper}, not {_shown(value)}.", setting
    )


def check_choice(value: object, setting: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"The {setting} must be one of {', '.join(choices)}, not {value!r}.", setting)


def _shown(value: object) -> object:
    """Mark text as text, or "100" would seem to be refused for being 100."""
    return f"the text {value!r}" if isinstance(value, str) and value[-1:].isdigit() else value


def _label(setting: str) -> str:
    return setting.replace("_", " ").capitalize()
