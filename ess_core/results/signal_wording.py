"""What is said of one signal in words: where it is, which way it acts, and how much it explains."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ess_core.data.base import Data
from ess_core.data.coding import PLAIN
from ess_core.posterior.by_response import effects_by_response
from ess_core.posterior.loci.finding import Signal
from ess_core.posterior.posterior import Posterior
from ess_core.posterior.regions import region_in_words, signal_place
from ess_core.results.odds_ratios import spread_name, written_odds_ratios
from ess_core.support.wording import count, listed, percent, shorten, to_useful_digits


def chance(probability: float) -> str:
    """Word a sampled probability: in whole percent, and never as 0% or 100%, which sampling cannot show."""
    if probability >= 0.995:
        return "over 99%"
    return "under 1%" if probability < 0.005 else percent(math.floor(100 * probability + 0.5) / 100)


def describe(posterior: Posterior, signal: Signal, action: Sequence[str], means: str, contrast: str) -> str:
    """All that the summary says of a sound signal. With a `contrast`, its effect is no plain slope."""
    said = [claim(posterior, signal, "has")]
    if len(signal.members) > 1 and not signal_place(posterior, signal):
        own = chance(posterior.inclusion[signal.lead])
        said.append(
            "The data cannot tell them apart."
            if signal.credible_set.purity == 1
            else f"For {lead_name(posterior, signal)} itself the probability is {own}."
        )
    said += action
    if posterior.dataset.q > 1:
        said.append(which_responses(posterior, signal, contrast))
    elif not math.isnan(posterior.variance_explained(signal)[0]):
        said.append(means)
        said.append(
            _size_of_contrast(posterior, signal, contrast, bool(means))
            if contrast
            else _how_large(posterior, signal)
        )
        said.append(
            f"It explains {share_in_words(posterior, lambda view: view.variance_explained(signal)[0])}."
        )
    return " ".join(filter(None, said))


def share_in_words(posterior: Posterior, share_in: Callable[[Posterior], float]) -> str:
    """Word a share of the variance. On a chosen scale it can be far from that of the trait as measured."""
    share, own = share_in(posterior), share_in(posterior.in_own_units)
    said = f"{percent(share)} of the {spread_name(posterior.dataset)}"
    if math.isclose(share, own, rel_tol=0.1):
        return said
    return f"{said} on the model's scale, and {percent(own)} on the trait's own"


def claim(posterior: Posterior, signal: Signal, verb: str) -> str:
    """Write a signal's first sentence, as in "m4 may have an effect (probability 70%)."."""
    # A weaker signal must not round up to the 95% that it falls short of.
    shown = min(signal.probability, 0.94) if signal.is_weak else signal.probability
    return f"{subject(posterior, signal)} {verb} an effect (probability {chance(shown)})."


def subject(posterior: Posterior, signal: Signal) -> str:
    lead, others = lead_name(posterior, signal), len(signal.members) - 1
    if place := signal_place(posterior, signal):
        return f"A locus near {lead}, on {place},"
    if pair := pair_of(posterior.dataset, signal.lead):
        return f"The interaction of {' with '.join(_with_place(posterior.dataset, each) for each in pair)}"
    if not others:
        return lead
    noun = "exact duplicate" if signal.credible_set.purity == 1 else "correlated predictor"
    return f"{lead} or one {noun}" if others == 1 else f"{lead} or one of {count(others, noun)}"


def pair_of(dataset: Data, term: int) -> list[int]:
    """The two markers whose product this term is. Empty for any other term."""
    coding = PLAIN if (offer := dataset.offer) is None else offer.codings_of(term)[0]
    return [dataset.predictors.names.get_loc(name) for name in coding.sources if coding.kind == "pair"]


def _with_place(dataset: Data, marker: int) -> str:
    place = region_in_words(dataset, np.array([marker]))
    return shorten(dataset.predictors.names[marker]) + (f" ({place})" if place else "")


def effect_name(posterior: Posterior, predictor: int) -> str:
    """What a term's effect is per unit of: the term itself, or the column that describes its signal."""
    return str(posterior.target.data.predictors.names[predictor])


def lead_name(posterior: Posterior, signal: Signal) -> str:
    return shorten(posterior.dataset.predictors.names[signal.lead])


def counted_allele(dataset: Data, predictor: int) -> str:
    """The allele whose copies a predictor counts. Empty if it is no genotype, or the files did not say."""
    alleles = dataset.account.counted_alleles
    return "" if alleles is None else str(alleles[predictor])


def raising_allele(posterior: Posterior, signal: Signal, effect: float) -> str:
    """Name the allele of the lead that raises the response, as in "not G" if the data name only the other.

    It is empty if the effect has no direction, as that of a heterozygote has none.
    """
    lead, dataset = signal.lead, posterior.dataset
    has_direction = posterior.is_plain(signal) or posterior.actions[lead].has_direction
    counted, others = counted_allele(dataset, lead), dataset.account.other_alleles
    if not counted or not has_direction or math.isnan(effect):
        return ""
    other = "" if others is None else others[lead]
    return counted if effect >= 0 else other or f"not {counted}"


def which_responses(posterior: Posterior, signal: Signal, contrast: str) -> str:
    """An interval that holds zero does not show that there is no effect, and the words must not say so."""
    effects = effects_by_response(posterior, signal)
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
    allele = shorten(counted_allele(posterior.dataset, signal.lead))
    doubt = f" Any effect on {listed(unclear, 'or')} is unclear." if unclear else ""
    if contrast:
        # A pair, a factor or a blend of codings has no direction.
        if posterior.is_plain(signal) or posterior.actions[signal.lead].coding is None:
            return f"It affects {listed([each.response for each in clear])}.{doubt}"
        return f"For {contrast}, it {said}.{doubt}"
    return f"Its {allele} allele {said}.{doubt}" if allele else f"It {said}.{doubt}"


def _how_large(posterior: Posterior, signal: Signal) -> str:
    (found,), dataset = effects_by_response(posterior, signal), posterior.dataset
    if math.isnan(found.effect):
        return ""
    allele = shorten(counted_allele(dataset, signal.lead))
    cause = f"Each {dataset.step} of {lead_name(posterior, signal)}"
    if allele:
        cause = f"Each {allele} allele" if dataset.step == "unit" else f"Each SD in the count of {allele}"
    if dataset.has_odds_ratios:
        ratio, low, high = written_odds_ratios(found.effect, found.low, found.high)
        return f"{cause} has an odds ratio of {ratio} ({low} to {high})."
    sign = math.copysign(1, found.effect)
    size, low, high = _written(posterior, signal, sign)
    said = f"{cause} {'raises' if sign > 0 else 'lowers'} {dataset.scale} by {size} ({low} to {high})"
    if (own := posterior.in_own_units) is posterior:
        return f"{said}."
    return f"{said}, which is about {_written(own, signal, sign)[0]} in the units of {dataset.subject}."


def _size_of_contrast(posterior: Posterior, signal: Signal, contrast: str, has_means: bool) -> str:
    """Means make it needless, unless they are shares of cases, or are not in the trait's own units."""
    own, dataset = posterior.in_own_units, posterior.dataset
    (found,) = effects_by_response(own, signal)
    if math.isnan(found.effect) or (has_means and own is posterior and not dataset.has_odds_ratios):
        return ""
    if dataset.has_odds_ratios:
        ratio, low, high = written_odds_ratios(found.effect, found.low, found.high)
        return f"The odds ratio is {ratio} ({low} to {high}) for {contrast}."
    size, low, high = _written(own, signal)
    return f"The effect on {own.dataset.scale} is {size} ({low} to {high}) for {contrast}."


def _written(posterior: Posterior, signal: Signal, sign: float = 1.0) -> list[str]:
    """A signal's effect and the ends of its interval, times the sign."""
    (found,) = effects_by_response(posterior, signal)
    return to_useful_digits(sign * found.effect, *sorted([sign * found.low, sign * found.high]))
