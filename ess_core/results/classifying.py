"""How well probabilities tell cases from controls, and how often cases occur in groups of samples."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ess_core.data.withholding import SMALLEST_GROUP
from ess_core.posterior.effects.estimates import NORMAL_END
from ess_core.support.arrays import Floats, Ints

_MOST_BINS, _USUAL_BIN = 10, 25


class Roc(NamedTuple):
    """The shares of the controls and of the cases that lie above each threshold, from the highest down."""

    controls: Floats
    cases: Floats

    @classmethod
    def of(cls, outcome: Floats, probabilities: Floats) -> "Roc":
        step = np.unique(-probabilities, return_inverse=True)[1]
        passed = (np.append(0, np.bincount(step, kind).cumsum()) for kind in (1 - outcome, outcome))
        return cls(*(counts / counts[-1] for counts in passed))

    @property
    def area(self) -> float:
        """The chance that a case ranks above a control. A tie counts half."""
        return float(np.trapezoid(self.cases, self.controls))


def case_shares(outcome: Floats, group: Ints, x: Floats | Ints) -> pd.DataFrame:
    """Return each group's mean of `x`, its size, and its share of cases with Wilson's 95% interval."""
    table = (
        pd.DataFrame({"x": x, "outcome": outcome})
        .groupby(group)
        .agg(x=("x", "mean"), samples=("x", "size"), cases=("outcome", "sum"), share=("outcome", "mean"))
    )
    n, share = table["samples"], table["share"]
    centre = (table["cases"] + NORMAL_END**2 / 2) / (n + NORMAL_END**2)
    reach = NORMAL_END * np.sqrt(n * share * (1 - share) + NORMAL_END**2 / 4) / (n + NORMAL_END**2)
    return table.assign(low=centre - reach, high=centre + reach)


def bins_of(values: Floats) -> Ints:
    """Number bins of about one size in the order of these values. Equal values share a bin."""
    bins = int(np.clip(len(values) // _USUAL_BIN, min(3, max(1, len(values) // SMALLEST_GROUP)), _MOST_BINS))
    return np.searchsorted(np.sort(values), values) * bins // len(values)
