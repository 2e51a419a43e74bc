"""What a sampler has recorded: copies, safe to read while it runs on. Each is of bounded size.

A *rung* is a place on the ladder, 0 the cold one. A *walker* is a state, which exchanges move between rungs.
"""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from ess_core.support.arrays import Floats, Floats32, Ints, Ints32

RunStatus = Literal["choosing", "compiling", "running", "paused", "finished", "stopped", "failed"]
RESTARTED = (
    "The search at first moved too seldom between rival explanations. It began again with a move that goes "
    "straight from one to another, and its earlier sweeps count as burn-in."
)
StopReason = Literal["sweeps", "precise", "time-limit", "stuck", "stopped"]

LADDER_ROWS = 128


@dataclass(frozen=True)
class Trace:
    """All chains through the whole run, burn-in included: a row every `stride` sweeps, a column per rung."""

    stride: int
    sweep: Ints
    log_posterior: Floats  # log p(y | model, tau) + log p(model), untempered
    size: Floats
    log_tau: Floats
    tau_proposal_sd: Floats
    tau_acceptance: Floats  # over the last finished batch of adaptation; NaN before the first
    temperature: Floats
    walker: Ints
    # The extremes over the sweeps that each row stands for, so that thinning hides no spike.
    log_posterior_low: Floats
    log_posterior_high: Floats
    size_low: Floats
    size_high: Floats
    background_share: Floats  # zero without kinship


def spaced_ladders(sweep: Ints, temperature: Floats, end: int) -> Floats:
    """Return a trace's temperatures after each of some equal parts of its first `end` sweeps."""
    known = np.vstack([np.full(temperature.shape[1], np.nan), temperature])
    return known[np.searchsorted(sweep, np.linspace(0, end, LADDER_ROWS + 1)[1:], side="right")]


@dataclass(frozen=True)
class Draws:
    """Posterior draws: the cold chain after burn-in, every `stride` sweeps."""

    stride: int
    members: Ints32  # a row per draw: predictor indices in no order, padded with -1
    size: Ints
    log_tau: Floats
    log_posterior: Floats
    r_squared: Floats  # the paper's: 1 - S / y'y, so with shrinkage
    background_share: Floats  # zero without kinship


@dataclass(frozen=True)
class VisitedModels:
    """The best distinct models of the cold chain after burn-in. Poor ones are dropped to make room."""

    members: Ints32  # as in Draws
    size: Ints
    visits: Ints
    first_sweep: Ints
    log_posterior: Floats  # the highest over the visits, since tau may vary
    r_squared: Floats  # at that visit

    def usual(self) -> tuple[Ints, int]:
        """Return the most visited model and its visits, which include those of models that fit just as well.

        Copies of predictors would otherwise split the best model's visits among its many names.
        """
        _, alike = np.unique(self.size + self.r_squared.round(10) / 2, return_inverse=True)
        together = np.bincount(alike, self.visits)
        row = np.where(alike == together.argmax(), self.visits, 0).argmax()
        return self.members[row, : self.size[row]].astype(np.int64), int(together.max())


@dataclass(frozen=True)
class MoveCounts:
    """Counts since the end of burn-in; during burn-in, since the start."""

    proposed: dict[str, Ints]  # by move (the keys of STEPS), then by rung (the colder of a pair)
    accepted: dict[str, Ints]
    swaps_proposed: Ints  # rung × rung, the colder first
    swaps_accepted: Ints
    round_trips: int  # cold to hottest and back, over all walkers
    evaluations: int  # models whose likelihood was computed


@dataclass(frozen=True)
class ReplicateRecord:
    """One population's output."""

    inclusion: Floats  # NaN-free; during burn-in, the estimate so far
    batch_inclusion: Floats32  # finished batches × p: means over `batch_length` consecutive kept sweeps
    batch_length: int
    size_counts: Ints  # kept sweeps at each model size, from 0 to the cap
    mean_log_tau: float
    temperatures: Floats
    # The temperatures after each of some equal parts of the burn-in so far; NaN where unknown. The trace of a
    # long run is too thin to show them.
    ladders: Floats
    trace: Trace
    draws: Draws
    models: VisitedModels
    tally: MoveCounts


@dataclass(frozen=True)
class ChromosomeRun:
    """How the search of one chromosome ended."""

    name: str
    verdict: str
    reason: str
    stop_reason: StopReason
    kept: int
    largest_error: float
    mean_size: float

    @property
    def badness(self) -> tuple[int, float]:
        return ("converged", "run-longer", "stuck").index(self.verdict), self.largest_error


@dataclass(frozen=True)
class Chromosomes:
    """What a run that searches a chromosome at a time keeps, beside their joined draws."""

    runs: tuple[ChromosomeRun, ...]  # of those that are finished
    errors: Floats  # of each term's inclusion probability
    scores: Floats  # -log10 p of each column alone, which would take every decomposition to work out again
    worst: str  # the chromosome with the worst verdict
    worst_record: "RunRecord"  # its own, by its own columns


@dataclass(frozen=True)
class RunRecord:
    """The output of all replicates at one sweep.

    If terms offer several columns, it is of the terms, and `sources` holds the sampler's own record.
    """

    replicates: tuple[ReplicateRecord, ...]
    burn_in: int
    kept: int  # sweeps after burn-in, in each replicate
    max_size: int
    sampling_seconds: float
    processor_seconds: float  # in the sweeps of all replicates, so without any pace, waiting or setting up
    notices: tuple[str, ...]  # warnings for the user, in sentences
    sources: tuple["RunRecord", ...] = field(default=(), compare=False)  # that this one was made from
    chromosomes: Chromosomes | None = None  # if it is joined from a search of each

    @property
    def as_sampled(self) -> "RunRecord":
        """The record by the sampler's columns."""
        return self.sources[0] if self.sources else self

    @property
    def inclusion(self) -> Floats:
        return np.mean([replicate.inclusion for replicate in self.replicates], axis=0)

    @property
    def background_shares(self) -> Floats:
        """The draws of h from all replicates."""
        return np.concatenate([replicate.draws.background_share for replicate in self.replicates])

    @property
    def mean_background_share(self) -> float:
        shares = self.background_shares
        return float(shares.mean()) if len(shares) else 0.0


class Stage(NamedTuple):
    """The chromosome in progress, in a run that searches one at a time."""

    chromosome: str
    finished: int
    total: int


@dataclass(frozen=True)
class RunProgress:
    """Where a run stands. Cheap to get."""

    status: RunStatus
    sweep: int  # done so far, burn-in included
    burn_in: int  # may still grow, if it is automatic
    total: int | None = None  # burn-in included; an estimate or None while running until precise
    sweeps_per_second: float = 0.0
    seconds_left: float | None = None
    largest_error: float | None = None  # at the last check of precision
    stop_reason: StopReason | None = None
    error: str | None = None  # what went wrong, if the status is "failed"
    stage: Stage | None = None  # The fields above are then of that chromosome.


@dataclass(frozen=True)
class Snapshot:
    """What a live page draws."""

    progress: RunProgress
    trace: Trace  # of the first replicate
    tally: MoveCounts  # of the first replicate
    inclusion: Floats  # pooled; provisional during burn-in
    models: tuple[Ints, ...]  # the members of the first replicate's chains, by rung
