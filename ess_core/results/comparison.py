"""The signals of several runs side by side. Predictors are matched by name, so the data may differ."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ess_core.posterior.analysis import Analysis
from ess_core.posterior.credible_sets import Signal


class Support(NamedTuple):
    """What one run says about a signal."""

    probability: float  # NaN if the run had none of its members
    caution: str = ""


@dataclass(frozen=True)
class ComparedSignal:
    analysis: Analysis  # of the first run that has the signal
    signal: Signal
    support: tuple[Support, ...]  # from each run


def compare_signals(analyses: Sequence[Analysis]) -> list[ComparedSignal]:
    """The first run's signals, weaker ones included, and then those that only later runs have."""
    rows, seen = [], set[str]()
    for analysis in analyses:
        for signal in (*analysis.signals, *analysis.weak_signals):
            names = analysis.dataset.predictors.names[signal.members]
            if seen.isdisjoint(names):
                rows.append(ComparedSignal(analysis, signal, tuple(_support(a, names) for a in analyses)))
        seen.update(*(row.analysis.dataset.predictors.names[row.signal.members] for row in rows))
    return rows


def _support(analysis: Analysis, names: pd.Index) -> Support:
    """That of the run's own signal there, if it has one. A set may gain or lose members and be the same."""
    members = analysis.dataset.predictors.names.get_indexer(names)
    members = members[members >= 0]
    if not len(members) or not len(analysis.sample):
        return Support(np.nan)

    def shared(signal: Signal) -> float:
        return float(analysis.inclusion[np.intersect1d(signal.members, members)].sum())

    own = max((*analysis.signals, *analysis.weak_signals), key=shared, default=None)
    if own is not None and shared(own) > analysis.inclusion[members].sum() / 2:
        return Support(own.probability, analysis.review.caution(own))
    draws, _ = analysis.sample.holding(members)
    overlap = len(np.unique(draws)) / len(draws) if len(draws) else 1.0
    return Support(min(1.0, float(analysis.inclusion[members].sum() * overlap)))
