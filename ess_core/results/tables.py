"""The results as tables. Their columns are public: they are those of the CSV files and of `Result`."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from ess_core.data.dataset import Dataset
from ess_core.diagnostics.verdict import Verdict
from ess_core.posterior.analysis import Analysis
from ess_core.posterior.by_response import residual_correlations
from ess_core.posterior.evidence import q_values
from ess_core.posterior.genotypes import marker_facts
from ess_core.posterior.regions import region
from ess_core.results.summary import caution
from ess_core.support.arrays import Floats, Ints

VARIANCE_COLUMNS = ("variance_explained", "variance_explained_lower_95", "variance_explained_upper_95")


def predictor_index(dataset: Dataset) -> pd.Index:
    return dataset.predictors.names.rename("predictor")


def inclusion(analysis: Analysis, errors: Floats) -> pd.DataFrame:
    numbers = analysis.set_numbers
    columns = {
        "pip": analysis.inclusion,
        "mcse": errors,
        "bayes_factor": analysis.bayes_factors,
        **({} if analysis.dataset.weights is None else {"prior_pip": analysis.prior_inclusion}),
        "q_value": q_values(analysis.inclusion),
        "set": pd.arrays.IntegerArray(numbers, numbers == 0),
        **_places(analysis.dataset, slice(None)),
        **_unit(analysis.dataset),
    }
    return pd.DataFrame(columns, predictor_index(analysis.dataset))


def signals(analysis: Analysis, verdict: Verdict) -> pd.DataFrame:
    dataset, found = analysis.dataset, analysis.signals
    leads = np.array([signal.lead for signal in found], dtype=np.int64)
    facts = [marker_facts(dataset, lead) for lead in leads]
    columns = {
        "probability": np.array([signal.probability for signal in found]),
        "lead": dataset.predictors.names[leads],
        "lead_pip": analysis.inclusion[leads],
        "size": np.array([len(signal.members) for signal in found], dtype=np.int64),
        "min_abs_correlation": np.array([signal.purity for signal in found]),
        "region": pd.array([region(dataset, signal.members) for signal in found], dtype="str"),
        **_unit(dataset),
        "caution": pd.array([caution(analysis, signal, verdict) for signal in found], dtype="str"),
        "lead_maf": np.array([known.minor_allele_frequency for known in facts]),
        "lead_carriers": pd.array([known.carriers for known in facts], dtype="Int64"),
        "lead_missing": np.array([known.missing_share for known in facts]),
        **dict(zip(VARIANCE_COLUMNS, analysis.variance_explained.T, strict=True)),
    }
    return pd.DataFrame(columns, pd.RangeIndex(1, len(found) + 1, name="set"))


def credible_sets(analysis: Analysis, verdict: Verdict) -> pd.DataFrame:
    members = np.concatenate([np.empty(0, np.int64), *(signal.members for signal in analysis.signals)])
    columns = {
        "set": analysis.set_numbers[members],
        "predictor": analysis.dataset.predictors.names[members],
        "pip": analysis.inclusion[members],
        **_places(analysis.dataset, members),
    }
    sets = signals(analysis, verdict).drop(
        columns=["lead_pip", "lead_maf", "lead_carriers", "lead_missing", *VARIANCE_COLUMNS]
    )
    sets = sets.rename(columns={"probability": "set_probability", "size": "set_size"})
    return pd.DataFrame(columns).join(sets, on="set")


def effects(analysis: Analysis) -> pd.DataFrame:
    return _for_each_response(analysis, _effects)


def signal_effects(analysis: Analysis) -> pd.DataFrame:
    """A row for each signal and response. The effect is that of the lead, given that it is in the model."""
    table = pd.concat([_signal_effects(view) for view in analysis.by_response])
    return table.sort_index(kind="stable")


def correlations(analysis: Analysis) -> pd.DataFrame:
    names = pd.Index(list(analysis.dataset.responses))
    return pd.DataFrame(residual_correlations(analysis), names.rename("response"), names)


def _signal_effects(view: Analysis) -> pd.DataFrame:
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


def _for_each_response(analysis: Analysis, table_of: Callable[[Analysis], pd.DataFrame]) -> pd.DataFrame:
    """In a joint run, the tables of all the responses below each other, with a column that names them."""
    if analysis.dataset.q == 1:
        return table_of(analysis)
    parts = [table_of(view) for view in analysis.by_response]
    for part, name in zip(parts, analysis.dataset.responses, strict=True):
        part.insert(0, "response", name)
    return pd.concat(parts)


def _effects(analysis: Analysis) -> pd.DataFrame:
    estimates, alleles = analysis.effects, analysis.dataset.account.counted_alleles
    columns = {
        "pip": analysis.inclusion,
        "effect": estimates.averaged,
        "effect_if_included": estimates.if_included,
        "lower_95": estimates.interval[0],
        "upper_95": estimates.interval[1],
        **({} if alleles is None else {"counted_allele": alleles}),
    }
    return pd.DataFrame(columns, predictor_index(analysis.dataset))


def models(analysis: Analysis) -> pd.DataFrame:
    top, names = analysis.top_models, analysis.dataset.predictors.names
    columns = {
        "probability": np.array([model.probability for model in top]),
        "size": np.array([len(model.members) for model in top], dtype=np.int64),
        "r_squared": np.array([model.r_squared for model in top]),
        "log10_bayes_factor": np.array([model.log10_bayes_factor for model in top]),
        "predictors": [tuple(names[model.members]) for model in top],
    }
    return pd.DataFrame(columns, pd.RangeIndex(1, len(top) + 1, name="rank"))


def model_size(analysis: Analysis) -> pd.DataFrame:
    posterior = analysis.size_probabilities
    prior = analysis.prior.size_prior(analysis.dataset.p).probabilities(len(posterior) - 1)
    return pd.DataFrame({"probability": posterior, "prior": prior}, pd.RangeIndex(len(prior), name="size"))


def fitted(analysis: Analysis) -> pd.DataFrame:
    return _for_each_response(analysis, _fitted)


def _fitted(analysis: Analysis) -> pd.DataFrame:
    dataset = analysis.dataset
    values = analysis.fit.fitted if len(analysis.sample) else np.nan
    columns = {"observed": dataset.response, "fitted": values, "residual": dataset.response - values}
    return pd.DataFrame(columns, dataset.sample_ids.rename("sample"))


def _unit(dataset: Dataset) -> dict[str, str]:
    """Positions and regions are written as the map has them, so that `--region` takes them back."""
    return {} if dataset.marker_map is None else {"position_unit": dataset.map_units.own}


def _places(dataset: Dataset, rows: Ints | slice) -> dict[str, object]:
    if dataset.marker_map is None:
        return {}
    return {name: dataset.marker_map[name].array[rows] for name in ("chromosome", "position")}
