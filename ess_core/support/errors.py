"""The one exception that means "the input is at fault", and the checks that raise it."""

import math
from numbers import Integral, Real


class InputError(ValueError):
    """Bad data or a bad setting. The message is written for the user.

    `setting` names the argument at fault, where there is one, so that a form can show the message beside it.
    """

    def __init__(self, message: str, setting: str | None = None) -> None:
        super().__init__(message)
        self.setting = setting


def whole_number(value: object, setting: str, low: int, high: int) -> int:
    """`value` as an int, if it is a whole number from `low` to `high`."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, Integral) and not isinstance(value, bool) and low <= int(value) <= high:
        return int(value)
    raise InputError(
        f"{_label(setting)} must be a whole number from {low:,} to {high:,}, not {_shown(value)}.", setting
    )


def number_above(value: object, setting: str, low: float, high: float = math.inf) -> float:
    """`value` as a float, if it is finite, above `low` and at most `high`."""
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
    """Otherwise "100" would seem to be refused for being 100."""
    return f"the text {value!r}" if isinstance(value, str) and value[-1:].isdigit() else value


def _label(setting: str) -> str:
    return setting.replace("_", " ").capitalize()
