"""The signals of several runs side by side. Predictors are matched by name, so the data may differ."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ess_core.posterior.loci.finding import Signal
from ess_core.posterior.posterior import Posterior


class Support(NamedTuple):
    """What one run says about a signal."""

    probability: float  # NaN if the run had none of its members
    caution: str = ""


@dataclass(frozen=True)
class ComparedSignal:
    posterior: Posterior  # of the first run that has the signal
    signal: Signal
    support: tuple[Support, ...]  # from each run


def compare_signals(posteriors: Sequence[Posterior]) -> list[ComparedSignal]:
    """The first run's signals, weaker ones included, and then those that only later runs have."""
    rows, seen = [], set[str]()
    for posterior in posteriors:
        for signal in posterior.all_signals:
            names = posterior.dataset.predictors.names[signal.members]
            if seen.isdisjoint(names):
                rows.append(
                    ComparedSignal(posterior, signal, tuple(support_for(a, names) for a in posteriors))
                )
        seen.update(*(row.posterior.dataset.predictors.names[row.signal.members] for row in rows))
    return rows


def support_for(posterior: Posterior, names: pd.Index) -> Support:
    """Return what a run says of a signal with these members.

    It is that of the run's own signal there, if it has one. A set may gain or lose members and be the same.
    """
    members = posterior.dataset.predictors.names.get_indexer(names)
    members = members[members >= 0]
    if not len(members) or not len(posterior.draws):
        return Support(np.nan)

    def shared(signal: Signal) -> float:
        return float(posterior.inclusion[np.intersect1d(signal.members, members)].sum())

    own = max(posterior.all_signals, key=shared, default=None)
    if own is not None and shared(own) > posterior.inclusion[members].sum() / 2:
        return Support(own.probability, posterior.review.caution(own))
    draws, _ = posterior.draws.holding(members)
    overlap = len(np.unique(draws)) / len(draws) if len(draws) else 1.0
    return Support(min(1.0, float(posterior.inclusion[members].sum() * overlap)))
