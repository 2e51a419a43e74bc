"""Climb the posterior over a shortlist of predictors, at one tau, without the sampler.

It shares no code with the kernel's moves, and so none of their blind spots. It also needs no compiling, which
lets a saved run be judged at once.
"""

import math
from dataclasses import dataclass

import numpy as np

from ess_core.model.likelihood import from_terms
from ess_core.model.priors.prior import Prior
from ess_core.model.products.regression import Regression
from ess_core.support.arrays import Bools, Floats, Ints

# Times n, on the diagonal under the g-prior: a dependent column then adds nothing, and costs what it should.
_JITTER = 1e-7
_LEAST_GAIN = 1e-4  # in log posterior: above the rounding between duplicates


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

    def __init__(self, regression: Regression, prior: Prior, shortlist: Ints, tau: float, cap: int) -> None:
        self.regression, self.tau, self.cap = regression, tau, cap
        self.is_g_prior = prior.coefficients == "g"
        self.ridge = _JITTER * regression.dataset.n if self.is_g_prior else 1 / tau
        X = regression.columns(shortlist)
        self.gram, self.xy, self.yy = X.T @ X, regression.y @ X, regression.y @ regression.y
        self.gram[np.diag_indices(len(shortlist))] += self.ridge
        self.log_prior = np.append(prior.size_prior(regression.dataset.p).log_model_prior(cap), -np.inf)
        self.work = 0

    def _score(
        self, size: int | Ints, explained: Floats, determinant_ratio: Floats | float, log_det: Floats | float
    ) -> Floats:
        """The model's Gram matrix has determinant `determinant_ratio × exp(log_det)`."""
        if self.is_g_prior:
            penalty = np.multiply(size, math.log1p(self.tau) / 2)
            explained = explained * (self.tau / (1 + self.tau))
        else:
            penalty = (np.multiply(size, math.log(self.tau)) + log_det + np.log(determinant_ratio)) / 2
        return from_terms(self.regression, penalty - self.log_prior[size], np.maximum(self.yy - explained, 0))

    def around(self, members: Ints) -> Surroundings:
        size, rows = len(members), self.gram[members]
        self.work += (size + 4) * (size + 40) * len(self.xy)
        inverse = np.asarray(np.linalg.inv(rows[:, members]), dtype=np.float64)
        log_det = 0.0 if self.is_g_prior else float(np.linalg.slogdet(rows[:, members]).logabsdet)
        weights, effects, pivots = inverse @ rows, inverse @ self.xy[members], inverse.diagonal()
        explained = effects @ self.xy[members]
        # What the model leaves of each predictor: its squared length, and its product with y.
        lengths = np.maximum(self.gram.diagonal() - np.einsum("ij,ij->j", rows, weights), self.ridge)
        products = self.xy - effects @ rows

        score = float(self._score(size, explained, 1.0, log_det))
        add = self._score(size + 1, explained + products**2 / lengths, lengths, log_det) - score
        without = explained - effects**2 / pivots
        delete = self._score(size - 1, without, pivots, log_det) - score
        freed = weights / pivots[:, None]
        lengths, products = lengths + freed * weights, products + freed * effects[:, None]
        swap = self._score(size, without[:, None] + products**2 / lengths, lengths * pivots[:, None], log_det)
        swap -= score
        add[members] = swap[:, members] = -np.inf
        swap[np.arange(size), members] = 0.0
        return Surroundings(members, score, add, delete, swap)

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
        gone, order, explained, pivots = np.zeros(size), [], np.empty(size), np.ones(size + 1)
        for step in range(size):
            effects, diagonal = inverse @ xy, np.abs(inverse.diagonal()) + gone
            worst = int(np.where(gone, np.inf, effects**2 / diagonal).argmin())
            explained[step], pivots[step + 1], gone[worst] = effects @ xy, diagonal[worst], 1
            inverse -= inverse[:, worst, None] * (inverse[worst] / diagonal[worst])
            order.append(worst)
        sizes = np.minimum(np.arange(size, 0, -1), self.cap + 1)
        # The determinant of the whole start is common to all, and so can be left out.
        best = self._score(sizes, explained, 1.0, np.log(pivots[:-1]).cumsum()).argmax()
        return members[order[best:]]
