"""Numbers in words and digits, the same on the page, in the report and in the terminal."""

import math


def probability(value: float) -> str:
    """Write a probability to two decimals, without claiming a certainty that sampling cannot give."""
    if math.isnan(value):
        return "–"
    if value >= 0.995:
        return ">0.99"
    return "<0.01" if value < 0.005 else f"{value:.2f}"


def small_chance(value: float) -> str:
    """Write a probability that is worked out, and not counted among the draws, to a third decimal."""
    if value < 0.0005:
        return "<0.001"
    return f"{value:.3f}" if value < 0.0995 else probability(value)


def number(value: float, digits: int = 3) -> str:
    """About this many significant digits, with a power of ten only for the very large or small."""
    if math.isnan(value):
        return "–"
    if 10**digits - 0.5 <= abs(value) < 1e9:
        return f"{value:,.0f}"
    return f"{value:.{digits}g}"


def with_minus(digits: str) -> str:
    """A true minus sign, which is as wide as a digit and is not taken for a dash."""
    return digits.replace("-", "−")


def duration(seconds: float) -> str:
    if seconds < 9.95:
        return f"{seconds:.1f} s"
    if seconds < 90:
        return f"{seconds:.0f} s"
    if seconds < 90 * 60:
        return f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:,.1f} h"
