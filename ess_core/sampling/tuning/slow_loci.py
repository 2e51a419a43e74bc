"""Learn which loci hold a run back, so that the reheat move can attend to them."""

import numpy as np

from ess_core.kernel.population import LocusTable
from ess_core.sampling.tuning.dealing import dealt
from ess_core.support.arrays import Floats, Floats32

LOCI, ENTRIES = 16, 512
REACH = 100  # a locus has this many neighbours in the file on either side of its centre
# A predictor is slow if its autocorrelation time is this many times that of the model size. One that is only
# as slow as the size moves with the whole model, and heating its locus was measured to gain nothing.
_SLOWER_THAN_SIZE = 5
_LEAST_VARIANCE = 0.25  # as a share of the largest, below which a predictor does not decide when a run ends
_NEGLIGIBLE_VARIANCE = 1e-12
_FOR_MEMBERS = 4  # of the loci, which go to likely predictors, whose rivals may be yet unseen


def new_locus_table(p: int) -> LocusTable:
    return LocusTable(entries=np.zeros((LOCI, ENTRIES), np.int32), log_chances=np.full(p, -np.inf))


def slowness(batches: Floats32, variances: Floats, size_variance: float) -> tuple[Floats, float]:
    """The variance of each slow predictor's batch means, and zero for the others; and their lag.

    That is how many times longer a run the slowest needs than any predictor that is not slow.
    """
    means = batches.mean(axis=0, dtype=float)
    of_size = batches.sum(axis=1, dtype=float).var()
    is_slow = variances * size_variance > _SLOWER_THAN_SIZE * of_size * means * (1 - means)
    slow = variances * (is_slow & (variances >= _LEAST_VARIANCE * variances.max()))
    return slow, float(slow.max() / variances[~is_slow].max(initial=_NEGLIGIBLE_VARIANCE))


def fill_locus_table(table: LocusTable, slow: Floats, inclusion: Floats) -> None:
    """Within a locus the chances are flattened, since the way between rivals leads through unlikely ones."""
    centres = [*dealt(slow, LOCI - _FOR_MEMBERS), *dealt(inclusion**2, _FOR_MEMBERS)]
    for row, centre in zip(table.entries, centres, strict=True):
        first = max(0, centre - REACH)
        row[:] = first + dealt(np.sqrt(inclusion[first : centre + REACH]), ENTRIES)
