"""Climb the posterior over a shortlist of predictors, at one tau and h, without the sampler.

It shares no code with the kernel's moves, and so none of their blind spots. It also needs no compiling, which
lets a saved run be judged at once.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ess_core.model.likelihoods.normal import Shrinkage, log_misfit, misfit
from ess_core.model.priors.prior import Prior
from ess_core.model.target import Target
from ess_core.support.arrays import Bools, Floats, Ints

# Times n, on the diagonal under the g-prior: a dependent column then adds nothing, and costs what it should.
_JITTER = 1e-7
_LEAST_RATIO = 1e-12  # of two misfits, which rounding can take below zero in a perfect fit
_LEAST_GAIN = 1e-4  # in log posterior: above the rounding between duplicates
_MOST_KEPT = 64
_TINY = 1e-100  # keeps a member that has gone from dividing by zero


@dataclass(frozen=True)
class Surroundings:
    """A model, and the log posterior of its neighbours over its own. Indices are places in the shortlist."""

    members: Ints
    score: float
    add: Floats  # minus infinity where impossible
    delete: Floats
    swap: Floats  # members × shortlist; 0 for a member in its own place


class Landscape:
    """`work` counts the arithmetic done so far, so that a search can be bounded without a clock."""

    def __init__(self, target: Target, prior: Prior, shortlist: Ints, tau: float, cap: int) -> None:
        self.target, self.cap = target, cap
        self.shrinkage = Shrinkage.of(prior.coefficients, tau)
        self.ridge = self.shrinkage.ridge or _JITTER * target.data.n
        products = target.products.of_models(shortlist)
        self.gram, self.xy, self.yy = products.xx, products.xy, products.yy
        self.gram[np.diag_indices(len(shortlist))] += self.ridge
        model_prior = prior.model_prior(target.data)
        self._by_size = np.append(model_prior.by_size(cap), -np.inf)
        has_weights = len(model_prior.log_weights) > 0
        self._log_weights = model_prior.log_weights[shortlist] if has_weights else np.zeros(len(shortlist))
        self.work = 0
        self._recent: dict[frozenset[int], Surroundings] = {}

    def log_prior(self, members: Ints) -> float:
        return float(self._by_size[len(members)] + self._log_weights[members].sum())

    def _score(self, size: ArrayLike, log_det: ArrayLike, log_misfits: ArrayLike) -> Floats:
        """The log posterior without the members' weights. `log_det` is that of the model's Gram matrix."""
        likelihood = self.target.normal.score(self.shrinkage.penalty(size, log_det), log_misfits)
        return likelihood + self._by_size[np.asarray(size)]

    def _log_misfits_with_each(self, residual: Floats, products: Floats, lengths: Floats) -> Floats:
        """Return the misfit with each predictor added to a model, which leaves it this length and product."""
        if len(self.yy) == 1:  # the same, in a third of the time
            explained = np.square(products[..., 0]) * (self.shrinkage.factor / misfit(residual)[..., 0])
        else:
            whitened = products @ (self.shrinkage.factor * np.linalg.inv(misfit(residual)))
            explained = np.einsum("...r,...r->...", whitened, products)
        ratios = 1 - explained / lengths
        return log_misfit(residual)[..., None] + np.log(np.maximum(ratios, _LEAST_RATIO))

    def around(self, members: Ints) -> Surroundings:
        """Survey a model's neighbours. Climbs from different starts soon join, so the latest are kept."""
        self.work += (len(members) + 4) * (len(members) + 40 * len(self.yy)) * len(self.xy)
        key = frozenset(members.tolist())
        found = self._recent[key] = self._recent.pop(key) if key in self._recent else self._survey(members)
        if len(self._recent) > _MOST_KEPT:
            del self._recent[next(iter(self._recent))]
        return found

    def _survey(self, members: Ints) -> Surroundings:
        size, rows, factor = len(members), self.gram[members], self.shrinkage.factor
        inverse = np.asarray(np.linalg.inv(rows[:, members]), dtype=np.float64)
        log_det = float(np.linalg.slogdet(rows[:, members]).logabsdet) if self.shrinkage.ridge else 0.0
        weights, effects, pivots = inverse @ rows, inverse @ self.xy[members], np.abs(inverse.diagonal())
        residual = self.yy - factor * effects.T @ self.xy[members]
        # What the model leaves of each predictor: its squared length, and its products with Y.
        lengths = np.maximum(self.gram.diagonal() - np.einsum("ij,ij->j", rows, weights), self.ridge)
        products = self.xy - rows.T @ effects

        score = float(self._score(size, log_det, log_misfit(residual)))
        misfits = self._log_misfits_with_each(residual, products, lengths)
        add = self._score(size + 1, log_det + np.log(lengths), misfits) - score + self._log_weights
        without = residual + factor * effects[:, :, None] * (effects / pivots[:, None])[:, None, :]
        log_dets, lost = log_det + np.log(pivots), self._log_weights[members]
        delete = self._score(size - 1, log_dets, log_misfit(without)) - score - lost
        freed = weights / pivots[:, None]
        lengths, products = lengths + freed * weights, products + freed[..., None] * effects[:, None, :]
        misfits = self._log_misfits_with_each(without, products, lengths)
        swap = self._score(size, log_dets[:, None] + np.log(lengths), misfits)
        swap += self._log_weights - (score + lost[:, None])
        add[members] = swap[:, members] = -np.inf
        swap[np.arange(size), members] = 0.0
        return Surroundings(members, score + lost.sum(), add, delete, swap)

    def climb(self, members: Ints, allowed: Bools, most_work: int) -> Surroundings:
        """Take the best addition, deletion or swap until none gains. Only `allowed` predictors may enter."""
        barred = np.where(allowed, 0.0, -np.inf)
        here = self.around(members)
        while self.work < most_work:
            # A row for each member that may leave and one for none; likewise a column for each newcomer.
            gains = np.zeros((len(here.members) + 1, len(barred) + 1))
            gains[:-1, :-1], gains[-1, :-1], gains[:-1, -1] = (
                here.swap + barred,
                here.add + barred,
                here.delete,
            )
            leaving, entering = divmod(int(gains.argmax()), gains.shape[1])
            if gains[leaving, entering] < _LEAST_GAIN:
                break
            staying = [j for place, j in enumerate(here.members.tolist()) if place != leaving]
            there = self.around(np.array(staying + [entering] * (entering < len(barred)), dtype=np.int64))
            if not there.score > here.score:  # rounding, among nearly dependent columns
                break
            here = there
        return here

    def prune(self, members: Ints) -> Ints:
        """Drop the least useful member until none is left, and return the best model on the way but the last.

        Coming down from a large model finds groups that help only together, which no climb from below can.
        """
        size, gram = len(members), self.gram[np.ix_(members, members)]
        if not size:
            return members
        self.work += size**3
        inverse, xy = np.linalg.inv(gram), self.xy[members]
        # The effects stand beside the inverse, so that one update serves both.
        table, gone, order = np.hstack([inverse, inverse @ xy]), np.zeros(size), []
        effects, diagonal, lost = table[:, size:], table.diagonal(), np.empty(table.shape)
        whole = effects.T @ xy
        for step in range(size):
            order.append(worst := (np.vecdot(effects, effects) / (np.abs(diagonal) + _TINY) + gone).argmin())
            lost[step], gone[worst] = table[worst], np.inf
            table -= np.dot(table[:, worst, None], lost[step, None] / abs(diagonal[worst]))
        pivots, falls = np.abs(lost[np.arange(size), order]), lost[:, size:]
        losses = falls[:, :, None] * (falls / pivots[:, None])[:, None, :]
        explained, pivots = whole - (losses.cumsum(axis=0) - losses), np.append(1.0, pivots)
        sizes = np.minimum(np.arange(size, 0, -1), self.cap + 1)
        # The determinant of the whole start is common to all, and so can be left out.
        misfits = log_misfit(self.yy - self.shrinkage.factor * explained)
        scores = self._score(sizes, np.log(pivots[:-1]).cumsum(), misfits)
        best = (scores + self._log_weights[members[order[::-1]]].cumsum()[::-1]).argmax()
        return members[order[best:]]
