"""The reheat move, which learns which loci hold a run back, and attends to those.

On GEMMA's mice under the plain model, it lowers the largest error after a given time by a quarter or more. On
apple, maize and pine it gains nothing.
"""

from collections.abc import Callable, Iterator
from functools import cache, cached_property, partial
from typing import Any

import numpy as np

from ess_core.kernel.population import LocusTable, Population
from ess_core.model.products.base import Products
from ess_core.model.stand_ins import largest
from ess_core.sampling.moves import add_drop
from ess_core.sampling.moves.base import FIRST_REVIEW, Move, within
from ess_core.sampling.moves.dealing import dealt
from ess_core.sampling.problem import Problem
from ess_core.support.arrays import Floats, Floats32, Ints

STEPS, DEPTH = 400, 0.3
# Its steps over those of add-drop: for each further length of run that a slow locus demands, and at most.
EFFORT, MOST_EFFORT = 0.5, 6
LOCI, ENTRIES = 16, 512
WIDTH = 200  # predictors in a locus
# A locus grows from its centre, in each round by way of a few predictors that are at least this close to it.
_ROUNDS, _STEPPING_STONES, _LEAST_CLOSENESS = 2, 8, 0.4
_POOL = 4096  # the closest predictors, among which it grows, so that it takes one pass over the others
_IN_ORDER = 0.4  # the share of a locus that lies beside its centre, in a file that is in order
_FADING = 0.9  # of closeness, at each step
# A predictor is slow if its autocorrelation time is this many times that of the model size. One that is only
# as slow as the size moves with the whole model, and heating its locus was measured to gain nothing.
_SLOWER_THAN_SIZE = 5
_LEAST_VARIANCE = 0.25  # as a share of the largest, below which a predictor does not decide when a run ends
_NEGLIGIBLE_VARIANCE = 1e-12
_FOR_MEMBERS = 4  # of the loci, which go to likely predictors, whose rivals may be yet unseen


class Reheat(Move):
    name = "reheat"

    @staticmethod
    def new_tables(problem: Problem) -> dict[str, Any]:
        chances = np.full(problem.dataset.p, -np.inf)
        return {"loci": LocusTable(entries=np.zeros((LOCI, ENTRIES), np.int32), log_chances=chances)}

    @cached_property
    def _locus_of(self) -> Callable[[int], Ints]:
        return cache(partial(locus_around, self.shop.problem.target.products))

    def begin(self) -> None:
        self.plan.reheat_steps, self.plan.reheat_depth = STEPS, DEPTH

    def review(self, kept: int) -> None:
        shop, recorder = self.shop, self.shop.recorder
        if not (self.is_on and kept >= FIRST_REVIEW and shop.is_refresh_due(kept)):
            return
        batches = recorder.batch_means[: recorder.finished_batches()]
        slow, lag = slowness(batches, recorder.batch_variances(), recorder.size_variance())
        self.plan.reheats = reheats_in_a_sweep(shop.population, lag)
        if self.plan.reheats:
            likely = shop.likely(recorder.inclusion(), kept)
            fill_locus_table(shop.population.loci, self._locus_of, slow, likely)

    def saved(self) -> Iterator[tuple[Any, str]]:
        yield self.plan, "reheats"
        yield self.shop.population.loci, "entries"

    def is_sound(self) -> bool:
        return within(self.shop.population.loci.entries, self.design.p)


def reheats_in_a_sweep(population: Population, lag: float) -> int:
    """How many the move makes, given how many times longer a run the slow loci demand."""
    effort = min(EFFORT * max(lag - 1, 0), MOST_EFFORT)
    return round(effort * add_drop.steps_in_a_sweep(population) / STEPS)


def slowness(batches: Floats32, variances: Floats, size_variance: float) -> tuple[Floats, float]:
    """The variance of each slow predictor's batch means, and zero for the others; and their lag.

    That is how many times longer a run the slowest needs than any predictor that is not slow.
    """
    means, of_size = batches.mean(axis=0), batches.sum(axis=1).var(dtype=float)
    is_slow = variances * size_variance > _SLOWER_THAN_SIZE * of_size * means * (1 - means)
    slow = variances * (is_slow & (variances >= _LEAST_VARIANCE * variances.max()))
    return slow, float(slow.max() / variances[~is_slow].max(initial=_NEGLIGIBLE_VARIANCE))


def locus_around(products: Products, centre: int) -> Ints:
    """Return in order the predictors that are closest to this one, directly or by way of others.

    The markers of a rival explanation may hardly correlate with the centre, and less than distant ones do.
    """
    closeness = np.abs(products.rough_correlations(np.array([centre]))[0])
    neighbours = np.arange(max(0, centre - WIDTH // 2), min(len(closeness), centre + WIDTH // 2))
    pool = np.union1d(largest(closeness, _POOL), neighbours)
    closeness, used = closeness[pool], np.array([centre])
    for _ in range(_ROUNDS):
        near = np.flatnonzero((closeness >= _LEAST_CLOSENESS) | (pool == centre))
        places = np.linspace(0, len(near), _STEPPING_STONES, endpoint=False).astype(np.int64)
        stones = np.setdiff1d(pool[near[np.argsort(closeness[near], kind="stable")][places]], used)
        if len(stones):
            by_stones = np.abs(products.correlations(stones, pool, np.float32)).max(axis=0)
            closeness, used = np.maximum(closeness, _FADING * by_stones), np.append(used, stones)
    locus = np.sort(pool[largest(closeness, WIDTH)])
    # Where the file proves to be in the order of the genome, its neighbours are the surer guide.
    return neighbours if np.isin(locus, neighbours).mean() >= _IN_ORDER else locus


def fill_locus_table(
    table: LocusTable, locus_of: Callable[[int], Ints], slow: Floats, inclusion: Floats
) -> None:
    """Deal out the loci, and the entries of each.

    Within a locus the chances are flattened, since the way between rivals leads through unlikely ones.
    """
    centres = np.concatenate([dealt(slow, LOCI - _FOR_MEMBERS), dealt(inclusion**2, _FOR_MEMBERS)])
    for row, locus in zip(table.entries, map(locus_of, centres.tolist()), strict=True):
        row[:] = locus[dealt(np.sqrt(inclusion[locus]), ENTRIES)]
