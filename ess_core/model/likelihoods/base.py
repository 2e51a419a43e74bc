"""What the sampler needs to know of any likelihood."""

from abc import ABC, abstractmethod
from typing import ClassVar


class Likelihood(ABC):
    """How the response depends on a model's predictors.

    Attributes:
        tuned_moves: The moves of the default sampler.
        impossible_moves: Those that it cannot make, because they need a closed form.
    """

    tuned_moves: ClassVar[tuple[str, ...]]
    impossible_moves: ClassVar[tuple[str, ...]] = ()

    @property
    @abstractmethod
    def kind(self) -> str:
        """Names the variant of the kernel that computes it."""
