"""Whether to trust a run, why, and what to do if not."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Protocol

from ess_core.data.base import Data
from ess_core.data.kinship.leaving_out import chromosomes_of
from ess_core.data.marker_map import UNPLACED
from ess_core.diagnostics.agreement import Rivals, rivals
from ess_core.diagnostics.convergence import (
    LARGEST_R_HAT,
    LEAST_N_EFF,
    QUANTITIES,
    Convergence,
    monitored_draws,
)
from ess_core.diagnostics.monte_carlo_error import inclusion_error
from ess_core.diagnostics.probe.peaks import Peak, find_peaks
from ess_core.diagnostics.remedies import Remedy, better_tempering, run_longer
from ess_core.diagnostics.tempering import Tempering
from ess_core.model.by_chromosome import chromosome_model
from ess_core.model.columns import in_columns
from ess_core.model.priors.prior import Prior
from ess_core.model.target import Target
from ess_core.sampling.by_term import by_term
from ess_core.sampling.records import Chromosomes, RunRecord
from ess_core.sampling.settings import Settings
from ess_core.support.arrays import Floats
from ess_core.support.wording import count, shorten, some

SearchStatus = Literal["converged", "run-longer", "stuck"]

FEWEST_SWEEPS = 1000  # fewer give too few batches to judge an error by
_MARGIN = 1.5  # on a forecast of the sweeps needed, which is itself noisy
_MOST_GROWTH = 100
_NAMES_SHOWN = 6


@dataclass(frozen=True)
class Verdict:
    """The verdict on the search.

    `reason` is plain text, and may hold the names of predictors. The best remedy comes first.
    """

    status: SearchStatus
    reason: str
    remedies: tuple[Remedy, ...] = ()


class Sampled(Protocol):
    """The part of a Result that is judged."""

    @property
    def dataset(self) -> Data: ...
    @property
    def prior(self) -> Prior: ...
    @property
    def settings(self) -> Settings: ...
    @property
    def record(self) -> RunRecord: ...


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """The evidence on one run. Each part is worked out when first asked for, and is the same every time."""

    dataset: Data
    prior: Prior
    settings: Settings
    record: RunRecord

    @staticmethod
    def of(result: Sampled) -> "Diagnosis":
        kind = Diagnosis if result.record.chromosomes is None else _OfChromosomes
        return kind(result.dataset, result.prior, result.settings, result.record)

    @property
    def in_detail(self) -> "Diagnosis":
        """The search whose evidence is shown: this one, or that of the chromosome with the worst verdict."""
        return self

    @cached_property
    def as_sampled(self) -> "Diagnosis":
        """The same search by column, as its chains know it."""
        return Diagnosis(*in_columns(self.dataset, self.prior), self.settings, self.record.as_sampled)

    @cached_property
    def errors(self) -> Floats:
        """The Monte Carlo error of each inclusion probability."""
        return inclusion_error(self.record)

    @cached_property
    def convergence(self) -> dict[str, Convergence]:
        """The convergence of each of QUANTITIES that the model has."""
        return {name: Convergence.of(draws) for name, draws in monitored_draws(self.record).items()}

    @cached_property
    def rivals(self) -> Rivals | None:
        return rivals(self.record)

    @cached_property
    def tempering(self) -> Tempering:
        return Tempering.of(self.record)

    @cached_property
    def peaks(self) -> tuple[Peak, ...]:
        """What the probe found from fresh starts, the run's own peak first. Empty during burn-in."""
        if not self.record.kept:
            return ()
        if (offer := self.dataset.offer) is None:
            target = Target.of(self.dataset).at(self.record.mean_background_share)
            return find_peaks(target, self.prior, self.record, self.settings.seed)
        peaks = self.as_sampled.peaks
        terms = (dict.fromkeys(offer.term[list(peak.members)].tolist()) for peak in peaks)
        return tuple(replace(peak, members=tuple(own)) for peak, own in zip(peaks, terms, strict=True))

    @cached_property
    def verdict(self) -> Verdict:
        kept = self.record.kept
        if kept < FEWEST_SWEEPS:
            reason = f"It takes {FEWEST_SWEEPS:,} sweeps after burn-in to judge a run, and this has {kept:,}."
            return Verdict("run-longer", reason, (run_longer(4 * FEWEST_SWEEPS, self.settings),))
        if trap := self._disagreement() or self._missed_peak():
            cause, remedy = better_tempering(self.settings, self.tempering)
            longer = (run_longer(10 * kept, self.settings),) if self.settings.chains > 1 else ()
            return Verdict("stuck", f"{trap} {cause}", (remedy, *longer) if remedy else longer)
        if self.shortfalls:
            growth = min(_MOST_GROWTH, _MARGIN * max(self.shortfalls.values()))
            return Verdict(
                "run-longer", next(iter(self.shortfalls)), (run_longer(kept * growth, self.settings),)
            )
        return Verdict(
            "converged",
            f"The {self.parts} agree, every inclusion probability has a Monte Carlo error below "
            f"{self.settings.tolerance:g}, and a search from fresh starts found no missed model.",
        )

    @cached_property
    def shortfalls(self) -> dict[str, float]:
        """Each way in which the run is too short, in words, and how many times longer it should be."""
        found, worst, tolerance = {}, int(self.errors.argmax()), self.settings.tolerance
        if (error := float(self.errors[worst])) >= tolerance:
            reason = (
                f"The inclusion probability of {self.names([worst])} has a Monte Carlo error of {error:.3g}, "
                f"and the aim is below {tolerance:g}."
            )
            found[reason] = (error / tolerance) ** 2
        for name, measured in self.convergence.items():
            if measured.is_uneven:
                reason = (
                    f"Parts of the run differ in {QUANTITIES[name]}: R-hat is {measured.r_hat:.3f}, "
                    f"and the aim is at most {LARGEST_R_HAT}."
                )
                found[reason] = max(2.0, (measured.r_hat - 1) / (LARGEST_R_HAT - 1))
            if measured.is_scant:
                reason = (
                    f"The effective sample size of {QUANTITIES[name]} is {math.floor(measured.n_eff)}, "
                    f"and the aim is at least {LEAST_N_EFF}."
                )
                found[reason] = LEAST_N_EFF / measured.n_eff
        return found

    @property
    def parts(self) -> str:
        """What the rivals are, for a sentence."""
        return "replicates" if len(self.record.replicates) > 1 else "halves of the run"

    def names(self, predictors: list[int] | tuple[int, ...]) -> str:
        """The first few, for a sentence."""
        shown = ", ".join(str(self.dataset.predictors.names[j]) for j in predictors[:_NAMES_SHOWN])
        rest = len(predictors) - _NAMES_SHOWN
        return f"{shown} and {rest} more" if rest > 0 else shown or "no predictors"

    def _disagreement(self) -> str | None:
        pair = self.rivals
        if pair is None or (worst := pair.most_disputed) is None:
            return None
        return (
            f"The {self.parts} have settled on different answers: one gives {self.names([worst])} a "
            f"probability of {pair.first[worst]:.2f}, and another {pair.second[worst]:.2f}."
        )

    def _missed_peak(self) -> str | None:
        peak = next((peak for peak in self.peaks if peak.is_missed), None)
        if peak is None:
            return None
        share = "nearly all" if peak.share > 0.95 else f"roughly {peak.share:.0%}"
        return (
            f"A search from fresh starts found a good model that the run has missed, with "
            f"{self.names(peak.members)}. It and its neighbours should hold {share} of the posterior."
        )


@dataclass(frozen=True, eq=False)
class _OfChromosomes(Diagnosis):
    """The diagnosis of a run by chromosome. Each was judged as it ended, and the worst verdict stands."""

    @property
    def _chromosomes(self) -> Chromosomes:
        assert self.record.chromosomes is not None
        return self.record.chromosomes

    @cached_property
    def in_detail(self) -> Diagnosis:
        dataset, prior = chromosome_model(self.dataset, self.prior, self._chromosomes.worst)
        return Diagnosis(
            dataset, prior, self.settings, by_term(self._chromosomes.worst_record, dataset.offer)
        )

    @cached_property
    def errors(self) -> Floats:
        return self._chromosomes.errors

    @cached_property
    def convergence(self) -> dict[str, Convergence]:
        draws = monitored_draws(self._chromosomes.worst_record)
        return {name: Convergence.of(each) for name, each in draws.items()}

    @cached_property
    def peaks(self) -> tuple[Peak, ...]:
        return ()

    @cached_property
    def verdict(self) -> Verdict:
        runs = {run.name: run for run in self._chromosomes.runs}
        if waiting := [name for name in chromosomes_of(self.dataset) if name not in runs]:
            reason = f"The search has yet to finish {count(len(waiting), 'chromosome')}: {some(waiting)}."
            return Verdict("run-longer", reason)
        worst = max(runs.values(), key=lambda run: run.badness)
        if worst.verdict == "converged":
            return Verdict("converged", f"On each chromosome, {worst.reason[0].lower()}{worst.reason[1:]}")
        part = "The search off the map" if worst.name == UNPLACED else f"Chromosome {shorten(worst.name)}"
        reason = f"{part} fares worst. {worst.reason}"
        growth = min(_MOST_GROWTH, _MARGIN * max(2.0, (worst.largest_error / self.settings.tolerance) ** 2))
        longer = run_longer(max(worst.kept * growth, 4 * FEWEST_SWEEPS), self.settings)
        if worst.verdict == "run-longer":
            return Verdict("run-longer", reason, (longer,))
        remedy = better_tempering(self.settings, self.tempering)[1]
        return Verdict("stuck", reason, (remedy, longer) if remedy else (longer,))
