"""A few samples that lie far out, or that carry a signal alone."""

import numpy as np

from ess_core.data.dataset import Dataset
from ess_core.data.withholding import are_withheld
from ess_core.posterior.checks import skew
from ess_core.posterior.checks.case import Case
from ess_core.posterior.checks.concern import Concern, Recheck, Rerun
from ess_core.posterior.checks.rechecking import Rechecked
from ess_core.posterior.checks.residuals import Residuals
from ess_core.posterior.checks.trial import Trial
from ess_core.posterior.samples.genotypes import marker_facts
from ess_core.support.arrays import Ints
from ess_core.support.wording import count, shorten, some

KIND = "outliers"
# A sample that carries no signal is worth a concern only this many standard deviations out.
LEAST_DISTANCE = 5.0
# A sample that holds this share of a lead's variation is one of at most three carriers.
LEAST_LEVERAGE = 0.25
MOST_CARRYING = 2
USUAL_MIN_MAF = 0.05
COMMON_ONLY = Rerun("Leave out rare alleles", {"min_maf": USUAL_MIN_MAF})
# In a long tail, an outlier must be this many times further out than the next sample.
_GAP = 2.5


def recheck(trial: Trial) -> Recheck | None:
    """Recheck a signal without the samples far out, and the two unusual ones that do most for it."""
    case, support = trial.case, trial.x * trial.y * np.sign(trial.x @ trial.y)
    is_unusual, without = trial.x**2 >= LEAST_LEVERAGE, []
    if not case.is_two_valued:
        is_unusual[Residuals(trial.y, trial.fit.dof + 1).far_out] = True
        without = Residuals(trial.fit.residuals, trial.fit.dof).far_out.tolist()
    is_unusual[without] = False
    carrying = np.flatnonzero(is_unusual & (support > 0))
    without += carrying[np.argsort(-support[carrying])[:MOST_CARRYING]].tolist()
    if not without:
        return None
    without.sort(key=lambda sample: -support[sample])
    # Only those that matter are named, though all are left out.
    named = [sample for sample in without if support[sample] >= 0.1 * support[without[0]]] or without
    caution = f"It rests on {_samples(case, named)}."
    return Recheck(KIND, trial.explained(without=without), caution, tuple(named))


def concern(case: Case, rechecked: Rechecked) -> Concern | None:
    residuals, failed = rechecked.residuals, rechecked.failed(KIND)
    far = [] if case.is_two_valued else standing_apart(residuals).tolist()
    carrying = list(dict.fromkeys(sample for failure in failed.values() for sample in failure.without))
    blamed = list(dict.fromkeys(far + carrying))
    if not blamed:
        return None
    said = [about_far_samples(case.dataset, residuals, far)] if far else []
    if failed:
        who = ("it" if len(far) == 1 else "them") if set(carrying) == set(far) else _samples(case, carrying)
        within = "" if far or case.joint is None else f" in {case.response_name}"
        said.append(f"Without {who}{within}, {rechecked.casualties(KIND)} would be gone.")
    elif far:
        said.append("Such a value can hide real effects, and make false ones.")
    facts = {lead: marker_facts(case.dataset, lead) for lead in failed}
    rare = [lead for lead, known in facts.items() if known.minor_allele_frequency < USUAL_MIN_MAF]
    if rare and not far:
        said.append(f"{case.predictor_names(rare[:1])} has {count(facts[rare[0]].carriers or 0, 'carrier')}.")

    without = leave_out(case.sample_names(blamed))
    common_only = [COMMON_ONLY] if rare else []
    remedies = [without, *skew.rank_normal(case), *common_only] if far else [*common_only, without]
    if far:
        title = "A sample lies far out" if len(far) == 1 else "A few samples lie far out"
    else:
        title = f"A signal rests on {'one sample' if len(blamed) == 1 else 'a few samples'}"
    sketch = residuals.quantile_plot(case.sample_names(range(case.dataset.n)), np.array(blamed))
    return Concern(KIND, title, " ".join(said), sketch, tuple(remedies), rechecked.cautions(KIND))


def leave_out(names: list[str]) -> Rerun:
    label = f"Leave out {some(names)}" if len(names) == 1 else f"Leave out these {len(names):,} samples"
    return Rerun(label, {"exclude_samples": tuple(names)})


def standing_apart(residuals: Residuals) -> Ints:
    """The far samples that are more than the end of a long tail."""
    distances = np.abs(residuals.distances)
    far = residuals.far_out[distances[residuals.far_out] >= LEAST_DISTANCE]
    if not len(far) or not skew.is_far_from_normal(residuals.ordinary):
        return far
    ranked = np.sort(distances)[::-1][: len(far) + 1]
    gaps = np.flatnonzero(ranked[:-1] > _GAP * ranked[1:])
    return far[: gaps[-1] + 1 if len(gaps) else 0]


def _written(value: float) -> str:
    """Write a value to four digits, or whole if it has more, so that it can be found in the user's file."""
    return f"{value:.0f}" if 1e4 <= abs(value) < 1e12 else f"{value:.4g}"


def about_far_samples(dataset: Dataset, residuals: Residuals, far: list[int]) -> str:
    """Describe the samples that lie far out by their residuals, since their values may be ordinary."""
    response = dataset.as_given.responses.get(dataset.response_name, dataset.response)
    distances = np.abs(residuals.distances[far])
    listed = some(
        [f"{name} ({_written(response[i])})" for name, i in zip(dataset.sample_ids[far], far, strict=True)]
    )
    who = count(len(far), "sample") if are_withheld(dataset) else f"sample{'s' * (len(far) > 1)} {listed}"
    subject = f"{who} lies" if len(far) == 1 else f"{who} lie at least"
    signs, others = set(np.sign(residuals.distances[far])), np.delete(response, far)
    side = "from" if len(signs) > 1 else "above" if signs == {1} else "below"
    is_extreme = ((response[far] < others.min()) | (response[far] > others.max())).all()
    ranges = (
        f"The others run from {_written(others.min())} to {_written(others.max())}. " if is_extreme else ""
    )
    return (
        f"In {shorten(dataset.response_name)}, {subject} {distances.min():.0f} residual standard deviations "
        f"{side} what the model expects. {ranges}Check for a typing error."
    )


def _samples(case: Case, samples: list[int]) -> str:
    if are_withheld(case.dataset):
        return count(len(samples), "sample")
    return f"sample{'' if len(samples) == 1 else 's'} {some(case.sample_names(samples))}"
