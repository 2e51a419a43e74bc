"""The findings in plain words. All of it is plain text, with the user's names in it."""

import math
from dataclasses import dataclass

import numpy as np

from ess_core.diagnostics.verdict import Verdict
from ess_core.posterior.analysis import Analysis
from ess_core.posterior.credible_sets import Signal
from ess_core.posterior.regions import region_in_words, spans
from ess_core.support.wording import count, shorten

MOST_DESCRIBED = 6
MOST_WEAK_DESCRIBED = 3
_CLEAR_BAYES_FACTOR = 20  # for "some predictor has an effect", against none


@dataclass(frozen=True)
class Summary:
    headline: str
    signals: tuple[str, ...] = ()  # a sentence for each of the first few
    remarks: tuple[str, ...] = ()
    warning: str = ""  # why not to rely on it yet

    def __str__(self) -> str:
        numbered = (f"  {number}. {sentence}" for number, sentence in enumerate(self.signals, 1))
        return "\n".join(filter(None, (f"{self.headline}.", *numbered, *self.remarks, self.warning)))


def summarise(analysis: Analysis, verdict: Verdict) -> Summary:
    if not len(analysis.sample):
        return Summary("No result yet", warning="The run has not got past its burn-in. Let it run on.")
    signals, weak = analysis.signals, analysis.weak_signals
    remarks = []
    if len(signals) > MOST_DESCRIBED:
        remarks.append(f"The table of signals has the other {len(signals) - MOST_DESCRIBED}.")
    remarks += [_claim(analysis, signal, "may have") for signal in weak[:MOST_WEAK_DESCRIBED]]
    if not signals and not weak:
        remarks.append(_about_likeliest(analysis))
    if signals or weak or _something_matters(analysis):
        remarks.append(_about_size(analysis, unlisted=len(weak) - MOST_WEAK_DESCRIBED))
    else:
        remarks.append(f"Effects too small to show in {count(analysis.dataset.n, 'sample')} remain possible.")
    described = tuple(_describe(analysis, signal) for signal in signals[:MOST_DESCRIBED])
    warning = "" if verdict.status == "converged" else f"Do not rely on this yet. {verdict.reason}"
    return Summary(_headline(analysis), described, tuple(remarks), warning)


def percent(probability: float) -> str:
    """Never 0% or 100%, which sampling cannot show."""
    if probability >= 0.995:
        return "over 99%"
    return "under 1%" if probability < 0.005 else f"{math.floor(100 * probability + 0.5)}%"


def _headline(analysis: Analysis) -> str:
    response = shorten(analysis.dataset.response_name)
    if analysis.signals:
        return f"{count(len(analysis.signals), 'signal')} for {response}"
    if _something_matters(analysis):
        return f"Some predictors affect {response}, but it is not clear which"
    if analysis.weak_signals:
        return f"No clear signal for {response}"
    return f"No evidence for any predictor of {response}"


def _describe(analysis: Analysis, signal: Signal) -> str:
    claim = _claim(analysis, signal, "has")
    if len(signal.members) == 1:
        return claim
    if signal.purity == 1:
        return f"{claim} The data cannot tell them apart."
    lead, own = shorten(analysis.dataset.predictors.names[signal.lead]), analysis.inclusion[signal.lead]
    return f"{claim} For {lead} itself the probability is {percent(own)}."


def _claim(analysis: Analysis, signal: Signal, verb: str) -> str:
    dataset, members = analysis.dataset, signal.members
    subject = shorten(dataset.predictors.names[signal.lead])
    if len(members) > 1:
        kind = "linked marker" if len(spans(dataset, members)) == 1 else "correlated predictor"
        subject += f" or {_one_of(len(members) - 1, 'exact duplicate' if signal.purity == 1 else kind)}"
    if place := region_in_words(dataset, members):
        subject += f", on {place},"
    return f"{subject} {verb} an effect (probability {percent(signal.probability)})."


def _one_of(number: int, noun: str) -> str:
    return f"one {noun}" if number == 1 else f"one of {count(number, noun)}"


def _about_size(analysis: Analysis, unlisted: int) -> str:
    low, high = np.searchsorted(np.cumsum(analysis.size_probabilities), [0.05, 0.95])
    number = low if low == high else f"between {low} and {high}"
    more = f"There is such evidence for {unlisted} more. " if unlisted > 0 else ""
    return f"{more}In all, the number of predictors with an effect is probably {number}."


def _about_likeliest(analysis: Analysis) -> str:
    best = int(analysis.inclusion.argmax())
    name = shorten(analysis.dataset.predictors.names[best])
    return f"The likeliest predictor is {name}, with a probability of {percent(analysis.inclusion[best])}."


def _something_matters(analysis: Analysis) -> bool:
    """Whether the data speak clearly against the empty model, and not just the prior."""
    before = analysis.prior.size_prior(analysis.dataset.p).probabilities(0)[0]
    after = max(analysis.size_probabilities[0], 1 / analysis.sweeps)
    return bool((1 - after) * before > _CLEAR_BAYES_FACTOR * after * (1 - before))
