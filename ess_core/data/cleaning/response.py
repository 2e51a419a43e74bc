"""Check and transform the response."""

from statistics import NormalDist

import numpy as np
import pandas as pd

from ess_core.data.options import Transform
from ess_core.data.scaling import varies
from ess_core.support.arrays import Floats
from ess_core.support.errors import InputError
from ess_core.support.wording import count


def prepare_response(name: str, values: Floats, transform: Transform) -> tuple[Floats, tuple[str, ...]]:
    """The response as it is to be modelled, and notes on it. No value is missing."""
    if not varies(values.min(keepdims=True), values.max(keepdims=True)):
        raise InputError(
            f"The response {name} is constant: it is {values[0]:g} in all {len(values):,} samples.",
            "response",
        )
    notes = []
    if len(np.unique(values)) == 2:
        notes.append(
            f"{name} takes only two values. The model is Gaussian, not logistic, so read effects as "
            "differences in the mean, and take care if one of the values is rare."
        )
    if transform == "log":
        if (values <= 0).any():
            raise InputError(
                f"The log transform needs values above 0, but {name} has "
                f"{count(int((values <= 0).sum()), 'value')} at or below it. Try rank-normal.",
                "transform",
            )
        values = np.log(values)
        notes.append(f"The response is the natural logarithm of {name}.")
    elif transform == "rank-normal":
        values = normal_scores(values)
        notes.append(f"The response is the normal score of each sample's rank in {name}.")
    return values, tuple(notes)


def normal_scores(values: Floats) -> Floats:
    """The normal quantile of each value's rank. Equal values share their mean rank."""
    quantiles = (pd.Series(values).rank().to_numpy() - 0.5) / len(values)
    return np.fromiter(map(NormalDist().inv_cdf, quantiles), dtype=float)
