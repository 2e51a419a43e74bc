"""The verdict on the model and the data. It reads a run, and never changes its posterior.

To add a kind of concern, write a file with a function `concern(case, rechecked)`, and list it in CHECKS.
If the kind can also undo single signals, give it a function `recheck(trial)`, and list that in RECHECKS.
"""

from dataclasses import dataclass

from ess_core.data.dataset import Dataset
from ess_core.model.products.regression import Regression
from ess_core.model.target import Target
from ess_core.posterior.checks import (
    curves,
    kinship_fit,
    lost_samples,
    missing_genotypes,
    model_size,
    outliers,
    perfect_fit,
    relatedness,
    separation,
    skew,
    two_valued,
)
from ess_core.posterior.checks.case import Case
from ess_core.posterior.checks.concern import Concern
from ess_core.posterior.checks.joint import Check, joint_concerns
from ess_core.posterior.checks.rechecking import Rechecker, recheck_signals
from ess_core.posterior.loci.finding import Signal

# A signal that fails several is cautioned for the first.
RECHECKS: tuple[Rechecker, ...] = (
    outliers.recheck,
    skew.recheck,
    missing_genotypes.recheck,
    curves.recheck,
)
# In the order in which they are shown.
CHECKS: tuple[Check, ...] = (
    two_valued.concern,
    separation.concern,
    perfect_fit.concern,
    skew.concern,
    outliers.concern,
    missing_genotypes.concern,
    curves.concern,
    relatedness.concern,
    kinship_fit.concern,
    model_size.concern,
)
# Those above need the samples. Data that have none get these.
CHECKS_WITHOUT_SAMPLES = (model_size.conflict,)


@dataclass(frozen=True)
class Review:
    concerns: tuple[Concern, ...] = ()
    withdrawn: frozenset[int] = frozenset()  # the leads of signals that fail though the model allowed for it

    @classmethod
    def of(cls, case: Case) -> "Review":
        if case.target.samples is None:
            found = [check(case) for check in CHECKS_WITHOUT_SAMPLES]
        elif case.dataset.q > 1:
            found = [lost_samples.concern(case.dataset), *joint_concerns(case, RECHECKS, CHECKS)]
        else:
            rechecked = recheck_signals(case, RECHECKS)
            found = [check(case, rechecked) for check in CHECKS]
        concerns, kind = tuple(filter(None, found)), missing_genotypes.KIND
        leaning = (each.cautions for each in concerns if each.kind == kind and case.has_chosen(kind))
        return cls(concerns, frozenset().union(*leaning))

    def withdraws(self, signal: Signal) -> bool:
        """Whether a signal is not to be reported as one. Its concern still names it."""
        return signal.lead in self.withdrawn

    @classmethod
    def before_run(cls, dataset: Dataset) -> "Review":
        """What can be seen from the response and the covariates alone."""
        return cls.of(Case(Target.on(Regression.of(dataset))))

    def caution(self, signal: Signal) -> str:
        """Why not to rely on this signal, in a sentence. Empty for a sound one."""
        return next(
            (each.cautions[signal.lead] for each in self.concerns if signal.lead in each.cautions), ""
        )
