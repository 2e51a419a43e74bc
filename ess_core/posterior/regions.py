"""Where predictors lie, in the notation of `--region`."""

from typing import Any

import numpy as np
import pandas as pd

from ess_core.data.base import Data
from ess_core.data.marker_map import UNPLACED, natural_order
from ess_core.support.arrays import Ints
from ess_core.support.wording import count, shorten

Span = tuple[str, float, float]  # a chromosome, and the first and last position on it


def places(dataset: Data, rows: Ints | slice) -> dict[str, Any]:
    """The `chromosome` and `position` of these predictors, as tables show them. Empty without a map."""
    if dataset.marker_map is None:
        return {}
    chosen = dataset.marker_map.iloc[rows]
    if not dataset.account.chromosome_only:
        return {name: chosen[name].array for name in ("chromosome", "position")}
    known = chosen.index.map(dataset.account.chromosome_only.get)
    chromosomes = np.where(known.isna(), chosen["chromosome"], known)
    return {
        "chromosome": pd.Categorical(chromosomes, natural_order(list(set(chromosomes))), ordered=True),
        "position": chosen["position"].where(known.isna()).array,
    }


def spans(dataset: Data, members: Ints) -> list[Span]:
    """One for each chromosome, in the order of `members`. None for predictors that have no place."""
    if dataset.marker_map is None:
        return []
    columns = (
        np.asarray(dataset.marker_map[name].array[members]).tolist() for name in ("chromosome", "position")
    )
    positions: dict[str, list[float]] = {}
    for chromosome, position in zip(*columns, strict=True):
        if chromosome != UNPLACED:
            positions.setdefault(str(chromosome), []).append(position)
    return [(chromosome, min(found), max(found)) for chromosome, found in positions.items()]


def region(dataset: Data, members: Ints) -> str:
    """As in 4:20-35.5, with a space between chromosomes."""
    return " ".join(f"{name}:{_exact(start)}-{_exact(end)}" for name, start, end in spans(dataset, members))


def _exact(position: float) -> str:
    """Rounding could leave the first or last member outside the region."""
    return np.format_float_positional(position, trim="-")


def region_in_words(dataset: Data, members: Ints) -> str:
    """The lead's chromosome, as in "chromosome 4 at 20.0 to 35.5 cM"."""
    found = spans(dataset, members)
    if not found:
        known = (
            dataset.account.chromosome_only.get(dataset.predictors.names[members[0]])
            if len(members)
            else None
        )
        return "" if known is None else f"{chromosome_name(shorten(known))} at an unknown position"
    (name, *ends), others = found[0], len(found) - 1
    elsewhere = f" (and on {count(others, 'other chromosome')})" if others else ""
    return f"{chromosome_name(shorten(name))} at {dataset.map_units.stretch(*ends)}{elsewhere}"


def chromosome_name(name: str) -> str:
    return name if name.lower().startswith("chr") else f"chromosome {name}"
