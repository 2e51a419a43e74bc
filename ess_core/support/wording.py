"""Small pieces of the sentences that users read."""

import math
from collections.abc import Collection, Iterable, Sequence
from difflib import get_close_matches
from itertools import islice

_LONGEST_NAME = 60
_MOST_COMPARED = 20_000


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def percent(share: float) -> str:
    """Write a share as a percentage, without rounding a small one to none or a large one to all."""
    if math.isnan(share):
        return "–"
    if 0 < share < 0.001:
        return "<0.1%"
    if 0.995 <= share < 1:
        return ">99%"
    return f"{round(100 * share, 1 if 0 < share < 0.0995 else None):g}%"


def shorten(name: object, width: int = _LONGEST_NAME) -> str:
    """Cut the middle out of a long name: the ends are what tell markers apart."""
    text = str(name)
    if len(text) <= width:
        return text
    tail = (width - 1) // 2
    return f"{text[: width - 1 - tail]}…{text[-tail:]}"


def some(names: Collection[str], most: int = 5) -> str:
    """The first few names, and how many more there are."""
    shown = ", ".join(shorten(name) for name in islice(names, most))
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def listed(names: Sequence[str], last: str = "and", most: int = 5) -> str:
    """List names, as in "a, b and c", or "a, b, c, d and 6 others"."""
    shown = [shorten(name) for name in names]
    if len(shown) > most:
        shown[most - 1 :] = [f"{len(shown) - most + 1:,} others"]
    return f"{', '.join(shown[:-1])} {last} {shown[-1]}" if len(shown) > 1 else "".join(shown)


def to_useful_digits(*values: float) -> list[str]:
    """Write estimates and then the two ends of their interval, to the digits that its width makes useful."""
    width = values[-1] - values[-2]
    decimals = 1 - math.floor(math.log10(width / 3)) if width > 0 else 0
    form = f"z,.{max(decimals, 0)}f" if -6 < decimals < 7 else "z.3g"
    return [format(value, form) for value in values]


def suggestion(name: str, names: Iterable[str]) -> str:
    """The sentence that follows "there is no such column"."""
    known = list(islice(names, _MOST_COMPARED))
    folded = {other.casefold(): other for other in known}
    close = [folded[match] for match in get_close_matches(name.casefold(), folded, n=3)]
    return f"Did you mean {' or '.join(close)}?" if close else f"There are: {some(known, 8)}."


def chromosome_name(name: str) -> str:
    return name if name.lower().startswith("chr") else f"chromosome {name}"
