"""The Monte Carlo error of each inclusion probability, from batch means that need not be independent."""

from collections.abc import Sequence

import numpy as np

from ess_core.sampling.records import Draws, RunRecord
from ess_core.support.arrays import Floats, Floats32

_LARGEST_ERROR = 0.5  # no estimate of a probability can have a larger standard deviation
_FEWEST_BATCHES = 8
_PLENTY_OF_BATCHES = 32
_COLUMNS_AT_ONCE = 4096


def inclusion_error(record: RunRecord) -> Floats:
    """The standard error of `record.inclusion`. Replicates that disagree make it larger."""
    first = record.replicates[0]
    if len(first.batch_inclusion) >= max(2, _FEWEST_BATCHES / len(record.replicates)):
        batches, length = [r.batch_inclusion for r in record.replicates], first.batch_length
    elif record.kept >= _FEWEST_BATCHES:
        batches = [_visit_batches(r.draws, len(r.inclusion)) for r in record.replicates]
        length = record.kept // _FEWEST_BATCHES
    else:
        return np.full(len(first.inclusion), _LARGEST_ERROR)
    return batch_error(batches, length, record.kept)


def batch_error(batches: Sequence[Floats32], batch_length: int, kept: int) -> Floats:
    """Estimate the error of each inclusion probability.

    `batches` has a table of batches × predictors for each replicate, which may leave out the last few sweeps.
    """
    count, p = batches[0].shape
    variance = np.empty(p)
    for start in range(0, p, _COLUMNS_AT_ONCE):
        columns = slice(start, start + _COLUMNS_AT_ONCE)
        variance[columns] = _variance_of_mean(np.array([b[:, columns] for b in batches], dtype=float))
    # What was never seen is not impossible: allow for one visit more or less.
    one_visit = 1 / (kept * len(batches))
    return np.minimum(np.sqrt(variance * (count * batch_length / kept) + one_visit**2), _LARGEST_ERROR)


def _variance_of_mean(batches: Floats) -> Floats:
    """Return the variance of the mean of replicates × batches × columns, from the positive autocovariances.

    They are taken about the mean of all replicates, so a gap between replicates counts at every lag.
    """
    replicates, count, columns = batches.shape
    total = replicates * count
    centred = batches - batches.mean(axis=(0, 1))
    products = np.einsum("rbc,rbc->c", centred, centred)
    independent = products / (total * (total - 1))
    terms, active = np.full(columns, float(total)), np.arange(columns)
    for lag in range(1, count if replicates > 1 else count // 2):
        at_lag = np.einsum("rbc,rbc->c", centred[:, lag:], centred[:, :-lag])
        positive = at_lag > 0
        active, centred = active[positive], centred[..., positive]
        if not len(active):
            break
        products[active] += 2 * at_lag[positive]
        terms[active] += 2 * replicates * (count - lag)
    # Centring takes the variance of the mean out of each term, and the divisor puts it back.
    variance = np.maximum(independent, products / (total**2 - terms))
    worth = total * np.divide(independent, variance, out=np.ones(columns), where=variance > 0)
    return variance * _student_allowance(worth) ** 2


def _student_allowance(independent_batches: Floats) -> Floats:
    """Widen an error that rests on few batches: as in Student's t, it is itself uncertain.

    The factor was set by the coverage of simulated autoregressions. With plenty of batches, counting only
    positive autocovariances is allowance enough.
    """
    return 1 + 3 * np.maximum(0, 1 / independent_batches - 1 / _PLENTY_OF_BATCHES)


def _visit_batches(draws: Draws, p: int) -> Floats32:
    """Make batches of the draws, for a run too short to have finished enough of its own."""
    length = len(draws.members) // _FEWEST_BATCHES
    parts = np.split(draws.members[: length * _FEWEST_BATCHES], _FEWEST_BATCHES)
    return np.array([np.bincount(part[part >= 0], minlength=p) / length for part in parts], np.float32)
