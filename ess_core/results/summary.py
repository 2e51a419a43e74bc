"""The findings in plain words. All of it is plain text, with the user's names in it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ess_core.data.base import Data
from ess_core.diagnostics.verdict import Verdict
from ess_core.posterior.by_response import effects_by_response
from ess_core.posterior.checks import lost_samples, model_size, relatedness
from ess_core.posterior.checks.review import Review
from ess_core.posterior.credible_sets import Signal
from ess_core.posterior.posterior import Posterior
from ess_core.posterior.regions import region_in_words, spans
from ess_core.posterior.rival_explanations import Explanation, rival_explanations
from ess_core.support.wording import count, listed, percent, shorten, some

MOST_DESCRIBED = 6
MOST_DOUBTFUL_DESCRIBED = 3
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
    signals: tuple[DescribedSignal, ...] = ()  # the first few, the sound ones first
    remarks: tuple[str, ...] = ()
    warning: str = ""  # why not to rely on the search yet
    concerns: str = ""  # their titles

    def __str__(self) -> str:
        lines = (f"{self.headline}.", *map(str, self.signals), *self.remarks, self.concerns, self.warning)
        return "\n".join(filter(None, lines))


def summarise(posterior: Posterior, verdict: Verdict) -> Summary:
    if not len(posterior.draws):
        return Summary("No result yet", warning="The run has not got past its burn-in. Let it run on.")
    described = [
        _describe(posterior, number, signal, caution(posterior, signal, verdict))
        for number, signal in enumerate(posterior.signals, 1)
    ]
    sound, doubtful = ([each for each in described if bool(each.caution) == kind] for kind in (False, True))
    shown = (*sound[:MOST_DESCRIBED], *doubtful[:MOST_DOUBTFUL_DESCRIBED])
    weak = [signal for signal in posterior.weak_signals if not caution(posterior, signal, verdict)]
    remarks = []
    if verdict.status != "stuck" and not _misfits(posterior):
        for pair in rival_explanations(
            posterior.target, posterior.draws, posterior.inclusion, posterior.signals
        ):
            remarks.append(_about_rivals(posterior, *pair))
            named = np.concatenate([members for each in pair for members in each.parts])
            weak = [signal for signal in weak if signal.lead not in named]
    if len(described) > len(shown):
        remarks.append(f"The table of signals has {len(described) - len(shown)} more.")
    remarks += [_claim(posterior, signal, "may have") for signal in weak[:MOST_WEAK_DESCRIBED]]
    if not remarks and not posterior.signals and not posterior.weak_signals:
        remarks.append(_about_likeliest(posterior))
    if not (posterior.all_signals or _something_matters(posterior)):
        remarks.append(
            f"Effects too small to show in {count(posterior.dataset.n, 'sample')} remain possible."
        )
    elif any(concern.kind == relatedness.KIND for concern in posterior.review.concerns):
        remarks.append("Relatives resemble each other, and this run ignores that. So a signal may be false.")
    elif not doubtful and verdict.status != "stuck" and (sound or not _misfits(posterior)):
        remarks.append(_about_size(posterior, unlisted=len(weak) - MOST_WEAK_DESCRIBED))
    if posterior.background_share is not None:
        remarks.append(_about_background(*posterior.background_share))
    if posterior.dataset.scale != posterior.dataset.subject:
        remarks.append(f"Effects are on the {posterior.dataset.scale}, and not in the original units.")
    if posterior.dataset.weights is not None:
        remarks.append(about_weights(posterior.dataset))
    return Summary(
        _headline(posterior, verdict, len(sound), len(doubtful)),
        shown,
        tuple(remarks),
        "" if verdict.status == "converged" else f"Do not rely on this yet. {verdict.reason}",
        f"Check the model and the data. {concern_titles(posterior.review)}"
        if posterior.review.concerns
        else "",
    )


def caution(posterior: Posterior, signal: Signal, verdict: Verdict) -> str:
    """Why not to rely on a signal, by either verdict. Empty for a sound one."""
    return posterior.review.caution(signal) or (STUCK_CAUTION if verdict.status == "stuck" else "")


def cautions_by_member(posterior: Posterior) -> dict[int, str]:
    """For each predictor of a signal that failed a check, for lists of predictors."""
    doubts = ((each, posterior.review.caution(each)) for each in posterior.all_signals)
    return {member: doubt for signal, doubt in doubts if doubt for member in signal.members.tolist()}


def concern_titles(review: Review) -> str:
    return " ".join(dict.fromkeys(f"{concern.title}." for concern in review.concerns))


def about_weights(dataset: Data) -> str:
    """A reader must know that the prior leant towards some predictors, and perhaps towards a signal."""
    options = dataset.options
    if options.favour is None:
        return "The prior gave some predictors more weight than others."
    place = "the region" if ":" in options.favour else "chromosome"
    return f"The prior weight of {place} {options.favour} was multiplied by {options.favour_by:g}."


def _chance(probability: float) -> str:
    """Word a sampled probability: in whole percent, and never as 0% or 100%, which sampling cannot show."""
    if probability >= 0.995:
        return "over 99%"
    return "under 1%" if probability < 0.005 else percent(math.floor(100 * probability + 0.5) / 100)


def _headline(posterior: Posterior, verdict: Verdict, sound: int, doubtful: int) -> str:
    response = posterior.dataset.subject
    if verdict.status == "stuck":
        return f"No answer for {response} yet: the search is stuck"
    if sound:
        return f"{count(sound, 'signal')} for {response}" + (
            f", and {doubtful:,} in doubt" if doubtful else ""
        )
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
        concern.kind not in (model_size.KIND, lost_samples.KIND) for concern in posterior.review.concerns
    )


def _describe(posterior: Posterior, number: int, signal: Signal, doubt: str) -> DescribedSignal:
    if doubt:
        return DescribedSignal(number, f"{_subject(posterior, signal)} is in doubt.", doubt)
    claim = _claim(posterior, signal, "has")
    if len(signal.members) > 1 and signal.purity == 1:
        claim += " The data cannot tell them apart."
    elif len(signal.members) > 1:
        lead, own = shorten(posterior.dataset.predictors.names[signal.lead]), posterior.inclusion[signal.lead]
        claim += f" For {lead} itself the probability is {_chance(own)}."
    if posterior.dataset.q > 1:
        claim += f" {which_responses(posterior, signal)}"
    return DescribedSignal(number, claim, "")


def which_responses(posterior: Posterior, signal: Signal) -> str:
    """An interval that holds zero does not show that there is no effect, and the words must not say so."""
    effects = effects_by_response(posterior, signal.lead)
    clear = [each for each in effects if each.is_clear]
    if not clear:
        return "No single response shows it clearly: the evidence lies in their combination."
    ways: dict[str, list[str]] = {}
    for each in sorted(clear, key=lambda each: (not each.is_sure, each.effect < 0)):
        verb = ("" if each.is_sure else "probably ") + ("raises" if each.effect > 0 else "lowers")
        ways.setdefault(verb, []).append(each.response)
    *first, last = (f"{verb} {listed(names)}" for verb, names in ways.items())
    said = ", ".join([*first, f"and {last}"]) if first else last
    unclear = [each.response for each in effects if not each.is_clear]
    alleles = posterior.dataset.account.counted_alleles
    allele = "" if alleles is None else shorten(alleles[signal.lead])
    doubt = f" Any effect on {listed(unclear, 'or')} is unclear." if unclear else ""
    return f"Its {allele} allele {said}.{doubt}" if allele else f"It {said}.{doubt}"


def _claim(posterior: Posterior, signal: Signal, verb: str) -> str:
    return f"{_subject(posterior, signal)} {verb} an effect (probability {_chance(signal.probability)})."


def _subject(posterior: Posterior, signal: Signal) -> str:
    dataset, members = posterior.dataset, signal.members
    subject = shorten(dataset.predictors.names[signal.lead])
    if len(members) > 1:
        kind = "linked marker" if len(spans(dataset, members)) == 1 else "correlated predictor"
        subject += f" or {_one_of(len(members) - 1, 'exact duplicate' if signal.purity == 1 else kind)}"
    place = region_in_words(dataset, members)
    return f"{subject}, on {place}," if place else subject


def _one_of(number: int, noun: str) -> str:
    return f"one {noun}" if number == 1 else f"one of {count(number, noun)}"


def _about_rivals(posterior: Posterior, *explanations: Explanation) -> str:
    def describe(explanation: Explanation) -> str:
        names = posterior.dataset.predictors.names[sorted(members[0] for members in explanation.parts)]
        joined = shorten(names[0]) if len(names) == 1 else f"{some(names, 6)} together"
        return f"{joined} (probability {_chance(explanation.probability)})"

    return f"Two explanations are rivals: either {', or '.join(map(describe, explanations))}."


def _about_size(posterior: Posterior, unlisted: int) -> str:
    low, high = np.searchsorted(np.cumsum(posterior.size_probabilities), [0.05, 0.95])
    number = low if low == high else f"between {low} and {high}"
    more = f"There is such evidence for {unlisted} more. " if unlisted > 0 else ""
    return f"{more}In all, the number of predictors with an effect is probably {number}."


def _about_background(mean: float, low: float, high: float) -> str:
    return (
        f"Relatedness is allowed for: {_chance(mean)} of what the predictors leave unexplained follows "
        f"kinship (95% interval {_chance(low)} to {_chance(high)}). "
        "Allowing for it costs power, so real effects may go unseen."
    )


def _about_likeliest(posterior: Posterior) -> str:
    best = int(posterior.inclusion.argmax())
    name = shorten(posterior.dataset.predictors.names[best])
    return f"The likeliest predictor is {name}, with a probability of {_chance(posterior.inclusion[best])}."


def _something_matters(posterior: Posterior) -> bool:
    """Whether the data speak clearly against the empty model, and not just the prior."""
    before = posterior.prior.size_prior(posterior.dataset.p).probabilities(0)[0]
    after = max(posterior.size_probabilities[0], 1 / posterior.sweeps)
    return bool((1 - after) * before > _CLEAR_BAYES_FACTOR * after * (1 - before))
