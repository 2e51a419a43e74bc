"""What is kept of the run before, so that a result can say what was changed and what that did."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ess_core.posterior.posterior import Posterior
from ess_core.posterior.regions import signal_place
from ess_core.results.analysis import Difference
from ess_core.results.comparison import Support, support_for
from ess_core.results.summary import concern_titles

_DOUBT = "A check cast doubt on it."  # The caution itself may name a sample, and this goes into reports.


class NamedSignal(NamedTuple):
    """A signal by the names of its predictors, so that it means something without its run."""

    lead: str
    members: tuple[str, ...]
    place: str
    support: Support


@dataclass(frozen=True, eq=False)
class Earlier:
    """A summary of the run that a result followed. It is saved with that result.

    Attributes:
        changes: Every choice in which the later analysis departs from this one.
        inclusion: By name. Beside a result, it is of that result's predictors, with NaN for new ones.
    """

    changes: tuple[Difference, ...]
    signals: tuple[NamedSignal, ...]
    inclusion: pd.Series
    concerns: str
    verdict: str

    @classmethod
    def of(cls, posterior: Posterior, verdict: str, changes: Sequence[Difference]) -> Earlier:
        """Sum up a run for a later one."""
        inclusion = pd.Series(posterior.inclusion, posterior.dataset.predictors.names)
        concerns = concern_titles(posterior.review)
        return cls(tuple(changes), tuple(_named_signals(posterior)), inclusion, concerns, verdict)

    def to_json(self) -> dict[str, Any]:
        """Return every field but `inclusion`, which is saved as an array."""
        return {name: value for name, value in vars(self).items() if name != "inclusion"}

    @classmethod
    def from_json(cls, stored: dict[str, Any], inclusion: pd.Series) -> Earlier:
        """Rebuild one from what `to_json` gave."""
        changes = (Difference(name, *map(_as_chosen, values)) for name, *values in stored["changes"])
        signals = (
            NamedSignal(lead, tuple(members), place, Support(float(probability), caution))
            for lead, members, place, (probability, caution) in stored["signals"]
        )
        return cls(tuple(changes), tuple(signals), inclusion, stored["concerns"], stored["verdict"])

    def compared_with(self, later: Posterior) -> list[tuple[NamedSignal, Support, Support]]:
        """List this run's signals and then the later one's new ones, each with its support in both."""
        rows = [(own, own.support, support_for(later, pd.Index(own.members))) for own in self.signals]
        seen = {name for own in self.signals for name in own.members}
        for signal, new in zip(later.all_signals, _named_signals(later), strict=True):
            if seen.isdisjoint(new.members):
                held = self.inclusion.iloc[signal.members].sum(min_count=1)
                rows.append((new, Support(float(np.minimum(held, 1))), new.support))
        return rows


def _as_chosen(value: Any) -> Any:
    return tuple(value) if isinstance(value, list) else value


def _named_signals(posterior: Posterior) -> Iterator[NamedSignal]:
    names = posterior.dataset.predictors.names
    for signal in posterior.all_signals:
        support = Support(float(signal.probability), _DOUBT if posterior.review.caution(signal) else "")
        place = signal_place(posterior, signal)
        yield NamedSignal(names[signal.lead], tuple(names[signal.members]), place, support)
