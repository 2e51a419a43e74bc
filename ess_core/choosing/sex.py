"""Keep a difference between the sexes from passing for a locus on X."""

import pandas as pd

from ess_core.choosing.pilot import Pilot
from ess_core.data.chosen import Choice
from ess_core.model.products.regression import Regression
from ess_core.support.errors import InputError

KIND = "sex"


def add_covariates(pilot: Pilot) -> Pilot:
    """Make sex, and the direction of a cross, covariates where there are markers on X."""
    dataset = pilot.dataset
    if dataset.sex_covariates is None:
        return pilot
    covariates = pd.concat([dataset.covariates, dataset.sex_covariates.columns], axis=1)
    choice = Choice(
        KIND,
        f"covariates for sex (from {dataset.sex_covariates.source})",
        "there are markers on X, where a difference between the sexes would pass for a locus",
    )
    with_sex = pilot.choosing(choice, covariates=covariates, sex_covariates=None)
    try:
        Regression.of(with_sex.dataset)
    except InputError:  # The response is sex itself, under another name.
        return pilot
    return with_sex
