"""Replace-one, which costs a full scan, and so is spaced to take a set share of the time."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ess_core.sampling.diffuseness import LARGE_SIZE
from ess_core.sampling.gram import may_be_whole, product_cost, starts_whole
from ess_core.sampling.moves import add_drop, informed
from ess_core.sampling.moves.base import FIRST_REVIEW, Move, Outlook


class _Mix(NamedTuple):
    effort: float  # its time, over that of the rest of a sweep
    weight: float  # the sweeps that its estimate of inclusion counts for, for each sweep between passes
    most_sweeps_weighed: int


_BESIDE_INFORMED = _Mix(effort=2, weight=8, most_sweeps_weighed=8)
_BESIDE_ADD_DROP = _Mix(effort=0.6, weight=3, most_sweeps_weighed=32)
# With many members it is dear, and its estimate is the noisier one.
_IN_LARGE_MODELS = _Mix(effort=0.07, weight=0.4, most_sweeps_weighed=32)
# For a binary response, the predictors that are scanned in a sweep, for each member: in burn-in and a short
# run, where single steps do well, and in a run that has proved to need more.
_SCANNED_AT_FIRST, _SCANNED_LATER = 30, 400
_WEIGHT_FOR_BINARY = 4


class ReplaceOne(Move):
    name = "replace-one"

    def begin(self) -> None:
        self.plan.replace_interval = self.is_on

    def fit_effort(self, outlook: Outlook) -> None:
        if not self.is_on:
            return
        population, design, size = self.shop.population, self.design, outlook.size
        if not self.has_closed_form:
            self._space_scans(size, is_long=population.sweep > FIRST_REVIEW)
            return
        if outlook.with_add_drop:  # So many steps soon make the whole Gram matrix worth having.
            mix = _IN_LARGE_MODELS if size >= LARGE_SIZE else _BESIDE_ADD_DROP
            steps, has_gram = add_drop.steps_in_a_sweep(population), may_be_whole(design)
        else:
            mix, steps, has_gram = (
                _BESIDE_INFORMED,
                informed.steps_in_a_sweep(population, size),
                starts_whole(design),
            )
        product = 0 if has_gram else product_cost(design)  # all in rough nanoseconds
        # Where each chain has products of its own, a pass computes the members' columns afresh.
        columns = 2 if design.has_one_gram else size + 3
        one_pass = design.p * ((size + 1) * (5 + size / 2) + columns * product)
        interval = max(1, round(one_pass / (mix.effort * steps * (120 + size * (product + size)))))
        self.plan.replace_interval = interval
        self.plan.replace_weight = mix.weight * min(interval, mix.most_sweeps_weighed)

    def review(self, kept: int) -> None:
        if self.is_on and not self.has_closed_form and kept == FIRST_REVIEW:
            self._space_scans(self.shop.recorder.mean_size(), is_long=True)

    def _space_scans(self, size: float, is_long: bool) -> None:
        scanned = (_SCANNED_LATER if is_long else _SCANNED_AT_FIRST) * (size + 3)
        self.plan.replace_interval = max(1, round(self.design.p / scanned))
        self.plan.replace_weight = _WEIGHT_FOR_BINARY

    def saved(self) -> Iterator[tuple[Any, str]]:
        yield self.plan, "replace_interval replace_weight"
