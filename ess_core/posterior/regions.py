"""Where a signal or a predictor lies, in words and in the notation of `--region`."""

from typing import Any

import numpy as np

from ess_core.data.base import Data
from ess_core.data.marker_map import POSITION_DECIMALS, UNPLACED, known_chromosomes
from ess_core.posterior.loci.finding import Signal
from ess_core.posterior.loci.intervals import Interval
from ess_core.posterior.posterior import Posterior
from ess_core.support.arrays import Ints
from ess_core.support.wording import chromosome_name, count, shorten


def places(dataset: Data, rows: Ints | slice) -> dict[str, Any]:
    """The `chromosome` and `position` of these predictors, as tables show them. Empty without a map."""
    if dataset.marker_map is None:
        return {}
    chosen = dataset.marker_map.iloc[rows]
    if not dataset.account.chromosome_only:
        return {name: chosen[name].array for name in ("chromosome", "position")}
    known = chosen.index.map(dataset.account.chromosome_only.get)
    return {
        "chromosome": known_chromosomes(chosen, dataset.account.chromosome_only),
        "position": chosen["position"].where(known.isna()).array,
    }


def spans(dataset: Data, members: Ints) -> list[Interval]:
    """Span these predictors from the first to the last, on each chromosome in the order of `members`."""
    if dataset.marker_map is None:
        return []
    columns = (
        np.asarray(dataset.marker_map[name].array[members]).tolist() for name in ("chromosome", "position")
    )
    positions: dict[str, list[float]] = {}
    for chromosome, position in zip(*columns, strict=True):
        if chromosome != UNPLACED:
            positions.setdefault(str(chromosome), []).append(position)
    return [Interval(chromosome, min(found), max(found)) for chromosome, found in positions.items()]


def signal_spans(posterior: Posterior, signal: Signal) -> list[Interval]:
    """The signal's interval, and then the span of its members on any other chromosome."""
    own, found = posterior.loci.intervals[signal.lead], spans(posterior.dataset, signal.members)
    return found if own is None else [own, *(each for each in found if each.chromosome != own.chromosome)]


def region(intervals: list[Interval]) -> str:
    """Write intervals as in 4:20-35.5, with a space between chromosomes."""
    return " ".join(f"{name}:{_digits(start)}-{_digits(end)}" for name, start, end in intervals)


def _digits(position: float) -> str:
    return np.format_float_positional(position, POSITION_DECIMALS, trim="-")


def signal_place(posterior: Posterior, signal: Signal) -> str:
    """Where a signal lies, in words. Empty without a map."""
    found = signal_spans(posterior, signal)
    return (
        _in_words(posterior.dataset, found) if found else region_in_words(posterior.dataset, signal.members)
    )


def region_in_words(dataset: Data, members: Ints) -> str:
    """Where some predictors lie, as in "chromosome 4 at 20.0 to 35.5 cM". Empty without a map."""
    if found := spans(dataset, members):
        return _in_words(dataset, found)
    known = dataset.account.chromosome_only.get(dataset.predictors.names[members[0]])
    return "" if known is None else f"{chromosome_name(shorten(known))} at an unknown position"


def _in_words(dataset: Data, intervals: list[Interval]) -> str:
    (name, *ends), others = intervals[0], len(intervals) - 1
    elsewhere = f" (and on {count(others, 'other chromosome')})" if others else ""
    return f"{chromosome_name(shorten(name))} at {dataset.map_units.stretch(*ends)}{elsewhere}"
