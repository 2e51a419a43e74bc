"""What is said of a signal that is more than a slope: a factor, a mode, an interaction or a pair."""

import numpy as np
import pandas as pd

from ess_core.data.base import Data
from ess_core.data.coding import DOMINANCE, INTERACTION, LOGARITHM
from ess_core.data.dataset import Dataset
from ess_core.data.terms.dominance import are_genotypes, markers_to_test
from ess_core.data.terms.logarithms import added_to, amounts_of, skewed_amounts
from ess_core.data.terms.pairs import are_all_tried, markers_to_pair
from ess_core.posterior.loci.finding import Signal
from ess_core.posterior.posterior import Posterior
from ess_core.posterior.terms.action import Action, Scope
from ess_core.results.group_means import UNKNOWN, crossed_groups, group_means
from ess_core.results.kinship_wording import allowed_for
from ess_core.results.signal_wording import chance, counted_allele, pair_of
from ess_core.sampling.settings import Settings
from ess_core.support.wording import listed, percent, shorten, to_useful_digits

_MOST_MEANS = 12  # in a sentence


def mode_name(posterior: Posterior, signal: Signal) -> str:
    """The mode of the counted allele, as the tables have it. Empty where dominance was not offered."""
    action = posterior.actions.get(signal.lead)
    if action is None or action.mode is None:
        return ""
    if (mode := action.mode[0]) != "heterozygous":
        return mode
    is_lower = posterior.dataset.q == 1 and posterior.locus_effects.if_included[signal.lead] < 0
    return "underdominant" if is_lower else "overdominant"


def scope_name(posterior: Posterior, signal: Signal) -> str:
    """In which samples a signal acts, as the tables have it. Empty where no interaction was offered."""
    action = posterior.actions.get(signal.lead)
    if action is None or action.scope is None:
        return ""
    scope, name = action.scope[0], _covariate(posterior)
    if scope.kind == "only":
        return f"only {name}={' | '.join(scope.groups)}"
    return "all alike" if scope.kind == "alike" else f"{scope.kind} by {name}"


def about_action(posterior: Posterior, signal: Signal) -> list[str]:
    """Sentences on a signal's mode and on the samples in which it acts, where those were in question."""
    action, said = posterior.actions.get(signal.lead, Action(None, None, None)), []
    if action.mode is not None:
        allele = shorten(counted_allele(posterior.dataset, signal.lead))
        subject = f"The {allele} allele" if allele else "The counted allele"
        mode = mode_name(posterior, signal)
        claim = {
            "additive": "It is additive",
            "dominant": f"{subject} is dominant",
            "recessive": f"{subject} is recessive",
            "mixed": "It is neither additive nor wholly dominant",
        }.get(mode, f"It is {mode}")
        said.append(f"{claim} (probability {chance(action.mode[1])}).")
    if action.scope is not None and action.scope[0].kind == "alike":  # which the data can never show
        name = shorten(_covariate(posterior))
        said.append(f"The probability that its effect depends on {name} is {chance(1 - action.scope[1])}.")
    elif action.scope is not None:
        claim = _scope_in_words(action.scope[0], shorten(_covariate(posterior)))
        said.append(f"{claim} (probability {chance(action.scope[1])}).")
    return said


def _covariate(posterior: Posterior) -> str:
    return str(posterior.regression.dataset.as_given.interact)


def _scope_in_words(scope: Scope, name: str) -> str:
    if scope.kind == "only":
        return f"It acts only where {name} is {listed([shorten(each) for each in scope.groups], 'or')}"
    return {
        "opposite": f"It acts in opposite directions by {name}",
        "differs": f"Its effect depends on {name}",
    }[scope.kind]


def about_means(posterior: Posterior, signal: Signal) -> str:
    """A sentence with the means of a signal's groups. Of many, only the lowest and the highest are given.

    It is empty where a slope says as much, and for several responses.
    """
    if posterior.dataset.q > 1 or (
        posterior.is_plain(signal) and not pair_of(posterior.dataset, signal.lead)
    ):
        return ""
    dataset, table = posterior.dataset, group_means(posterior, signal.lead)
    if table is None:
        return ""
    table = table[~table["group"].isin(UNKNOWN) & ~table["second_group"].isin(UNKNOWN)]
    if len(table) < 2:
        return ""
    error = float(np.nan_to_num(table["standard_error"].median())) or float(np.ptp(table["mean"])) / 10
    table = table.assign(
        text=[to_useful_digits(mean, mean - 2 * error, mean + 2 * error)[0] for mean in table["mean"]]
    )
    is_adjusted = allowed_for(dataset) or posterior.all_signals[1:]
    mean_of = f"{'adjusted ' if is_adjusted else ''}mean of {dataset.scale}"
    if dataset.classes is not None:
        mean_of, table = "share of cases", table.assign(text=table["mean"].map(percent))
    first, second = table.iloc[0][["variable", "second_variable"]]
    if len(table) > _MOST_MEANS:
        low, high = (table.loc[place] for place in (table["mean"].idxmin(), table["mean"].idxmax()))
        ends = (f"{end['text']} for {_cell(end)}" for end in (low, high))
        return f"The {mean_of} runs from {' to '.join(ends)}."
    labels = list(dict.fromkeys(table["group"]))
    if not second or table.groupby("second_group").size().min() < len(labels):
        means = ", ".join(f"{row['text']} for {_cell(row)}" for _, row in table.iterrows())
        return f"By {_grouped_by(dataset, first)}, the {mean_of} is {means}."
    rows = table.groupby("second_group", sort=False)["text"]
    means = "; ".join(
        f"{', '.join(texts)} where {shorten(second)} is {shorten(str(at))}" for at, texts in rows
    )
    return f"By {_grouped_by(dataset, first)} ({', '.join(labels)}), the {mean_of} is {means}."


def contrast(posterior: Posterior, signal: Signal) -> str:
    """Say what a signal's effect is for, as in "two B alleles against fewer". Empty for a plain slope."""
    dataset, lead = posterior.dataset, signal.lead
    if pair_of(dataset, lead):
        return "each unit of the product of the two centred doses"
    if posterior.is_plain(signal):
        return ""
    if (coding := posterior.actions[lead].coding) is None:
        return _highest_against_lowest(posterior, lead)
    if coding == LOGARITHM:
        (added,) = added_to(amounts_of(posterior.regression.dataset.predictors, np.array([lead])))
        name = shorten(dataset.predictors.names[lead])
        return f"each doubling of {name} + {added:.3g}" if added else f"each doubling of {name}"
    allele = shorten(counted_allele(dataset, lead))
    copies, step = (f"{allele} alleles", f"each {allele} allele") if allele else ("copies", "each unit")
    for name in coding.sources:
        if level := dataset.as_given.predictors.levels.get(name):
            step = f"{shorten(level.label)} against {shorten(level.other) or 'the rest'}"
    if coding.kind == "group":
        return f"{step} where {shorten(_covariate(posterior))} is {shorten(coding.label)}"
    if coding.kind == "slope":
        return f"{step}, times each unit of {shorten(coding.sources[0])}"
    return {
        "dominant": f"one or two {copies} against none",
        "recessive": f"two {copies} against fewer",
        "heterozygous": "heterozygotes against homozygotes",
    }.get(coding.kind, step)


def _highest_against_lowest(posterior: Posterior, lead: int) -> str:
    dataset = posterior.regression.dataset
    assert posterior.target.samples is not None and dataset.offer is not None
    fitted = posterior.target.samples.dataset.predictors.unit[lead].astype(float)
    if dataset.offer.is_curve(lead):
        upper, lower = amounts_of(dataset.predictors, np.array([lead]))[0, [fitted.argmax(), fitted.argmin()]]
        return f"{shorten(dataset.predictors.names[lead])} at {upper:.3g} against {lower:.3g}, along a curve"
    groups = crossed_groups(dataset, lead)
    if groups is not None and groups.is_of_levels:
        table = groups.means(fitted)
        high, low = (table.loc[place] for place in (table["mean"].idxmax(), table["mean"].idxmin()))
        if high["second_group"] == low["second_group"]:
            return f"{shorten(high['group'])} against {_cell(low)}"
    return "the highest effect against the lowest"


def _cell(row: pd.Series) -> str:
    within = f" with {shorten(row['second_variable'])} {shorten(row['second_group'])}"
    return shorten(row["group"]) + (within if row["second_variable"] else "")


def _grouped_by(dataset: Data, name: str) -> str:
    allele = shorten(counted_allele(dataset, dataset.predictors.names.get_loc(name)))
    return f"copies of {allele} at {shorten(name)}" if allele else shorten(name)


def kinds_looked_for(data: Data, settings: Settings) -> str:
    """A sentence on which kinds of effect a run could have found, and which it could not."""
    given, is_auto = data.as_given, settings.model == "auto"
    kinds = set() if data.offer is None else {each.kind for each in data.offer.codings}
    if not isinstance(given, Dataset):
        return "Only additive effects were looked for."
    sought, unsought = ["additive effects" if are_genotypes(given) else "straight-line effects"], []
    if "level" in kinds:
        sought.append("differences between groups")
    could_be_dominant = bool(len(markers_to_test(given)))
    if "dominant" in kinds or (is_auto and could_be_dominant and settings.dominance is None):
        sought.append("dominance")
    elif could_be_dominant:
        unsought.append("dominance")
    if is_auto and len(markers_to_pair(given)) > 1 and are_all_tried(given):
        sought.append("pairs of loci")
    elif are_genotypes(given):
        unsought.append("pairs of loci")
    elif is_auto and len(skewed_amounts(given)):
        sought.append("effects of the logarithms of skewed predictors")
        unsought.append("other curves")
    else:
        unsought.append("curves")
    if given.interact is not None:
        sought.append(f"effects that depend on {shorten(given.interact)}")
    else:
        unsought.append("effects that depend on a covariate")
    rest = f", but not for {listed(unsought, 'or')}" if unsought else ""
    return f"The search looked for {listed(sought)}{rest}."


def terms_in_methods(data: Data) -> str:
    """Sentences for a paper's methods, on the columns that terms offered. Empty if each was one column."""
    if not isinstance(data, Dataset) or data.offer is None:
        return ""
    kinds = {each.kind for each in data.offer.codings}
    offered = {
        ("level",): "a factor offered an indicator for each level",
        ("log2",): "a predictor with no negative value and a skewness over 1 offered its values and their "
        "logarithm, with equal weights (if it had zeros, its least other value was added first)",
        DOMINANCE: "a marker with all three genotypes offered additive, dominant, recessive and "
        "heterozygous codings, with prior weights in the ratio 0.55 : 0.175 : 0.175 : 0.1",
        INTERACTION: f"a predictor also offered its interaction with {data.interact}",
        ("pair",): "a pair of markers that passed the pilot's test offered the product of their centred "
        "doses, with its prior weight divided by the size of that search",
    }
    ways = "; ".join(words for alike, words in offered.items() if kinds.intersection(alike))
    return f"A term's columns shared its one prior weight, and it counted as included if any was: {ways}."
