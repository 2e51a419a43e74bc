"""The findings in plain words. All of it is plain text, with the user's names in it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ess_core.data.base import Data
from ess_core.data.classes import about_classes
from ess_core.diagnostics.verdict import Verdict
from ess_core.posterior.checks import lost_samples, model_size, relatedness, separation
from ess_core.posterior.checks.review import Review
from ess_core.posterior.loci.finding import Signal
from ess_core.posterior.loci.loci import CancellingPair
from ess_core.posterior.posterior import Posterior
from ess_core.posterior.regions import chromosome_name, region_in_words, spans
from ess_core.posterior.rival_explanations import Explanation, rival_explanations
from ess_core.results.action_wording import about_action, about_means, contrast, kinds_looked_for
from ess_core.results.kinship_wording import about_background
from ess_core.results.odds_ratios import spread_name
from ess_core.results.signal_wording import chance, claim, describe, lead_name, share_in_words, subject
from ess_core.sampling.settings import Settings
from ess_core.support.wording import count, listed, percent, shorten, some

MOST_WEAK_DESCRIBED = 3
STUCK_CAUTION = "The search was stuck, so a better explanation may have been missed."
_CLEAR_BAYES_FACTOR = 20  # for "some predictor has an effect", against none


class DescribedSignal(NamedTuple):
    number: int  # of its credible set
    sentence: str
    caution: str

    def __str__(self) -> str:
        return f"  {self.number}. {self.sentence}" + (f" Caution: {self.caution}" if self.caution else "")


@dataclass(frozen=True)
class Summary:
    headline: str
    signals: tuple[DescribedSignal, ...] = ()  # all of them, the sound ones first
    remarks: tuple[str, ...] = ()
    warning: str = ""  # why not to rely on the search yet
    concerns: str = ""  # their titles

    def __str__(self) -> str:
        lines = (f"{self.headline}.", *map(str, self.signals), *self.remarks, self.concerns, self.warning)
        return "\n".join(filter(None, lines))


def summarise(posterior: Posterior, verdict: Verdict, settings: Settings) -> Summary:
    if not len(posterior.draws):
        return Summary("No result yet", warning="The run has not got past its burn-in. Let it run on.")
    described = [
        _describe(posterior, number, signal, caution(posterior, signal, verdict))
        for number, signal in enumerate(posterior.signals, 1)
    ]
    sound = [each for each in described if not each.caution]
    doubtful = [each for each in described if each.caution]
    weak = [signal for signal in posterior.weak_signals if not caution(posterior, signal, verdict)]
    remarks = []
    if verdict.status != "stuck" and not _misfits(posterior):
        for rivals in rival_explanations(
            posterior.target, posterior.draws, posterior.inclusion, posterior.signals
        ):
            remarks.append(_about_rivals(posterior, *rivals))
            named = np.concatenate([members for each in rivals for members in each.parts])
            weak = [signal for signal in weak if signal.lead not in named]
    for pair in posterior.loci.cancelling_pairs if verdict.status != "stuck" else ():
        remarks.append(_about_pair(posterior, pair))
        weak = [signal for signal in weak if signal not in (pair.first, pair.second)]
    remarks += [claim(posterior, signal, "may have") for signal in weak[:MOST_WEAK_DESCRIBED]]
    if not remarks and not posterior.signals and not posterior.weak_signals:
        remarks.append(_about_likeliest(posterior))
    if not (posterior.all_signals or _something_matters(posterior)):
        remarks.append(kinds_looked_for(posterior.dataset, settings))
        remarks.append(
            f"Effects too small to show in {count(posterior.dataset.n, 'sample')} remain possible."
        )
    elif any(concern.kind == relatedness.KIND for concern in posterior.review.concerns):
        remarks.append("Relatives resemble each other, and this run ignores that. So a signal may be false.")
    elif not doubtful and verdict.status != "stuck" and (sound or not _misfits(posterior)):
        remarks.append(_about_size(posterior, unlisted=len(weak) - MOST_WEAK_DESCRIBED))
    if names := posterior.dataset.covariate_terms:
        remarks.append(
            f"Allowed for as {'covariates' if names[1:] else 'a covariate'}: {listed(names, most=8)}."
        )
    remarks += about_background(posterior)
    if posterior.dataset.classes is not None:
        remarks.append(about_classes(posterior.regression.dataset))
    elif posterior.dataset.options.scale_of(posterior.dataset.subject) != posterior.dataset.subject:
        remarks.append(f"Effects are on the {posterior.dataset.scale}, and not in the original units.")
    if posterior.dataset.as_given.weights is not None:
        remarks.append(about_weights(posterior.dataset))
    concerns = concern_titles(posterior.review)
    return Summary(
        _headline(posterior, verdict, len(sound), len(doubtful)),
        tuple(described),
        tuple(remarks),
        "" if verdict.status == "converged" else f"Do not rely on this yet. {verdict.reason}",
        f"Check the model and the data. {concerns}" if concerns else "",
    )


def answer(posterior: Posterior, verdict: Verdict) -> str:
    """The findings in one sentence, as in "2 signals for bp: m3 on chromosome 4 and m9 on chromosome 1."."""
    sound = [each for each in posterior.signals if not caution(posterior, each, verdict)]
    headline = _headline(posterior, verdict, len(sound), len(posterior.signals) - len(sound))
    named = []
    for signal in sound:
        place = spans(posterior.dataset, signal.members[:1])
        named.append(
            lead_name(posterior, signal) + "".join(f" on {chromosome_name(each[0])}" for each in place)
        )
    return f"{headline}: {listed(named, most=6)}." if named else f"{headline}."


def caution(posterior: Posterior, signal: Signal, verdict: Verdict) -> str:
    """Why not to rely on a signal, by either verdict. Empty for a sound one."""
    return posterior.review.caution(signal) or (STUCK_CAUTION if verdict.status == "stuck" else "")


def cautions_by_member(posterior: Posterior) -> dict[int, str]:
    """Return the caution for each predictor of a signal that failed a check, for lists of predictors."""
    doubts = ((each, posterior.review.caution(each)) for each in posterior.all_signals)
    return {member: doubt for signal, doubt in doubts if doubt for member in signal.members.tolist()}


def concern_titles(review: Review) -> str:
    return " ".join(dict.fromkeys(f"{concern.title}." for concern in review.concerns))


def about_weights(dataset: Data) -> str:
    """Say that the prior leant towards some predictors, and so perhaps towards a signal."""
    options = dataset.options
    if options.favour is None:
        return "The prior gave some predictors more weight than others."
    place = "the region" if ":" in options.favour else "chromosome"
    return f"The prior weight of {place} {options.favour} was multiplied by {options.favour_by:g}."


def _headline(posterior: Posterior, verdict: Verdict, sound: int, doubtful: int) -> str:
    response = posterior.dataset.subject
    if verdict.status == "stuck":
        return f"No answer for {response} yet: the search is stuck"
    if sound:
        more = f", and {doubtful:,} in doubt" if doubtful else ""
        return f"{count(sound, 'signal')} for {response}{more}"
    if doubtful:
        return f"No reliable signal for {response}"
    if _something_matters(posterior) and not _misfits(posterior):
        return f"Some predictors affect {response}, but it is not clear which"
    if posterior.weak_signals or _something_matters(posterior):
        return f"No clear signal for {response}"
    return f"No evidence for any predictor of {response}"


def _misfits(posterior: Posterior) -> bool:
    """Whether the likelihood is in doubt, so that evidence which was not rechecked cannot be quoted."""
    return any(
        concern.kind not in (model_size.KIND, lost_samples.KIND, separation.KIND)
        for concern in posterior.review.concerns
    )


def _describe(posterior: Posterior, number: int, signal: Signal, doubt: str) -> DescribedSignal:
    if doubt:
        return DescribedSignal(number, f"{subject(posterior, signal)} is in doubt.", doubt)
    sentence = describe(
        posterior,
        signal,
        about_action(posterior, signal),
        about_means(posterior, signal),
        contrast(posterior, signal),
    )
    return DescribedSignal(number, sentence, "")


def _about_pair(posterior: Posterior, pair: CancellingPair) -> str:
    both = (pair.first, pair.second)
    names = " and ".join(lead_name(posterior, each) for each in both)
    place = region_in_words(posterior.dataset, np.array([each.lead for each in both]))
    where = f", on {place}," if place else ""
    is_doubted = any(map(posterior.review.caution, both))
    if is_doubted or any(each.is_weak for each in both):
        most = chance(min(each.probability for each in both))
        doubt = ", but it is in doubt" if is_doubted else f" (probability at most {most})"
        return f"{names}{where} may be a pair of linked effects that cancel{doubt}."
    return (
        f"{names}{where} are a pair of linked effects that partly cancel. "
        f"Together they explain {percent(pair.variance_explained)} of the {spread_name(posterior.dataset)}."
    )


def _about_rivals(posterior: Posterior, *explanations: Explanation) -> str:
    def describe(explanation: Explanation) -> str:
        names = posterior.dataset.predictors.names[sorted(members[0] for members in explanation.parts)]
        joined = shorten(names[0]) if len(names) == 1 else f"{some(names, 6)} together"
        return f"{joined} (probability {chance(explanation.probability)})"

    return f"Two explanations are rivals: either {', or '.join(map(describe, explanations))}."


def _about_size(posterior: Posterior, unlisted: int) -> str:
    low, high = np.searchsorted(np.cumsum(posterior.size_probabilities), [0.05, 0.95])
    number = low if low == high else f"between {low} and {high}"
    more = f"The table of weaker signals has {unlisted} more. " if unlisted > 0 else ""
    together = ""
    if posterior.signals:
        share = share_in_words(posterior, lambda view: view.loci.whole_variance_explained[-1, 0])
        together = f" The whole model explains {share}."
    return f"{more}In all, the number of predictors with an effect is probably {number}.{together}"


def _about_likeliest(posterior: Posterior) -> str:
    best = int(posterior.inclusion.argmax())
    name = shorten(posterior.dataset.predictors.names[best])
    return f"The likeliest predictor is {name}, with a probability of {chance(posterior.inclusion[best])}."


def _something_matters(posterior: Posterior) -> bool:
    """Whether the data speak clearly against the empty model, and not just the prior."""
    before = posterior.prior.size_prior(posterior.dataset.p).probabilities(0)[0]
    after = max(posterior.size_probabilities[0], 1 / posterior.sweeps)
    return bool((1 - after) * before > _CLEAR_BAYES_FACTOR * after * (1 - before))
