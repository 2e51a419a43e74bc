"""The results as tables. Their columns are public: they are those of the CSV files and of `Result`."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
import pandas as pd

from ess_core.data.base import Data
from ess_core.data.marker_map import POSITION_DECIMALS, UNPLACED
from ess_core.diagnostics.verdict import Verdict
from ess_core.posterior.by_response import residual_correlations
from ess_core.posterior.evidence import q_values
from ess_core.posterior.loci.finding import Signal
from ess_core.posterior.loci.intervals import Interval
from ess_core.posterior.posterior import Posterior
from ess_core.posterior.regions import places, region, signal_spans
from ess_core.posterior.samples.genotypes import marker_facts
from ess_core.results.action_wording import mode_name, scope_name
from ess_core.results.group_means import COLUMNS, group_means
from ess_core.results.odds_ratios import odds_ratio_columns
from ess_core.results.signal_wording import counted_allele, effect_name, raising_allele
from ess_core.results.summary import caution
from ess_core.support.arrays import Floats, Ints

VARIANCE_COLUMNS = ("variance_explained", "variance_explained_lower_95", "variance_explained_upper_95")


def predictor_index(dataset: Data) -> pd.Index:
    return dataset.predictors.names.rename("predictor")


def inclusion(posterior: Posterior, errors: Floats) -> pd.DataFrame:
    numbers = posterior.set_numbers
    columns = {
        "pip": posterior.inclusion,
        "mcse": errors,
        "bayes_factor": posterior.bayes_factors,
        **({} if posterior.dataset.weights is None else {"prior_pip": posterior.prior_inclusion}),
        "q_value": q_values(posterior.inclusion),
        "set": pd.arrays.IntegerArray(numbers, numbers == 0),
        **places(posterior.dataset, slice(None)),
        **_unit(posterior.dataset),
    }
    return pd.DataFrame(columns, predictor_index(posterior.dataset))


def signals(posterior: Posterior, verdict: Verdict) -> pd.DataFrame:
    return _loci(posterior, verdict, posterior.signals, first=1)


def weak_signals(posterior: Posterior, verdict: Verdict) -> pd.DataFrame:
    """Tabulate the weaker signals.

    Their numbers go on from the signals', so that the tables can be joined.
    """
    return _loci(posterior, verdict, posterior.weak_signals, first=len(posterior.signals) + 1)


def _loci(posterior: Posterior, verdict: Verdict, found: list[Signal], first: int) -> pd.DataFrame:
    dataset, leads = posterior.dataset, _leads(found)
    facts = [marker_facts(dataset, lead) for lead in leads]
    # A joint run has an effect for each response, which `signal_effects` gives.
    effect, low, high = (
        _locus_effects(posterior, leads) if dataset.q == 1 else np.full((3, len(leads)), np.nan)
    )
    columns = {
        "probability": np.array([signal.probability for signal in found]),
        "lead": dataset.predictors.names[leads],
        "lead_pip": posterior.inclusion[leads],
        **_about_sets(posterior, verdict, found),
        "lead_maf": np.array([known.minor_allele_frequency for known in facts]),
        "lead_carriers": pd.array([known.carriers for known in facts], dtype="Int64"),
        "lead_missing": np.array([known.missing_share for known in facts]),
        **_shares(posterior, found),
        **_intervals(posterior, leads),
        "effect": effect,
        "effect_lower_95": low,
        "effect_upper_95": high,
        **odds_ratio_columns(dataset, effect, low, high),
        **(
            _scale(dataset) | _in_own_units(posterior.in_own_units, posterior, leads)
            if dataset.q == 1
            else {}
        ),
        "counted_allele": _text(counted_allele(dataset, lead) for lead in leads),
        "raising_allele": _text(map(partial(raising_allele, posterior), found, effect)),
        "cancels_with": _text(_partners(posterior, signal) for signal in found),
        **({} if dataset.offer is None else _actions(posterior, found)),
    }
    return pd.DataFrame(columns, pd.RangeIndex(first, first + len(found), name="set"))


def _actions(posterior: Posterior, found: list[Signal]) -> dict[str, object]:
    actions = [posterior.actions[signal.lead] for signal in found]
    return {
        "effect_of": _text(effect_name(posterior, signal.lead) for signal in found),
        "mode": _text(mode_name(posterior, signal) for signal in found),
        "mode_probability": np.array([each.mode[1] if each.mode else np.nan for each in actions]),
        "acts_in": _text(scope_name(posterior, signal) for signal in found),
        "acts_in_probability": np.array([each.scope[1] if each.scope else np.nan for each in actions]),
    }


def means_of_groups(posterior: Posterior) -> pd.DataFrame:
    return for_each_response(posterior, _means_of_groups).sort_index(kind="stable")


def _means_of_groups(view: Posterior) -> pd.DataFrame:
    found = {number: group_means(view, signal.lead) for number, signal in enumerate(view.signals, 1)}
    if tables := {number: table for number, table in found.items() if table is not None}:
        return pd.concat(tables, names=["set", None]).droplevel(1)
    return pd.DataFrame(columns=COLUMNS).rename_axis("set")


def _about_sets(posterior: Posterior, verdict: Verdict, found: list[Signal]) -> dict[str, object]:
    return {
        "size": np.array([len(signal.members) for signal in found], dtype=np.int64),
        "min_abs_correlation": np.array([signal.credible_set.purity for signal in found]),
        "region": _text(region(signal_spans(posterior, signal)) for signal in found),
        **_unit(posterior.dataset),
        "caution": _text(caution(posterior, signal, verdict) for signal in found),
    }


def _intervals(posterior: Posterior, leads: Ints) -> dict[str, object]:
    if posterior.dataset.marker_map is None:
        return {}
    found = [posterior.loci.intervals[lead] or Interval("", np.nan, np.nan) for lead in leads.tolist()]
    own = posterior.dataset.marker_map.iloc[leads]
    positions = own["position"].to_numpy(dtype=float).round(POSITION_DECIMALS)
    return {
        "chromosome": _text(each.chromosome for each in found),
        "position": np.where(own["chromosome"] == UNPLACED, np.nan, positions),
        "interval_start": np.array([each.start for each in found]),
        "interval_end": np.array([each.end for each in found]),
    }


def _locus_effects(view: Posterior, leads: Ints) -> Floats:
    """Rows for the effects and the two ends of their intervals."""
    if not len(leads):
        return np.empty((3, 0))
    return np.array([view.locus_effects.if_included, *view.locus_effects.interval])[:, leads]


def _scale(dataset: Data) -> dict[str, object]:
    """Label effects that are not in the trait's own units."""
    return {} if dataset.scale == dataset.subject else {"scale": dataset.scale_of(dataset.title)}


def _in_own_units(own: Posterior, searched: Posterior, leads: Ints) -> dict[str, object]:
    """Give the effects in the trait's own units too, if a scale was chosen for the user."""
    return {} if own is searched else {"effect_in_own_units": _locus_effects(own, leads)[0]}


def _shares(view: Posterior, found: list[Signal]) -> dict[str, Floats]:
    shares = np.reshape([view.variance_explained(signal) for signal in found], (-1, 3))
    return dict(zip(VARIANCE_COLUMNS, shares.T, strict=True))


def _partners(posterior: Posterior, signal: Signal) -> str:
    """The leads of the signals whose effects cancel this one's."""
    pairs = [(pair.first, pair.second) for pair in posterior.loci.cancelling_pairs]
    others = [each.lead for pair in pairs if signal in pair for each in pair if each is not signal]
    return " | ".join(posterior.dataset.predictors.names[others])


def _leads(found: list[Signal]) -> Ints:
    return np.array([signal.lead for signal in found], dtype=np.int64)


def _text(values: Iterable[str]) -> pd.api.extensions.ExtensionArray:
    return pd.array(list(values), dtype="str")


def credible_sets(posterior: Posterior, verdict: Verdict) -> pd.DataFrame:
    found = posterior.signals
    members = np.concatenate([np.empty(0, np.int64), *(signal.members for signal in found)])
    columns = {
        "set": posterior.set_numbers[members],
        "predictor": posterior.dataset.predictors.names[members],
        "pip": posterior.inclusion[members],
        **places(posterior.dataset, members),
    }
    sets = {
        "set_probability": np.array([signal.credible_set.probability for signal in found]),
        "lead": posterior.dataset.predictors.names[_leads(found)],
        **_about_sets(posterior, verdict, found),
    }
    by_set = pd.DataFrame(sets, pd.RangeIndex(1, len(found) + 1)).rename(columns={"size": "set_size"})
    return pd.DataFrame(columns).join(by_set, on="set")


def effects(posterior: Posterior) -> pd.DataFrame:
    """A row for each column: so for each level of a factor, and for each coding of a marker."""
    table = for_each_response(posterior.columns, _effects)
    if (offer := posterior.dataset.offer) is not None:
        table["term"] = np.tile(posterior.dataset.predictors.names[offer.term], posterior.dataset.q)
    return table


def signal_effects(posterior: Posterior) -> pd.DataFrame:
    """A row for each signal and response. The effect is per unit of the lead, if the signal is real."""
    views = zip(posterior.by_response, posterior.in_own_units.by_response, strict=True)
    table = pd.concat([_signal_effects(*pair) for pair in views])
    return table.sort_index(kind="stable")


def correlations(posterior: Posterior) -> pd.DataFrame:
    names = pd.Index(list(posterior.dataset.response_names))
    return pd.DataFrame(residual_correlations(posterior), names.rename("response"), names)


def _signal_effects(view: Posterior, own: Posterior) -> pd.DataFrame:
    leads, estimates = _leads(view.signals), view.locus_effects
    alleles = view.dataset.account.counted_alleles
    columns = {
        "lead": view.dataset.predictors.names[leads],
        "response": view.dataset.response_name,
        "effect": estimates.if_included[leads],
        "lower_95": estimates.interval[0][leads],
        "upper_95": estimates.interval[1][leads],
        **odds_ratio_columns(view.dataset, *_locus_effects(view, leads)),
        "wrong_sign": estimates.wrong_sign[leads],
        **_shares(view, view.signals),
        **_scale(view.dataset),
        **_in_own_units(own, view, leads),
        **({} if view.dataset.offer is None else {"effect_of": [effect_name(view, lead) for lead in leads]}),
        **({} if alleles is None else {"counted_allele": alleles[leads]}),
    }
    return pd.DataFrame(columns, pd.RangeIndex(1, len(leads) + 1, name="set"))


def for_each_response(posterior: Posterior, table_of: Callable[[Posterior], pd.DataFrame]) -> pd.DataFrame:
    """Make a table for each response of a joint run, and put them below each other with a column of names."""
    if posterior.dataset.q == 1:
        return table_of(posterior)
    parts = [table_of(view) for view in posterior.by_response]
    for part, name in zip(parts, posterior.dataset.response_names, strict=True):
        part.insert(0, "response", name)
    return pd.concat(parts)


def _effects(posterior: Posterior) -> pd.DataFrame:
    estimates, alleles = posterior.effects, posterior.dataset.account.counted_alleles
    columns = {
        "pip": posterior.inclusion,
        "effect": estimates.averaged,
        "effect_if_included": estimates.if_included,
        "lower_95": estimates.interval[0],
        "upper_95": estimates.interval[1],
        **odds_ratio_columns(posterior.dataset, estimates.if_included, *estimates.interval),
        **_scale(posterior.dataset),
        **({} if alleles is None else {"counted_allele": alleles}),
    }
    return pd.DataFrame(columns, predictor_index(posterior.dataset))


def models(posterior: Posterior) -> pd.DataFrame:
    top, names = posterior.columns.top_models, posterior.columns.dataset.predictors.names
    columns = {
        "probability": np.array([model.probability for model in top]),
        "size": np.array([len(model.members) for model in top], dtype=np.int64),
        "r_squared": np.array([model.r_squared for model in top]),
        "log10_bayes_factor": np.array([model.log10_bayes_factor for model in top]),
        "predictors": [tuple(names[model.members]) for model in top],
    }
    return pd.DataFrame(columns, pd.RangeIndex(1, len(top) + 1, name="rank"))


def model_size(posterior: Posterior) -> pd.DataFrame:
    found = posterior.size_probabilities
    prior = posterior.prior.size_prior(posterior.dataset.p).probabilities(len(found) - 1)
    return pd.DataFrame({"probability": found, "prior": prior}, pd.RangeIndex(len(prior), name="size"))


def _unit(dataset: Data) -> dict[str, str]:
    """Return the column of the map's own unit, in which `--region` takes positions back."""
    return {} if dataset.marker_map is None else {"position_unit": dataset.map_units.own}
