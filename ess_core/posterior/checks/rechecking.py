"""Put each signal through the rechecks, and keep those that stand."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from ess_core.posterior.checks.case import Case
from ess_core.posterior.checks.concern import Recheck
from ess_core.posterior.checks.residuals import Residuals
from ess_core.posterior.checks.trial import LeadsFit, Trial
from ess_core.posterior.credible_sets import COVERAGE
from ess_core.posterior.loci.finding import Signal
from ess_core.support.wording import count

# A signal fails if a recheck takes it from 95% to below even odds. A weaker one must fall just as far.
MARGIN = math.log(COVERAGE / (1 - COVERAGE))
# These odds rest on the leads alone, and may be low to begin with. So the recheck itself must change them by
# this much, unless they end up another MARGIN lower.
LEAST_CHANGE = math.log(3)

Rechecker = Callable[[Trial], Recheck | None]


@dataclass(frozen=True, eq=False)
class Rechecked:
    fit: LeadsFit  # on the signals that stand
    failures: dict[int, Recheck]  # by lead

    @cached_property
    def residuals(self) -> Residuals:
        """A signal that failed does not get to explain away the samples that it rests on."""
        return Residuals(self.fit.residuals, self.fit.dof)

    def failed(self, kind: str) -> dict[int, Recheck]:
        """Return the failures of this kind, in the order of the signals."""
        leads = (signal.lead for signal in self.fit.case.signals if signal.lead in self.failures)
        return {lead: self.failures[lead] for lead in leads if self.failures[lead].kind == kind}

    def cautions(self, kind: str) -> dict[int, str]:
        return {lead: failure.caution for lead, failure in self.failed(kind).items()}

    def casualties(self, kind: str) -> str:
        """The subject of a sentence, as in "2 signals (m4, m9)"."""
        leads = list(self.failed(kind))
        names = self.fit.case.predictor_names(leads)
        weak = sum(each.lead in leads and each.is_weak for each in self.fit.case.signals)
        if len(leads) == 1:
            return f"the {'weaker ' if weak else ''}signal at {names}"
        numbers = {"signal": len(leads) - weak, "weaker signal": weak}
        return f"{' and '.join(count(n, noun) for noun, n in numbers.items() if n)} ({names})"


def recheck_signals(case: Case, recheckers: Sequence[Rechecker]) -> Rechecked:
    def failures_among(standing: list[Signal]) -> dict[int, Recheck]:
        trials = LeadsFit(case, standing).trials()
        return {trial.signal.lead: found for trial in trials if (found := first_failure(trial, recheckers))}

    standing, failures = without_failures(case.signals, failures_among)
    return Rechecked(LeadsFit(case, standing), failures)


def without_failures(
    signals: Sequence[Signal], failures_among: Callable[[list[Signal]], dict[int, Recheck]]
) -> tuple[list[Signal], dict[int, Recheck]]:
    """False signals prop each other up, so the worst is taken out and the others are tried again."""
    standing, failures = list(signals), {}
    while failed := failures_among(standing):
        worst = min(failed, key=lambda lead: failed[lead].explained)
        failures[worst] = failed[worst]
        standing = [signal for signal in standing if signal.lead != worst]
    return standing, failures


def first_failure(trial: Trial, recheckers: Sequence[Rechecker]) -> Recheck | None:
    """The first recheck that leaves the signal less likely than not."""
    chance = min(trial.signal.probability, COVERAGE)
    for rechecker in recheckers:
        if (recheck := rechecker(trial)) is None:
            continue
        bar = math.log(chance / (1 - chance)) - MARGIN - trial.log_odds_otherwise
        left = trial.log_bayes_factor(recheck.explained, len(recheck.without))
        change = trial.log_bayes_factor(trial.explained()) - left
        # The bar moves a little with the seed. A weaker signal that plainly falls must not hang on it.
        has_fallen = trial.signal.is_weak and (change > MARGIN or left < 0)
        if has_fallen or left < bar - MARGIN or (left < bar and abs(change) > LEAST_CHANGE):
            return recheck
    return None
