"""The real data sets, which are kept outside the repository."""

from dataclasses import replace
from pathlib import Path

import numpy as np

import ess_core
from ess_core.data.classes import as_binary
from ess_core.data.dataset import Dataset
from ess_core.model.priors.prior import Prior
from ess_core.support.arrays import Floats
from tests.support.data_folder import data_folder
from tests.support.reference import case_dataset, case_prior, reference_cases

DEFAULT_FOLDER = data_folder()
REAL_DATA = ("hopx", "n3_finemapping")
BINARY_DATA = ("golub", "n3-cases")


def real_case(folder: Path, name: str) -> tuple[Dataset, Prior, Floats]:
    """The data, the g-prior with tau = n, and the inclusion probabilities from an independent sampler."""
    cases = reference_cases(folder, "long_run")
    case = next(case for case in cases if case["file"].startswith(name) and not isinstance(case["tau"], str))
    return case_dataset(folder, case), case_prior(case), np.array(list(case["pip"].values()))


def hopx_tissues(folder: Path) -> Dataset:
    """The expression of Hopx in four tissues, as the responses of one joint run."""
    files = [folder / "hopx" / name for name in ("genotypes.csv", "expression.csv")]
    return ess_core.read(files, ["ADR", "Fat", "Heart", "Kidney"])


def binary_case(folder: Path, name: str) -> Dataset:
    """The two leukaemias, or people who are cases if the first trait of n3_finemapping passes its median."""
    if name == "golub":
        return ess_core.read(folder / "tables" / "golub.csv.gz", "class")
    dataset = ess_core.read(folder / "n3_finemapping.csv.gz", "y1", exclude=["y2"])
    return as_binary(replace(dataset, response=1.0 * (dataset.response > np.median(dataset.response))))
