"""Score all models one step from a chain's, with the kernel's likelihood."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ess_core.kernel.chain import place
from ess_core.kernel.factor import Chain, Residuals
from ess_core.kernel.full_scan import score_neighbours
from ess_core.kernel.model_prior import log_prior
from ess_core.kernel.products.design import Design
from ess_core.support.arrays import Floats, Ints


class Neighbourhood:
    """All scores are log p(y | model, tau) + log p(model)."""

    def __init__(self, design: Design, chain: Chain, residuals: Residuals) -> None:
        self.design, self.chain, self.residuals = design, chain, residuals

    def go_to(self, members: ArrayLike, tau: float, share: float = 0.0) -> float:
        """Put the chain at a model, and return that model's own score."""
        chosen = np.array(members, dtype=np.int64)
        if len(chosen) > self.design.cap or not all(0 <= j < self.design.p for j in chosen.tolist()):
            raise ValueError(f"There is no model {chosen} within the cap.")
        place(self.design, self.chain, chosen, math.log(tau), share)
        return self.chain.log_likelihood + log_prior(self.design.prior, chosen, len(chosen))

    def scores(self) -> Iterator[tuple[int, float, Floats]]:
        """First for the model itself, then for the model without each member in turn, yields: that member
        (or -1), the score of that base model, and the score with each predictor added to it.

        Additions that are impossible score minus infinity. Adding back the member gives the model itself.
        """
        members = self.chain.members[: self.chain.size]
        for position in range(-1, len(members)):
            base = score_neighbours(self.design, self.chain, self.residuals, position)
            member, rest = (
                (int(members[position]), np.delete(members, position)) if position >= 0 else (-1, members)
            )
            yield (
                member,
                base + log_prior(self.design.prior, rest, len(rest)),
                self.residuals.scores + self.log_priors_with(rest, np.s_[:]),
            )

    def log_priors_with(self, members: Ints, *newcomers: Ints | slice) -> Floats | float:
        """The log priors of many models. Each has the members, and one predictor from each of `newcomers`."""
        by_size, log_weights = self.design.prior.by_size, self.design.prior.log_weights
        result = by_size[len(members) + len(newcomers)]
        if len(log_weights):
            result += log_weights[members].sum() + sum(log_weights[each] for each in newcomers)
        return result
