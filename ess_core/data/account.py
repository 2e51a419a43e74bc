"""What cleaning did on the way to a Dataset."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ess_core.data.table import Strings
from ess_core.support.arrays import Floats32, Ints
from ess_core.support.wording import count, some

Matching = Literal["id", "position", "one table"]

A_LABEL = "an ID or row number"  # the one reason for leaving a column out that loses nothing
ANOTHER_TRAIT = "another trait among the markers, unless named in --include"
_NAMES_IN_SUMMARY = 1_000
_BY_PREDICTOR = ("missing_share", "gaps", "counted_alleles", "other_alleles")


def no_value_of(name: str) -> str:
    """The reason for which a sample is lost if it lacks a response or a covariate."""
    return f"no value of {name}"


@dataclass(frozen=True, eq=False)
class Account:
    """What cleaning did. `lost_samples` and `left_out` go from a reason to the names that it applies to."""

    matched_by: Matching = "one table"
    lost_samples: dict[str, tuple[str, ...]] = field(default_factory=dict)
    left_out: dict[str, tuple[str, ...]] = field(default_factory=dict)
    filled_values: int = 0
    missing_share: Floats32 | None = None  # of each predictor, before filling
    counted_alleles: Strings | None = None  # of each predictor; "" for one that is not a genotype
    filled_from_neighbours: int = 0  # of the filled values; the rest got their predictor's mean
    gaps: NDArray[np.uint8] | None = None  # a bit for each value, set if it was filled; see `filled_calls`
    chromosome_only: dict[str, str] = field(default_factory=dict)  # by marker, where the map has no position
    other_alleles: Strings | None = None  # that each predictor does not count; "" where no file says
    filled_by_regression: bool = False  # whether the neighbours were used so, and not by the model of a cross

    def of_rows(self, rows: Ints) -> "Account":
        """Return the account of the predictors at these places."""
        arrays = {name: getattr(self, name) for name in _BY_PREDICTOR}
        return replace(self, **{name: array[rows] for name, array in arrays.items() if array is not None})

    def sentences(self) -> tuple[str, ...]:
        said = []
        if self.matched_by == "position":
            said.append("Samples were matched by position, because not every table has sample IDs.")
        left_out = dict(self.left_out)
        if self.matched_by == "id" and len(left_out.get(A_LABEL, ())) == 1:
            del left_out[A_LABEL]  # nobody takes the column that matched the samples for a predictor
        for noun, groups in (("sample", self.lost_samples), ("column", left_out)):
            said += [f"Left out {count(len(ns), noun)} ({why}): {some(ns)}." for why, ns in groups.items()]
        if self.filled_from_neighbours:
            calls = count(self.filled_from_neighbours, "missing call")
            said.append(f"Filled {calls} with the genotype expected from the neighbouring markers.")
        if by_mean := self.filled_values - self.filled_from_neighbours:
            said.append(f"Filled {count(by_mean, 'missing value')} with the predictor's mean.")
        return tuple(said)

    def to_json(self) -> dict[str, Any]:
        """The counts in full, with the first thousand names for each reason."""
        return {
            "matched_by": self.matched_by,
            "lost_samples": _listed(self.lost_samples),
            "left_out": _listed(self.left_out),
            "filled_values": self.filled_values,
        }


def check_all_accounted(what: str, given: Strings, kept: Strings, lost: Iterable[Collection[str]]) -> None:
    """Check that all that was given is in use, or is named under a reason.

    Anything else is a fault of ours.
    """
    named = {name for names in lost for name in names}
    rest = [name for name in given.tolist() if name not in named]
    if rest != kept.tolist() and (vanished := sorted(set(rest).difference(kept.tolist()))):
        raise RuntimeError(f"These {what} were dropped without a reason: {some(vanished)}.")


def _listed(groups: dict[str, tuple[str, ...]]) -> list[dict[str, Any]]:
    return [
        {"reason": reason, "count": len(names), "names": list(names[:_NAMES_IN_SUMMARY])}
        for reason, names in groups.items()
    ]
