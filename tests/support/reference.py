"""The cases of reference.json, as data sets and priors."""

import json

import pandas as pd

from ess_core.data.frames import dataset_from_frames
from ess_core.model.priors.prior import Prior


def reference_cases(folder, kind):
    """The cases of one kind, "exact" or "long_run"."""
    return json.loads((folder / "reference.json").read_text())[kind]


def case_dataset(folder, case):
    """The predictors come in the order of the case's `pip`."""
    table = pd.read_csv(folder / case["file"])
    if case["response"] not in table:
        table = table.merge(pd.read_csv((folder / case["file"]).with_name("expression.csv")), on="sample")
    table = table.iloc[: case.get("first_rows")]
    return dataset_from_frames(table[list(case["pip"])], table[case["response"]])


def case_prior(case):
    return Prior(
        coefficients=case["prior"],
        tau=case["tau"],
        size_mean=case["size_mean"],
        size_variance=case["size_variance"],
    )
