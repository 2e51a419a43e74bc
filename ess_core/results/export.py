"""The files that `ess run` writes, and that the dashboard offers."""

import json
import math
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import pandas as pd

from ess_core.data.base import Data
from ess_core.data.dataset import Dataset
from ess_core.data.summaries.data import SummaryData
from ess_core.results import tables
from ess_core.results.chosen_model import model_to_json
from ess_core.results.predictions import fitted_table
from ess_core.results.result import Result, posterior_of
from ess_core.sampling.problem import scheme_of
from ess_core.support.spreadsheet import to_csv
from ess_core.version import __version__

FITTED, GROUP_MEANS = "fitted.csv", "group_means.csv"
TABLES: dict[str, Callable[[Result], pd.DataFrame]] = {
    "inclusion.csv": lambda result: tables.inclusion(posterior_of(result), result.diagnosis.errors),
    "signals.csv": lambda result: result.signals,
    "weak_signals.csv": lambda result: result.weak_signals,
    "credible_sets.csv": lambda result: result.credible_sets,
    "effects.csv": lambda result: result.effects,
    "models.csv": lambda result: result.models.assign(predictors=lambda t: t["predictors"].map(" + ".join)),
    "model_size.csv": lambda result: tables.model_size(posterior_of(result)),
    FITTED: lambda result: fitted_table(posterior_of(result)),
}
JOINT_TABLES: dict[str, Callable[[Result], pd.DataFrame]] = {
    "signal_effects.csv": lambda result: result.signal_effects,
    "residual_correlations.csv": lambda result: result.residual_correlations,
}
TERM_TABLES: dict[str, Callable[[Result], pd.DataFrame]] = {GROUP_MEANS: lambda result: result.group_means}
VARIANTS = "variants.csv"
SUMMARY = "summary.json"
OUTPUT_FILES = (*TABLES, SUMMARY)  # the summary comes last, and so shows that the others are complete


def output_files(dataset: Data) -> tuple[str, ...]:
    """Name the files that a run on these data gives. Some need samples, and some several responses."""
    names = [name for name in TABLES if name != FITTED or isinstance(dataset, Dataset)]
    names += [VARIANTS] if isinstance(dataset, SummaryData) else []
    return (
        *names,
        *(JOINT_TABLES if dataset.q > 1 else ()),
        *(TERM_TABLES if dataset.offer else ()),
        SUMMARY,
    )


def output(result: Result, name: str) -> bytes:
    """The content of one of `output_files`."""
    if name == SUMMARY:
        return json.dumps(_finite(_summary(result)), indent=2, allow_nan=False).encode() + b"\n"
    if name == VARIANTS and isinstance(result.dataset, SummaryData):
        return to_csv(result.dataset.variants.set_index("variant"))
    return to_csv((TABLES | JOINT_TABLES | TERM_TABLES)[name](result))


def _summary(result: Result) -> dict[str, Any]:
    dataset, record, diagnosis = result.dataset, result.record, result.diagnosis
    size_prior, tempering = result.prior.size_prior(dataset.p), diagnosis.tempering
    in_force = asdict(scheme_of(dataset, result.settings)) | {"max_size": record.max_size}
    return {
        "version": __version__,
        "response": dataset.title,
        **({"responses": list(dataset.response_names)} if dataset.q > 1 else {}),
        "family": "normal" if dataset.classes is None else "binary",
        **({} if dataset.classes is None else dataset.classes._asdict()),
        "scale": dataset.scale,
        "n": dataset.n,
        "p": dataset.p,
        "model": model_to_json(dataset, result.settings),
        "summary": result.summary,
        "signals": len(posterior_of(result).signals),
        "mean_model_size": posterior_of(result).mean_model_size,
        "median_model": result.median_model,
        "background_share": result.background_share,
        "background_share_interval": result.background_share_interval,
        "verdict": result.verdict,
        "verdict_reason": result.verdict_reason,
        "concerns": result.concerns,
        "stop_reason": result.stop_reason,
        "seed": result.settings.seed,
        "sweeps": record.kept,
        "burn_in": record.burn_in,
        "sampling_seconds": record.sampling_seconds,
        "notices": record.notices,
        "prior": asdict(result.prior) | {"size_mean": size_prior.mean, "size_variance": size_prior.variance},
        "settings": {name: in_force.get(name, value) for name, value in asdict(result.settings).items()},
        "mixing": {
            "largest_mcse": diagnosis.errors.max(),
            **{name: asdict(measured) for name, measured in diagnosis.convergence.items()},
            "temperatures": tempering.temperatures.tolist(),
            "swap_rates": tempering.swap_rates.tolist(),
            "round_trips": int(tempering.round_trips),
        },
        "data": {
            "covariates": list(dataset.covariate_names),
            "notes": dataset.notes,
            **dataset.account.to_json(),
        },
    }


def _finite(value: Any) -> Any:
    """JSON has no NaN or infinity, so they become null."""
    if isinstance(value, dict):
        return {key: _finite(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(part) for part in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
