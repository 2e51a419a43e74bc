"""The results as tables. Their columns are public: they are those of the CSV files and of `Result`."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from ess_core.data.base import Data
from ess_core.diagnostics.verdict import Verdict
from ess_core.posterior.by_response import residual_correlations
from ess_core.posterior.evidence import q_values
from ess_core.posterior.posterior import Posterior
from ess_core.posterior.regions import places, region
from ess_core.posterior.samples.genotypes import marker_facts
from ess_core.results.summary import caution
from ess_core.support.arrays import Floats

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
    dataset, found = posterior.dataset, posterior.signals
    leads = np.array([signal.lead for signal in found], dtype=np.int64)
    facts = [marker_facts(dataset, lead) for lead in leads]
    columns = {
        "probability": np.array([signal.probability for signal in found]),
        "lead": dataset.predictors.names[leads],
        "lead_pip": posterior.inclusion[leads],
        "size": np.array([len(signal.members) for signal in found], dtype=np.int64),
        "min_abs_correlation": np.array([signal.purity for signal in found]),
        "region": pd.array([region(dataset, signal.members) for signal in found], dtype="str"),
        **_unit(dataset),
        "caution": pd.array([caution(posterior, signal, verdict) for signal in found], dtype="str"),
        "lead_maf": np.array([known.minor_allele_frequency for known in facts]),
        "lead_carriers": pd.array([known.carriers for known in facts], dtype="Int64"),
        "lead_missing": np.array([known.missing_share for known in facts]),
        **dict(zip(VARIANCE_COLUMNS, posterior.variance_explained.T, strict=True)),
    }
    return pd.DataFrame(columns, pd.RangeIndex(1, len(found) + 1, name="set"))


def credible_sets(posterior: Posterior, verdict: Verdict) -> pd.DataFrame:
    members = np.concatenate([np.empty(0, np.int64), *(signal.members for signal in posterior.signals)])
    columns = {
        "set": posterior.set_numbers[members],
        "predictor": posterior.dataset.predictors.names[members],
        "pip": posterior.inclusion[members],
        **places(posterior.dataset, members),
    }
    sets = signals(posterior, verdict).drop(
        columns=["lead_pip", "lead_maf", "lead_carriers", "lead_missing", *VARIANCE_COLUMNS]
    )
    sets = sets.rename(columns={"probability": "set_probability", "size": "set_size"})
    return pd.DataFrame(columns).join(sets, on="set")


def effects(posterior: Posterior) -> pd.DataFrame:
    return _for_each_response(posterior, _effects)


def signal_effects(posterior: Posterior) -> pd.DataFrame:
    """A row for each signal and response. The effect is that of the lead, given that it is in the model."""
    table = pd.concat([_signal_effects(view) for view in posterior.by_response])
    return table.sort_index(kind="stable")


def correlations(posterior: Posterior) -> pd.DataFrame:
    names = pd.Index(list(posterior.dataset.response_names))
    return pd.DataFrame(residual_correlations(posterior), names.rename("response"), names)


def _signal_effects(view: Posterior) -> pd.DataFrame:
    leads, estimates = np.array([signal.lead for signal in view.signals], dtype=np.int64), view.effects
    alleles = view.dataset.account.counted_alleles
    columns = {
        "lead": view.dataset.predictors.names[leads],
        "response": view.dataset.response_name,
        "effect": estimates.if_included[leads],
        "lower_95": estimates.interval[0][leads],
        "upper_95": estimates.interval[1][leads],
        "wrong_sign": estimates.wrong_sign[leads],
        **dict(zip(VARIANCE_COLUMNS, view.variance_explained.T, strict=True)),
        **({} if alleles is None else {"counted_allele": alleles[leads]}),
    }
    return pd.DataFrame(columns, pd.RangeIndex(1, len(leads) + 1, name="set"))


def _for_each_response(posterior: Posterior, table_of: Callable[[Posterior], pd.DataFrame]) -> pd.DataFrame:
    """In a joint run, the tables of all the responses below each other, with a column that names them."""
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
        **({} if alleles is None else {"counted_allele": alleles}),
    }
    return pd.DataFrame(columns, predictor_index(posterior.dataset))


def models(posterior: Posterior) -> pd.DataFrame:
    top, names = posterior.top_models, posterior.dataset.predictors.names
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


def fitted(posterior: Posterior) -> pd.DataFrame:
    return _for_each_response(posterior.in_own_units, _fitted)


def _fitted(posterior: Posterior) -> pd.DataFrame:
    dataset = posterior.regression.dataset
    values = posterior.fit.fitted if len(posterior.draws) else np.nan
    observed = dataset.as_given.responses[dataset.response_name]
    columns = {"observed": observed, "fitted": values, "residual": observed - values}
    return pd.DataFrame(columns, dataset.sample_ids.rename("sample"))


def _unit(dataset: Data) -> dict[str, str]:
    """Positions and regions are written as the map has them, so that `--region` takes them back."""
    return {} if dataset.marker_map is None else {"position_unit": dataset.map_units.own}
