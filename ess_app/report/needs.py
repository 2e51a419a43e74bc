"""What a block of the report, or a section of Results, needs. Where that is absent, it is left out."""

from collections.abc import Callable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar

from ess_core.data.base import Data
from ess_core.data.dataset import Dataset
from ess_core.posterior.posterior import Posterior

Need = Callable[[Data], bool]
P = ParamSpec("P")
T = TypeVar("T")
Builder = Callable[Concatenate[Posterior, P], list[T]]


def samples(data: Data) -> bool:
    """Say whether the data hold each sample's own values, and not only sums over them."""
    return isinstance(data, Dataset)


def several_responses(data: Data) -> bool:
    return data.q > 1


def background(data: Data) -> bool:
    """Say whether the model has a background share, h."""
    return data.kinship_source != "none"


def joint_models(data: Data) -> bool:
    """Say whether there is one posterior over models, which a search of each chromosome does not give."""
    return data.kinship_source != "loco"


def only_with(need: Need) -> Callable[[Builder[P, T]], Builder[P, T]]:
    """Declare what a function that lists blocks, or parts of one, needs. Without it, the list is empty."""

    def declare(build: Builder[P, T]) -> Builder[P, T]:
        @wraps(build)
        def built(posterior: Posterior, /, *arguments: P.args, **options: P.kwargs) -> list[T]:
            return build(posterior, *arguments, **options) if need(posterior.dataset) else []

        return built

    return declare
