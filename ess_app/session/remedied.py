"""A run that answers a concern is shown beside the result that raised it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ess_app.text.controls import WORDING

if TYPE_CHECKING:
    from ess_core.data.dataset import Dataset
    from ess_core.results.result import Result


@dataclass(frozen=True)
class Remedied:
    """The remedy that a run was started with, and the result that called for it."""

    label: str
    before: Result


def remedy_implied_by(dataset: Dataset, before: Result) -> Remedied | None:
    """For data of the same study. To switch kinship on and press Run is the same as to take the remedy."""
    is_same = before.record.kept and before.dataset.title == dataset.title
    is_added = before.dataset.kinship is None and dataset.kinship is not None
    return Remedied(WORDING["kinship"][0], before) if is_same and is_added else None
