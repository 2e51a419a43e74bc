"""What the checks are given: one response, and what a run says about it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ess_core.data.dataset import Dataset
from ess_core.model.priors.prior import Prior
from ess_core.model.products.regression import Regression
from ess_core.model.target import Target
from ess_core.posterior.draws import PooledDraws
from ess_core.posterior.loci.finding import Signal
from ess_core.support.arrays import Floats
from ess_core.support.wording import shorten, some


@dataclass(frozen=True, eq=False)
class Case:
    """What a check looks at.

    Before a run there are only the data, and the other fields keep their defaults.
    """

    target: Target
    prior: Prior = field(default_factory=Prior)
    signals: Sequence[Signal] = ()  # the credible sets and the weaker ones
    inclusion: Floats = field(default_factory=lambda: np.empty(0))
    prior_inclusion: Floats = field(default_factory=lambda: np.empty(0))
    size_probabilities: Floats = field(default_factory=lambda: np.empty(0))  # from 0 up to the cap
    draws: PooledDraws | None = None
    joint: Regression | None = None  # of all the responses, if the run had several

    @property
    def regression(self) -> Regression:
        """The samples, which only a check that is listed as needing them may ask for."""
        assert self.target.samples is not None
        return self.target.samples

    @property
    def dataset(self) -> Dataset:
        return self.regression.dataset

    def on(self, regression: Regression) -> "Case":
        """Return the same run, seen through other responses or another h."""
        return replace(self, target=Target.on(regression))

    def has_chosen(self, *kinds: str) -> bool:
        """Say whether the model was chosen to allow for a concern of one of these kinds."""
        return any(choice.kind in kinds for choice in self.target.data.choices)

    @property
    def has_run(self) -> bool:
        return self.draws is not None

    @cached_property
    def is_two_valued(self) -> bool:
        response = self.dataset.response
        return bool(((response == response.min()) | (response == response.max())).all())

    @property
    def response_name(self) -> str:
        return shorten(self.dataset.response_name)

    def predictor_names(self, predictors: Sequence[int]) -> str:
        """The first few, for a sentence."""
        return some(self.dataset.predictors.names[list(predictors)], 3)

    def sample_names(self, samples: Sequence[int]) -> list[str]:
        return [str(name) for name in self.dataset.sample_ids[list(samples)]]
