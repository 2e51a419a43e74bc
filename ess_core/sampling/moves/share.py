"""The random walk on h, the share of the variance that follows kinship."""

from collections.abc import Iterator
from typing import Any

from ess_core.sampling.moves.base import Move


class ShareStep(Move):
    """Each chain's own h is saved with that chain."""

    name = "share"

    def begin(self) -> None:
        self.plan.share_steps = 1

    def saved(self) -> Iterator[tuple[Any, str]]:
        if self.shop.problem.target.products.has_background:
            yield self.shop.recorder.buffers.draws, "background_share"
