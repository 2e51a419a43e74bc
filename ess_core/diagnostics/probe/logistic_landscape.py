"""The landscape of a binary response, and the choice between it and the linear one."""

import numpy as np

from ess_core.diagnostics.probe.landscape import Landscape, Surroundings
from ess_core.model.likelihoods.logistic import LogisticLikelihood
from ess_core.model.priors.prior import Prior
from ess_core.model.target import Target
from ess_core.support.arrays import Floats, Ints

_FITTED = (4, 24)  # the fewest and the most newcomers to a model that get a fit of their own
_CELLS_FITTED = 4_000  # newcomers times samples
_WORK_BY_CELL = 250  # for each column and sample of a fit, in the units of `Landscape.work`


def true_landscape(target: Target, prior: Prior, shortlist: Ints, tau: float, cap: int) -> Landscape:
    """Return the landscape of the target's own likelihood."""
    kind = LogisticLandscape if isinstance(target.likelihood, LogisticLikelihood) else Landscape
    return kind(target, prior, shortlist, tau, cap)


class LogisticLandscape(Landscape):
    """A model, its deletions and its best additions and swaps are fitted. The score test places the rest."""

    def __init__(self, target: Target, prior: Prior, shortlist: Ints, tau: float, cap: int) -> None:
        super().__init__(target, prior, shortlist, tau, cap)
        assert isinstance(target.likelihood, LogisticLikelihood)
        self._likelihood, self._coefficients, self._tau = target.likelihood, prior.coefficients, tau
        self._shortlist = shortlist
        self._with_each: dict[frozenset[int], tuple[float, Floats]] = {}

    def _survey(self, members: Ints) -> Surroundings:
        score, larger = self._scores(members)
        delete, swap = np.empty(len(members)), np.empty((len(members), len(larger)))
        for place in range(len(members)):
            delete[place], swap[place] = self._scores(np.delete(members, place))
        swap[:, members] = -np.inf
        swap[np.arange(len(members)), members] = score
        return Surroundings(members, score, larger - score, delete - score, swap - score)

    def _scores(self, members: Ints) -> tuple[float, Floats]:
        """The log posterior of a model, and of that model with each predictor added."""
        key = frozenset(members.tolist())
        if key not in self._with_each:
            own, larger = self._log_likelihoods(members)
            log_priors = self._by_size[len(members) + 1] + self._log_weights[members].sum()
            self._with_each[key] = own + self.log_prior(members), larger + log_priors + self._log_weights
        return self._with_each[key]

    def _log_likelihoods(self, members: Ints) -> tuple[float, Floats]:
        likelihood, chosen, n = self._likelihood, self._shortlist[members], self.target.data.n
        model = likelihood.models(chosen, self._coefficients)
        fit = model.fit(self._tau)
        chi_squares = model.score_tests(fit, self._shortlist)
        chi_squares[members] = -np.inf
        count = min(int(np.clip(_CELLS_FITTED // n, *_FITTED)), len(chi_squares) - len(members))
        self.work += n * len(fit.mode) * (_WORK_BY_CELL * (count + 1) + len(chi_squares))
        if not count:
            return float(fit.log_likelihood), chi_squares
        best = np.argsort(-(chi_squares / 2 + self._log_weights), kind="stable")[:count]
        larger = np.column_stack([np.tile(chosen, (count, 1)), self._shortlist[best]])
        exact = likelihood.models(larger, self._coefficients).fit(self._tau).log_likelihood
        # The others lie on the line from a useless newcomer to the weakest that were fitted.
        useless = fit.log_likelihood - np.log1p(self._tau * self._reach) / 2
        slope = np.median(((exact - useless) / np.maximum(chi_squares[best], 1e-9))[count // 2 :])
        scores = np.minimum(useless + np.clip(slope, 0.1, 1) * chi_squares, exact.max())
        scores[best] = exact
        return float(fit.log_likelihood), scores

    @property
    def _reach(self) -> float:
        """What the data say of one coefficient, beside its prior at a tau of one."""
        mu = self._likelihood.null_chances
        return 1.0 if self._coefficients == "g" else float(mu @ (1 - mu))
