"""A signal that leans on calls that were filled in."""

import numpy as np

from ess_core.data.gaps import filled_calls
from ess_core.data.refilling import can_use_neighbours
from ess_core.data.terms.dominance import are_genotypes
from ess_core.posterior.checks.case import Case
from ess_core.posterior.checks.concern import Concern, Recheck, Rerun, Sketch
from ess_core.posterior.checks.rechecking import Rechecked
from ess_core.posterior.checks.trial import Trial
from ess_core.posterior.samples.genotypes import genotype_groups
from ess_core.support.arrays import Bools, Floats, Floats32

KIND = "missing-genotypes"
LEAST_RECHECKED_SHARE = 0.1
LEAST_INFLATION = 1.1  # of the evidence, by the wider spread of the typed samples
# A lead whose calls were filled by the mean can be worth a concern though its signal holds: from the first
# share on if its neighbours would fill them better, and from the second in any case.
LARGE_SHARE, MOST = 0.3, 0.5
NEIGHBOURS = Rerun("Fill from neighbouring markers", {"impute": "neighbours"})


def recheck(trial: Trial) -> Recheck | None:
    """Recheck a signal with the typed samples and the others each allowed their own amount of noise.

    If only the extremes were typed, the model takes their wide spread for an effect. With the mean as
    filling, this recheck comes to the same as using the typed samples alone.
    """
    filled = filled_calls(trial.case.dataset, trial.signal.lead)
    if filled.mean() < LEAST_RECHECKED_SHARE:
        return None
    factor = float(inflation(trial.x, filled, trial.y))
    if factor < LEAST_INFLATION:
        return None
    caution = f"It leans on filled calls: its lead lacks {filled.mean():.0%} of its calls."
    return Recheck(KIND, trial.explained() / factor, caution)


def inflation(markers: Floats | Floats32, filled: Bools, residuals: Floats) -> Floats:
    """Return the factor by which the spread of the typed samples raises a marker's chi-square by itself.

    `markers` is one marker of length one, or a row each, and `filled` has its shape.
    """
    squares, leverage = residuals**2 / np.mean(residuals**2), (markers**2 * filled).sum(axis=-1)
    of_filled, of_typed = (part @ squares / np.maximum(part.sum(axis=-1), 1) for part in (filled, ~filled))
    factors: Floats = leverage * of_filled + (1 - leverage) * of_typed
    return factors


def concern(case: Case, rechecked: Rechecked) -> Concern | None:
    dataset, failed = case.dataset, rechecked.failed(KIND)
    shares = dataset.account.missing_share
    if shares is None:
        return None
    by_mean = not dataset.account.filled_from_neighbours
    gappy = [lead for lead in rechecked.fit.leads if by_mean and shares[lead] >= LARGE_SHARE]
    if not failed and not gappy:
        return None
    has_neighbours = by_mean and can_use_neighbours(dataset)
    gappy = [lead for lead in gappy if has_neighbours or shares[lead] >= MOST]
    if not failed and not gappy:
        return None
    lead = [*failed, *gappy][0]
    cells, columns = ("calls", "markers") if are_genotypes(dataset) else ("values", "predictors")
    said = [
        f"{case.predictor_names([lead])} lacks {shares[lead]:.0%} of its {cells}, and they were filled in."
    ]
    if failed:
        said.append("The typed samples vary more than the others, as when only extremes are typed.")
        said.append(f"Allowing for that, {rechecked.casualties(KIND)} would be gone.")
    else:
        said.append("Its signal holds, but filling with the mean can move a signal, or split it in two.")
    remedies = []
    if has_neighbours:
        remedies.append(NEIGHBOURS)
    limit = np.floor(10 * min(shares[[*failed, *gappy]].min() - 1e-6, LARGE_SHARE)) / 10 or 0.05
    if (shares <= limit).any():
        remedies.append(Rerun(f"Leave out {columns} over {limit:.0%} missing", {"max_missing": float(limit)}))
    title = f"A signal leans on filled {cells}"
    return Concern(
        KIND, title, " ".join(said), _sketch(case, lead), tuple(remedies), rechecked.cautions(KIND)
    )


def _sketch(case: Case, lead: int) -> Sketch:
    """The response by genotype, which shows whether the samples without a call are like the others."""
    dataset, filled = case.dataset, filled_calls(case.dataset, lead)
    group, labels = genotype_groups(dataset, lead) or (filled.astype(np.int64), ["present", "missing"])
    x = group + np.random.default_rng(0).uniform(-0.25, 0.25, dataset.n)
    names = case.sample_names(range(dataset.n))
    return Sketch(
        case.predictor_names([lead]),
        case.response_name,
        x,
        dataset.response,
        filled,
        names,
        ticks=tuple(labels),
    )
