"""Search one chromosome after another, each with kinship from the others.

Only the chromosome in progress has a sampler and a decomposition of its kinship. One that is finished is
joined to the record of the others. So a run that is taken up again starts that chromosome afresh.
"""

from dataclasses import replace

import numpy as np

from ess_core.data.dataset import Dataset
from ess_core.data.kinship.leaving_out import chromosomes_of
from ess_core.model.by_chromosome import chromosome_model
from ess_core.model.priors.prior import Prior
from ess_core.posterior.families import family_of
from ess_core.results.result import Result
from ess_core.running.driver import RunDriver
from ess_core.sampling.by_term import by_term
from ess_core.sampling.joining import blank, joined
from ess_core.sampling.records import (
    ChromosomeRun,
    Chromosomes,
    RunProgress,
    RunRecord,
    Snapshot,
    Stage,
    StopReason,
)
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import Settings
from ess_core.support.arrays import Floats, Ints

_SHORT_OF_THE_AIM: tuple[StopReason, ...] = ("stuck", "time-limit")


class ChromosomeDriver:
    """Does for all chromosomes what a `RunDriver` does for one search. `current` drives that in progress."""

    current: RunDriver

    def __init__(
        self, dataset: Dataset, prior: Prior, settings: Settings, threads: int | None, saved: Result | None
    ) -> None:
        self._dataset, self._prior, self.settings, self._threads = dataset, prior, settings, threads
        self._rows = chromosomes_of(dataset)
        self._record: RunRecord | None = None  # of columns, once a chromosome is finished
        if saved is not None and saved.record.kept:
            self._record = saved.record.as_sampled
        self.aim_at(settings.sweeps)

    def aim_at(self, sweeps: int | None) -> None:
        """Search again each chromosome that has not come as far as this asks."""
        self.settings = replace(self.settings, sweeps=sweeps)
        done = [run.name for run in self._runs if _suffices(run, sweeps)]
        self._waiting = [name for name in self._rows if name not in done] or list(self._rows)[-1:]
        self._record = self._record if done else None
        self._begin()

    @property
    def stop_reason(self) -> StopReason | None:
        if self._waiting:
            return None
        reasons = [run.stop_reason for run in self._runs]
        return next((reason for reason in _SHORT_OF_THE_AIM if reason in reasons), self.current.stop_reason)

    def step(self, most: int | None = None) -> None:
        self.current.step(most)
        if self.current.stop_reason:
            self._finish(self._waiting[0])
            del self._waiting[0]
            if self._waiting:
                del self.current  # Its matrices go before those of the next are made.
                self._begin()

    def snapshot(self, pace: float | None) -> Snapshot:
        """Give the traces of the chromosome in progress, and the probabilities of all that are begun."""
        whole = None if self._record is None else self._whole()
        if whole is not None and not self._waiting:
            sweep, first = whole.burn_in + whole.kept, whole.replicates[0]
            progress = RunProgress("running", sweep, whole.burn_in, sweep, stop_reason=self.stop_reason)
            return Snapshot(progress, first.trace, first.tally, whole.inclusion, ())
        name, own = self._waiting[0], self.current.snapshot(pace)
        inclusion = np.zeros(self._dataset.p) if whole is None else whole.inclusion
        inclusion[self._rows[name]] = own.inclusion
        stage = Stage(name, len(self._rows) - len(self._waiting), len(self._rows))
        progress = replace(own.progress, seconds_left=None, stage=stage)
        return replace(own, progress=progress, inclusion=inclusion)

    def result(self, *, resumable: bool = True) -> Result:
        """Give the result of the chromosomes that are finished. Its record is all that it needs to go on."""
        state = {"chromosomes": np.array(len(self._runs))}
        return Result(
            self._dataset, self._prior, self.settings, self._whole(), self.stop_reason or "stopped", state
        )

    @property
    def _runs(self) -> tuple[ChromosomeRun, ...]:
        return (
            () if self._record is None or self._record.chromosomes is None else self._record.chromosomes.runs
        )

    def _whole(self) -> RunRecord:
        return by_term(self._record or self._blank(), self._dataset.offer)

    def _blank(self) -> RunRecord:
        p = len(self._columns(np.arange(self._dataset.p)))
        record = self.current.sampler.record().as_sampled
        nothing = Chromosomes((), np.zeros(self._dataset.p), np.zeros(p), self._waiting[0], record)
        return replace(blank(record, p), chromosomes=nothing)

    def _columns(self, rows: Ints) -> Ints:
        return rows if self._dataset.offer is None else self._dataset.offer.columns_of(rows)

    def _begin(self) -> None:
        model = chromosome_model(self._dataset, self._prior, self._waiting[0])
        self.current = RunDriver(Sampler(*model, self.settings, self._threads))
        self.current.sampler.advance(1)  # so that there is always a trace to show

    def _finish(self, name: str) -> None:
        result, rows = self.current.result(resumable=False), self._rows[name]
        diagnosis, part = result.diagnosis, result.record.as_sampled
        whole, columns = self._record or self._blank(), self._columns(rows)
        assert whole.chromosomes is not None
        others = [run for run in self._runs if run.name != name]
        run = ChromosomeRun(
            name,
            diagnosis.verdict.status,
            diagnosis.verdict.reason,
            result.stop_reason,
            part.kept,
            largest_error=float(diagnosis.errors.max()),
            mean_size=float(part.inclusion.sum()),
        )
        is_worst = name == whole.chromosomes.worst or all(run.badness >= other.badness for other in others)
        is_busiest = all(run.mean_size >= other.mean_size for other in others)
        record = joined(whole, part, columns, is_worst=is_worst, is_busiest=is_busiest)
        errors = _with(whole.chromosomes.errors, rows, diagnosis.errors)
        target = self.current.sampler.problem.target
        scores = family_of(target).single_scores(target)
        chromosomes = replace(
            whole.chromosomes,
            runs=(*others, run),
            errors=errors,
            scores=_with(whole.chromosomes.scores, columns, scores),
        )
        if is_worst:
            chromosomes = replace(chromosomes, worst=name, worst_record=part)
        self._record = replace(record, chromosomes=chromosomes)


def _suffices(run: ChromosomeRun, sweeps: int | None) -> bool:
    return run.stop_reason != "time-limit" if sweeps is None else run.kept >= sweeps


def _with(values: Floats, places: Ints, new: Floats) -> Floats:
    changed = values.copy()
    changed[places] = new
    return changed
