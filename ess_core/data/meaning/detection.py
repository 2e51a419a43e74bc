"""Results beyond a limit of detection, such as <0.5, >16 or <LOD, as numbers that keep their rank."""

import re

import numpy as np

from ess_core.data.parsing.cells import Notation
from ess_core.data.table import Strings
from ess_core.support.arrays import Floats

_LIMIT = r"(?:[lu]?lo[dq]|m?dl|ql|(?:the )?(?:detection|quantif\w+)(?: limit)?|limit(?: of \w+)?|range)"
_BELOW = re.compile(rf"(?:<=?|≤|below) ?{_LIMIT}|[lb]?lo[dq]|bdl|blq|bql|not detected|undetect\w+|oor ?<")
_ABOVE = re.compile(rf"(?:>=?|≥|above) ?{_LIMIT}|uloq|alq|aloq|tntc|oor ?>")
_STATED = re.compile(r"([<>≤≥])=? ?(.+)")


def numbers_for_limits(words: Strings, measured: Floats, notation: Notation) -> dict[str, float] | None:
    """Return a number for each word, or None unless every one is a result beyond a limit.

    A limit that is not stated is the furthest measured value. Below it, the number is half the limit, or
    one standard deviation less if that is nearer. Above it, it is the next step of a dilution series, or
    else half a standard deviation more, which is about the mean excess in a normal tail.
    """
    limits = {word: _limit(word, measured, notation) for word in dict.fromkeys(words)}
    known = {word: limit for word, limit in limits.items() if limit is not None}
    if len(known) < len(limits) or not len(measured):
        return None
    spread = float(np.std([*measured, *(known[word][1] for word in words)])) or 1.0
    ratios = np.diff(np.log2(np.unique(measured))) if measured.min() > 0 else np.empty(0)
    is_series = len(ratios) > 0 and bool((np.abs(ratios - np.rint(ratios).clip(1)) < 0.1).all())

    def beyond(is_below: bool, limit: float) -> float:
        if not is_below:
            return 2 * limit if is_series else limit + spread / 2
        return max(limit / 2, limit - spread) if limit > 0 else limit - spread / 2

    return {word: beyond(*limit) for word, limit in known.items()}


def is_beyond_limit(word: str) -> bool:
    return any(pattern.fullmatch(word.lower()) for pattern in (_BELOW, _ABOVE, _STATED))


def _limit(word: str, measured: Floats, notation: Notation) -> tuple[bool, float] | None:
    """Whether the result is below its limit, and that limit."""
    text = word.lower()
    if len(measured) and _BELOW.fullmatch(text):
        positive = measured[measured > 0]  # An amount may be beside zeros, or a code such as -9.
        is_amount = len(positive) > 0 and len(np.unique(measured[measured <= 0])) < 3
        return True, float((positive if is_amount else measured).min())
    if len(measured) and _ABOVE.fullmatch(text):
        return False, float(measured.max())
    stated = _STATED.fullmatch(text)
    limit = notation.number(stated[2]) if stated else None
    return None if not stated or limit is None or np.isnan(limit) else (stated[1] in "<≤", limit)
