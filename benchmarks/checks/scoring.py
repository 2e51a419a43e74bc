"""Run the simulated traits, and count the true and the false findings."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from benchmarks.checks.traits import NOISES
from ess_core.data.dataset import Dataset
from ess_core.data.wrapped import WrappedDataset
from ess_core.model.priors.prior import Prior
from ess_core.posterior.evidence import discoveries
from ess_core.posterior.posterior import Posterior
from ess_core.results.result import posterior_of
from ess_core.running.fit import fit_dataset
from ess_core.sampling.settings import ModelMode, Settings

# Short runs, with a cap on the huge models that broken data lead to.
SETTINGS = Settings(sweeps=400, burn_in=150, replicates=1, max_size=20)


@dataclass
class Tally:
    traits: int = 0
    changed: int = 0  # traits whose model is not the plain one
    with_finding: int = 0  # with a signal, or anything selected at a false discovery rate of 5%
    with_concern: int = 0
    signals: int = 0
    true_signals: int = 0  # whose set holds a true effect


def analyse(dataset: Dataset, model: ModelMode = "auto") -> Posterior:
    return posterior_of(fit_dataset(dataset, Prior(), replace(SETTINGS, model=model), threads=1))


def by_hand(dataset: Dataset, kind: str) -> Posterior:
    """Analyse with the plain model, after the remedy that suits the noise."""
    return analyse(
        WrappedDataset(dataset).dataset(dataset.response_name, NOISES[kind].remedy(dataset)), "plain"
    )


def tally(posteriors: Iterable[Posterior], with_concerns: bool = False) -> Tally:
    counts = Tally()
    for posterior in posteriors:
        dataset = posterior.dataset
        sets = [dataset.predictors.names[signal.members] for signal in posterior.signals]
        counts.traits += 1
        counts.changed += bool(dataset.choices)
        counts.with_finding += bool(sets or len(discoveries(posterior.inclusion, 0.05)))
        counts.with_concern += with_concerns and bool(posterior.review.concerns)
        counts.signals += len(sets)
        counts.true_signals += sum(names.isin(dataset.truth).any() for names in sets)
    return counts
