"""The cases of reference_models.json, as data sets."""

import json
from dataclasses import replace

import numpy as np

import ess_core
from ess_core.data.account import Account
from ess_core.data.dataset import Predictors
from ess_core.data.kinship.matrix import kinship_from_markers


def model_cases(folder, kind):
    """The cases of one kind, "exact" or "long_run"."""
    return json.loads((folder / "reference_models.json").read_text())[kind]


def model_dataset(folder, case):
    """An exact case has the predictors of its `pip`, in that order, and a long run has all."""
    first, *others = case["responses"]
    # Reading the other responses as covariates keeps just the samples that have them all.
    read = ess_core.read(
        [folder / name for name in case["files"]], first, covariates=[*others, *case.get("covariates", ())]
    )
    dataset = replace(
        read,
        covariates=read.covariates.drop(columns=others),
        more_responses={name: read.covariates[name].to_numpy() for name in others},
        kinship=kinship_from_markers(read.predictors) if case.get("kinship") else None,
    )
    if "p" in case:
        return dataset
    every = read.predictors
    chosen = every.names.get_indexer(list(case["pip"]))
    predictors = Predictors(every.names[chosen], every.unit[chosen], every.mean[chosen], every.length[chosen])
    weights = np.array([case["weights"][name] for name in case["pip"]], float) if "weights" in case else None
    return replace(dataset, predictors=predictors, weights=weights, marker_map=None, account=Account())
