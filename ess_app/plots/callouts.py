"""Labels in one line above a plot, from where a thin line leads to each one's peak.

There a label can cover no dot, and need never give way to a lower peak. Places and widths are shares of the
plot's width.
"""

import unicodedata
from contextlib import suppress

import numpy as np
from bokeh.core.property.descriptors import UnsetValueError
from bokeh.models import Plot
from numpy.typing import ArrayLike

from ess_core.support.arrays import Floats

_LONGEST_LINE = 0.13
USUAL_WIDTH = 480  # in pixels, of a plot that no browser has drawn yet


def ems(text: str) -> float:
    """Estimate the width of a text, in units of its font's size. It errs on the wide side."""

    def width(letter: str) -> float:
        if letter in "MWmw@%→←⚠…" or unicodedata.east_asian_width(letter) in "WF":
            return 1.0
        return 0.73 if letter.isupper() else 0.35 if letter in "ijlt.,:;-'() " else 0.59

    return sum(map(width, text))


def pixels_across(plot: Plot) -> int:
    with suppress(UnsetValueError):
        return plot.inner_width or USUAL_WIDTH
    return USUAL_WIDTH


def how_many_fit(widths: ArrayLike, room: float = 1.0) -> int:
    """Counted from the first, so that none is skipped for a later one."""
    return int((np.cumsum(widths) <= room).sum())


def lines_are_short(peaks: Floats, places: Floats) -> bool:
    """Say whether all the labels' lines are short.

    Longer ones would cross other peaks, and be hard to follow.
    """
    return bool((np.abs(places - peaks) <= _LONGEST_LINE).all())


def spread(peaks: Floats, widths: Floats, anchors: Floats | float) -> Floats:
    """Where each label's line begins: as near its peak as can be, with no two overlapping or changing places.

    Args:
        anchors: How far from its left end each label has the point at which its line begins.
    """
    order = np.argsort(peaks, kind="stable")
    before = np.cumsum(widths[order]) - widths[order]
    # With the widths taken out, the left ends need only be in order. Those that collide move as one group.
    groups: list[list[float]] = []
    for value in (peaks - anchors)[order] - before:
        groups.append([value])
        while len(groups) > 1 and np.mean(groups[-2]) > np.mean(groups[-1]):
            groups[-2:] = [groups[-2] + groups[-1]]
    pooled = [np.mean(group) for group in groups for _ in group]
    lefts = np.empty(len(order))
    lefts[order] = np.clip(pooled, 0, max(1 - widths.sum(), 0)) + before
    return lefts + anchors
