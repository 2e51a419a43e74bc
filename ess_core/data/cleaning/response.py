"""Check and transform the response."""

from collections.abc import Mapping
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from ess_core.data.options import Transform
from ess_core.data.scaling import varies
from ess_core.support.arrays import Floats
from ess_core.support.errors import Answer, InputError
from ess_core.support.wording import count, some

_ROUNDING_VARIANCE = 1 / 12  # in units of the last digit


def prepare_response(
    name: str, values: Floats, transform: Transform | None
) -> tuple[Floats, tuple[str, ...]]:
    """The response as it is to be modelled, and notes on it. No value is missing."""
    if not varies(values.min(keepdims=True), values.max(keepdims=True)):
        raise InputError(
            f"The response {name} is constant: it is {values[0]:g} in all {len(values):,} samples.",
            "response",
        )
    notes = []
    if transform == "log":
        check_positive(name, values)
        values = np.log(values)
        notes.append(f"The response is the natural logarithm of {name}.")
    elif transform == "rank-normal":
        values = normal_scores(values)
        notes.append(f"The response is the normal score of each sample's rank in {name}.")
    return values, tuple(notes)


def check_positive(name: str, values: Floats) -> None:
    """Refuse a response that has no logarithm."""
    if (values <= 0).any():
        raise InputError(
            f"The log transform needs values above 0, but {name} has "
            f"{count(int((values <= 0).sum()), 'value')} at or below it.",
            "transform",
            [Answer("Use ranks (rank-normal)", {"transform": "rank-normal"})],
        )


def check_no_rounded_total(responses: Mapping[str, Floats]) -> None:
    """Refuse responses of which one follows from the others but for rounding, as a total does."""
    steps = {name: _last_digit(values) for name, values in responses.items()}
    # Coarse scores can be that alike without following from each other.
    names = [name for name, values in responses.items() if 0 < 3 * steps[name] < values.std()]
    if len(names) < 2 or len(responses[names[0]]) < 3 * len(names):
        return
    variances, directions = np.linalg.eigh(np.cov([responses[name] / steps[name] for name in names]))
    if variances[0] < 2 * _ROUNDING_VARIANCE:
        weights = np.abs(directions[:, 0]) * [responses[name].std() / steps[name] for name in names]
        involved = [name for name, weight in zip(names, weights, strict=True) if weight > 1]
        raise InputError(
            f"The responses {some(involved)} are linearly dependent: one follows from the others, but for "
            "rounding. Leave one of them out.",
            "response",
        )


def _last_digit(values: Floats) -> float:
    """The unit that the values were rounded to, or 0 if they were not."""
    for step in 10.0 ** -np.arange(7):
        if np.abs(values / step - np.rint(values / step)).max() < 1e-4 and np.abs(values).max() < 1e9 * step:
            return float(step)
    return 0.0


def normal_scores(values: Floats) -> Floats:
    """The normal quantile of each value's rank. Equal values share their mean rank."""
    _, place, counts = np.unique(values, return_inverse=True, return_counts=True)
    return _quantiles_of_half_ranks(len(values))[2 * counts.cumsum() - counts - 1][place]


@lru_cache(maxsize=8)
def _quantiles_of_half_ranks(count: int) -> Floats:
    lower = np.fromiter(map(NormalDist().inv_cdf, (np.arange(1, count) / (2 * count)).tolist()), float)
    return np.concatenate([lower, [0.0], -lower[::-1]])
