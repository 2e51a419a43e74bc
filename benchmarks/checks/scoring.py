"""Run the simulated traits, and count what the checks make of them."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from numpy.random import Generator

from benchmarks.checks.traits import with_effects, with_typing_error
from ess_core.data.dataset import Dataset
from ess_core.data.options import Options
from ess_core.data.wrapped import WrappedDataset
from ess_core.model.priors.prior import Prior
from ess_core.posterior.credible_sets import Signal
from ess_core.posterior.posterior import Posterior
from ess_core.results.result import posterior_of
from ess_core.running.fit import fit_dataset
from ess_core.sampling.settings import Settings

# Short runs, with a cap on the huge models that broken data lead to. Only the model's checks count here,
# so a signal gets no caution for a search that was too short or stuck.
SETTINGS = Settings(sweeps=400, burn_in=150, replicates=1, max_size=20)


@dataclass
class Tally:
    traits: int = 0
    with_signal: int = 0
    with_unwarned_signal: int = 0
    with_concern: int = 0
    kinds: Counter[str] = field(default_factory=Counter)  # of the concerns
    true_signals: int = 0
    cautioned_true_signals: int = 0


def analyse(dataset: Dataset) -> Posterior:
    return posterior_of(fit_dataset(dataset, Prior(), SETTINGS, threads=1))


def tally(posteriors: Iterable[Posterior]) -> Tally:
    counts = Tally()
    for posterior in posteriors:
        cautions = [bool(posterior.review.caution(signal)) for signal in posterior.signals]
        of_true = [
            c for c, signal in zip(cautions, posterior.signals, strict=True) if _is_true(posterior, signal)
        ]
        counts.traits += 1
        counts.with_signal += bool(cautions)
        counts.with_unwarned_signal += not all(cautions)
        counts.with_concern += bool(posterior.review.concerns)
        counts.kinds.update(concern.kind for concern in posterior.review.concerns)
        counts.true_signals += len(of_true)
        counts.cautioned_true_signals += sum(of_true)
    return counts


def found_before_and_after_remedy(rng: Generator, genotypes: Dataset) -> tuple[bool, bool]:
    """For a trait with one clear effect and one typing error, and the first remedy that is offered."""
    dataset = with_effects(rng, genotypes, 1, z_scores=(8.0, 8.0))
    dataset = replace(dataset, response=with_typing_error(rng, dataset.response))
    before = analyse(dataset)
    remedies = [remedy for concern in before.review.concerns for remedy in concern.remedies]
    if not remedies:
        return _finds_effect(before), False
    mended = WrappedDataset(dataset).dataset(dataset.response_name, Options(**remedies[0].changes))
    return _finds_effect(before), _finds_effect(analyse(mended))


def _finds_effect(posterior: Posterior) -> bool:
    return any(_is_true(posterior, s) and not posterior.review.caution(s) for s in posterior.signals)


def _is_true(posterior: Posterior, signal: Signal) -> bool:
    return bool(posterior.dataset.predictors.names[signal.members].isin(posterior.dataset.truth).any())
