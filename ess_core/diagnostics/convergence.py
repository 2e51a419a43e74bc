"""Rank-normalised R-hat and effective sample size (Vehtari et al. 2021), with a row per replicate.

Importing ArviZ takes longer than most runs, so these are in numpy. The tests hold them to ArviZ's.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from ess_core.sampling.records import RunRecord
from ess_core.support.arrays import Floats

QUANTITIES = {
    "log_posterior": "log posterior",
    "size": "model size",
    "log_tau": "τ",
    "background_share": "the background share h",
}
FEWEST_DRAWS = 8
LARGEST_R_HAT = 1.01
LEAST_N_EFF = 400
# One model's log posterior varies in its last digits with the path to it. Ranks would take that seriously.
_DECIMALS = 6


@dataclass(frozen=True)
class Convergence:
    """R-hat and the effective sample size.

    Both are NaN if the quantity never changed, or draws are too few.
    """

    r_hat: float
    n_eff: float

    @classmethod
    def of(cls, draws: Floats) -> "Convergence":
        half = draws.shape[1] // 2
        halves = np.concatenate([draws[:, :half], draws[:, draws.shape[1] - half :]])
        if draws.shape[1] < FEWEST_DRAWS or np.ptp(halves) == 0:
            return cls(math.nan, math.nan)
        bulk, tails = _normal_scores(halves), _normal_scores(np.abs(halves - np.median(halves)))
        return cls(float(np.fmax(_r_hat(bulk), _r_hat(tails))), _effective_size(bulk))

    @property
    def is_uneven(self) -> bool:
        return self.r_hat > LARGEST_R_HAT

    @property
    def is_scant(self) -> bool:
        return self.n_eff < LEAST_N_EFF


def monitored_draws(record: RunRecord) -> dict[str, Floats]:
    """Replicates × draws for each of QUANTITIES that the model has. Only kinship gives it an h."""
    names = [name for name in QUANTITIES if name != "background_share" or record.background_shares.any()]
    return {
        name: np.array([getattr(r.draws, name) for r in record.replicates], dtype=float).round(_DECIMALS)
        for name in names
    }


def autocorrelation(draws: Floats) -> Floats:
    """Return the autocorrelation by lag, over all rows.

    A gap between the rows counts as correlation that never dies away.
    """
    count = draws.shape[1]
    spectrum = np.fft.rfft(draws - draws.mean(axis=1, keepdims=True), 2 * count)
    covariance = np.fft.irfft(np.abs(spectrum) ** 2, 2 * count)[:, :count].mean(axis=0) / count
    within = covariance[0] * count / (count - 1)
    between = draws.mean(axis=1).var(ddof=1) if len(draws) > 1 else 0.0
    return np.append(1.0, 1 - (within - covariance[1:]) / (covariance[0] + between))


def _r_hat(rows: Floats) -> float:
    count, between = rows.shape[1], rows.mean(axis=1).var(ddof=1)
    if not np.ptp(rows, axis=1).any():
        return math.inf if np.ptp(rows) else math.nan
    return math.sqrt((count - 1) / count + between / rows.var(axis=1, ddof=1).mean())


def _effective_size(rows: Floats) -> float:
    """Estimate the effective sample size by Geyer's initial monotone sequence."""
    pairs = autocorrelation(rows)[: rows.shape[1] // 2 * 2].reshape(-1, 2).sum(axis=1)
    time = 2 * np.minimum.accumulate(pairs).clip(0).sum() - 1
    return float(rows.size / max(time, 1 / math.log10(rows.size)))


def _normal_scores(rows: Floats) -> Floats:
    _, inverse, counts = np.unique(rows, return_inverse=True, return_counts=True)
    twice_mean_rank = 2 * np.cumsum(counts) - counts + 1
    return _scores_of_half_ranks(rows.size)[twice_mean_rank - 2][inverse].reshape(rows.shape)


@lru_cache(maxsize=32)
def _scores_of_half_ranks(count: int) -> Floats:
    shares = (np.arange(2, count + 1) / 2 - 3 / 8) / (count + 1 / 4)
    lower = np.fromiter(map(NormalDist().inv_cdf, shares.tolist()), float)
    return np.concatenate([lower, [0.0], -lower[::-1]])
