"""Keep a replicate's records within their bounds, and copy them out."""

import numpy as np

from ess_core.kernel import recording as kernel
from ess_core.sampling.problem import BATCHES, DRAW_ROWS, TRACE_ROWS, VISITED_ROWS
from ess_core.sampling.records import LADDER_ROWS, Draws, Trace, VisitedModels, spaced_ladders
from ess_core.support.arrays import Floats, Ints, Ints32, chunks

FIRST_BATCH_LENGTH = 32
_BY_DRAW = ("size", "log_tau", "background_share", "log_posterior", "r_squared")
_LOWS = slice(kernel.LOG_POSTERIOR_LOW, kernel.SIZE_LOW + 1)
_HIGHS = slice(kernel.LOG_POSTERIOR_HIGH, kernel.SIZE_HIGH + 1)


def batch_length(kept: int) -> int:
    """Return the sweeps in a batch.

    It doubles whenever the table of batches fills, so there are always half to all of them.
    """
    return FIRST_BATCH_LENGTH << (kept // (FIRST_BATCH_LENGTH * BATCHES)).bit_length()


class Recorder:
    def __init__(self, p: int, rungs: int, cap: int) -> None:
        self.buffers = kernel.RecordBuffers(
            trace=np.zeros((TRACE_ROWS, rungs, kernel.TRACE_COLUMNS)),
            inclusion_sums=np.zeros(p),
            size_counts=np.zeros(cap + 1, np.int64),
            draws=_new_table(DRAW_ROWS, cap),
            visited=_new_table(VISITED_ROWS, cap),
            **{name: np.zeros(VISITED_ROWS, np.int64) for name in ("keys", "visits", "first_sweep")},
        )
        self.finished_sums = np.zeros(p)
        self.batch_means = np.zeros((BATCHES, p), np.float32)
        self.batch_weights = np.zeros(BATCHES)
        self.ladders = np.full((LADDER_ROWS, rungs), np.nan)  # filled when burn-in ends

    def room(self, sweep: int, burning_in: bool) -> int:
        """How many sweeps may pass before `tidy` must be called."""
        buffers = self.buffers
        length = batch_length(buffers.kept)
        room = min(
            (TRACE_ROWS << buffers.trace_doublings) - sweep,
            (DRAW_ROWS << buffers.draw_doublings) - buffers.kept,
        )
        return room if burning_in else min(room, length - buffers.kept % length)

    def tidy(self, sweep: int, burning_in: bool) -> None:
        """Thin the full records, and close a finished batch. Call once after each stretch of sweeps."""
        buffers = self.buffers
        if sweep == TRACE_ROWS << buffers.trace_doublings:
            earlier, later = buffers.trace[0::2], buffers.trace[1::2].copy()
            np.minimum(earlier[..., _LOWS], later[..., _LOWS], out=later[..., _LOWS])
            np.maximum(earlier[..., _HIGHS], later[..., _HIGHS], out=later[..., _HIGHS])
            buffers.trace[: len(later)] = later
            buffers.trace_doublings += 1
        if buffers.kept == DRAW_ROWS << buffers.draw_doublings:
            draws = buffers.draws
            for column in (draws.members[:, : draws.size.max()], *(getattr(draws, n) for n in _BY_DRAW)):
                column[: DRAW_ROWS // 2] = column[1::2]
            buffers.draw_doublings += 1
        length = batch_length(buffers.kept - 1)
        if not burning_in and buffers.kept % length == 0:
            self._close_batch(buffers.kept // length - 1)

    def _close_batch(self, row: int) -> None:
        buffers, means, weights = self.buffers, self.batch_means, self.batch_weights
        means[row], weights[row] = (
            buffers.inclusion_sums / buffers.inclusion_weight,
            buffers.inclusion_weight,
        )
        self.finished_sums += buffers.inclusion_sums
        buffers.inclusion_sums[:], buffers.inclusion_weight = 0, 0
        if row == BATCHES - 1:
            for pair in range(BATCHES // 2):
                first, second = weights[2 * pair : 2 * pair + 2].tolist()
                weights[pair] = first + second
                means[pair] = (first * means[2 * pair] + second * means[2 * pair + 1]) / (first + second)
            weights[BATCHES // 2 :] = 0

    def forget_burn_in(self, sweep: int) -> None:
        """Start the cold chain's records afresh. Only the path of the ladder is kept."""
        buffers, trace = self.buffers, self.trace(sweep)
        self.ladders[:] = spaced_ladders(trace.sweep, trace.temperature, sweep)
        buffers.kept = buffers.draw_doublings = 0
        buffers.inclusion_weight = buffers.log_tau_sum = 0
        for array in (
            buffers.inclusion_sums,
            buffers.size_counts,
            buffers.visits,
            self.finished_sums,
            self.batch_weights,
        ):
            array[:] = 0

    def inclusion(self) -> Floats:
        weight = self.batch_weights.sum() + self.buffers.inclusion_weight
        # A Rao-Blackwellised sum over members can pass one by a hair, and add-drop's can round below zero.
        return np.clip((self.finished_sums + self.buffers.inclusion_sums) / max(weight, 1), 0, 1)

    def mean_size(self) -> float:
        counts = self.buffers.size_counts
        return float(counts @ np.arange(len(counts)) / max(int(counts.sum()), 1))

    def size_variance(self) -> float:
        counts = self.buffers.size_counts
        return float(counts @ (np.arange(len(counts)) - self.mean_size()) ** 2 / max(int(counts.sum()), 1))

    def recent_size_deviation(self, sweep: int) -> float:
        """The standard deviation of the cold chain's size, over the later three quarters of the sweeps."""
        rows = sweep >> self.buffers.trace_doublings
        return float(self.buffers.trace[rows // 4 : rows, 0, kernel.SIZE].std())

    def recent_sizes(self, sweep: int, sweeps: int) -> Floats:
        """Each rung's mean size over about the last `sweeps`."""
        doublings = self.buffers.trace_doublings
        rows = slice((sweep - sweeps) >> doublings, ((sweep - 1) >> doublings) + 1)
        return self.buffers.trace[rows, :, kernel.SIZE].mean(axis=0)

    def batch_variances(self) -> Floats:
        """How much each predictor's estimate of inclusion varies between the finished batches."""
        means = self.batch_means[: self.finished_batches()]
        return np.concatenate([means[:, part].var(axis=0) for part in chunks(*means.T.shape)], dtype=float)

    def finished_batches(self) -> int:
        return int(np.count_nonzero(self.batch_weights))

    def trace(self, sweep: int) -> Trace:
        stride = 1 << self.buffers.trace_doublings
        column = self.buffers.trace[: sweep // stride].transpose(2, 0, 1).copy()
        return Trace(
            stride=stride,
            sweep=np.arange(stride, sweep + 1, stride),
            log_posterior=column[kernel.LOG_POSTERIOR],
            size=column[kernel.SIZE],
            log_tau=column[kernel.LOG_TAU],
            tau_proposal_sd=np.exp(column[kernel.TAU_LOG_SD]),
            tau_acceptance=column[kernel.TAU_ACCEPTANCE],
            temperature=1 / column[kernel.BETA],
            walker=column[kernel.WALKER].astype(np.int64),
            log_posterior_low=column[kernel.LOG_POSTERIOR_LOW],
            log_posterior_high=column[kernel.LOG_POSTERIOR_HIGH],
            size_low=column[kernel.SIZE_LOW],
            size_high=column[kernel.SIZE_HIGH],
            background_share=column[kernel.BACKGROUND_SHARE],
        )

    def draws(self) -> Draws:
        table, doublings = self.buffers.draws, self.buffers.draw_doublings
        rows = np.arange(self.buffers.kept >> doublings)
        scalars = {name: getattr(table, name)[rows] for name in _BY_DRAW}
        return Draws(stride=1 << doublings, members=_padded_members(table, rows), **scalars)

    def models(self) -> VisitedModels:
        """Return the visited models, the best first."""
        buffers, table = self.buffers, self.buffers.visited
        rows = np.flatnonzero(buffers.visits)
        rows = rows[np.argsort(-table.log_posterior[rows], kind="stable")]
        return VisitedModels(
            members=_padded_members(table, rows),
            visits=buffers.visits[rows],
            first_sweep=buffers.first_sweep[rows],
            **{name: getattr(table, name)[rows] for name in ("size", "log_posterior", "r_squared")},
        )


def _new_table(rows: int, cap: int) -> kernel.ModelTable:
    scalars = {name: np.zeros(rows) for name in _BY_DRAW[1:]}
    return kernel.ModelTable(
        members=np.zeros((rows, cap), np.int32), size=np.zeros(rows, np.int64), **scalars
    )


def _padded_members(table: kernel.ModelTable, rows: Ints) -> Ints32:
    size = table.size[rows]
    width = size.max(initial=0)
    return np.where(np.arange(width) < size[:, None], table.members[rows, :width], np.int32(-1))
