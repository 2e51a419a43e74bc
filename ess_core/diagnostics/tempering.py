"""How well the ladder carries states between the hot chains and the cold one."""

from dataclasses import dataclass

import numpy as np

from ess_core.sampling.records import RunRecord
from ess_core.support.arrays import Floats

# Below this rate of exchange, two neighbours hardly talk to each other.
_LEAST_SWAP_RATE = 0.05


@dataclass(frozen=True)
class Tempering:
    """A row per replicate, since each tunes a ladder of its own."""

    temperatures: Floats  # replicates × chains
    swap_rates: Floats  # replicates × pairs of neighbours; NaN where no exchange was proposed
    round_trips: int  # cold to hottest and back, over all states and replicates

    @classmethod
    def of(cls, record: RunRecord) -> "Tempering":
        tallies = [replicate.tally for replicate in record.replicates]
        proposed = np.array([np.diagonal(tally.swaps_proposed, 1) for tally in tallies])
        accepted = np.array([np.diagonal(tally.swaps_accepted, 1) for tally in tallies])
        return cls(
            np.array([replicate.temperatures for replicate in record.replicates]),
            accepted / np.where(proposed > 0, proposed, np.nan),
            sum(tally.round_trips for tally in tallies),
        )

    @property
    def hottest(self) -> float:
        return float(self.temperatures[:, -1].mean())

    @property
    def gap(self) -> int | None:
        """In any replicate."""
        return first_gap(self.swap_rates.min(axis=0))


def first_gap(swap_rates: Floats) -> int | None:
    """The colder of the first two neighbours that hardly swap, counted from 0."""
    broken = np.flatnonzero(~(swap_rates >= _LEAST_SWAP_RATE))
    return int(broken[0]) if len(broken) else None
