"""Score all models one step from a chain's, with the kernel's likelihood."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ess_core.kernel.chain import Chain, place
from ess_core.kernel.design import Design
from ess_core.kernel.full_scan import Residuals, score_neighbours
from ess_core.sampling.allocation import new_chain, new_designs, new_residuals
from ess_core.sampling.problem import Problem
from ess_core.support.arrays import Floats


class Neighbourhood:
    """All scores are log p(y | model, tau) + log p(model)."""

    def __init__(self, design: Design, chain: Chain, residuals: Residuals) -> None:
        self.design, self.chain, self.residuals = design, chain, residuals

    @classmethod
    def of(cls, problem: Problem) -> "Neighbourhood":
        """With a chain of its own, to be moved about with `go_to`."""
        return cls(new_designs(problem, 1)[0], new_chain(problem.cap), new_residuals(problem.dataset.p))

    def go_to(self, members: ArrayLike, tau: float) -> float:
        """Returns the model's own score."""
        chosen = np.array(members, dtype=np.int64)
        if len(chosen) > self.design.cap or not all(0 <= j < self.design.p for j in chosen.tolist()):
            raise ValueError(f"There is no model {chosen} within the cap.")
        place(self.design, self.chain, chosen, math.log(tau))
        return self.chain.log_likelihood + self.design.log_prior[self.chain.size]

    def scores(self) -> Iterator[tuple[int, float, Floats]]:
        """First for the model itself, then for the model without each member in turn, yields: that member
        (or -1), the score of that base model, and the score with each predictor added to it.

        Additions that are impossible score minus infinity. Adding back the member gives the model itself.
        """
        log_prior, size = self.design.log_prior, self.chain.size
        for position in range(-1, size):
            base = score_neighbours(self.design, self.chain, self.residuals, position)
            member, base_size = (int(self.chain.members[position]), size - 1) if position >= 0 else (-1, size)
            yield member, base + log_prior[base_size], self.residuals.scores + log_prior[base_size + 1]
