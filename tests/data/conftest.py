import numpy as np
import pandas as pd
import pytest

from ess_core.data.files import InputFile
from ess_core.data.loading import read_study
from ess_core.data.options import Options


@pytest.fixture
def frame():
    """Twelve samples: a response y, three markers and a measurement."""
    rng = np.random.default_rng(0)
    columns = {f"m{j}": rng.permutation(np.arange(12) % 3) for j in (1, 2, 3)}
    columns["weight"] = rng.normal(20, 3, 12).round(2)
    y = (columns["m2"] + rng.normal(0, 0.3, 12)).round(4)
    return pd.DataFrame({"y": y, **columns}, index=pd.Index([f"s{i:02}" for i in range(12)], name="sample"))


@pytest.fixture
def upload():
    """An upload from a DataFrame, text or bytes."""

    def make(content, name="table.csv", **overrides):
        content = content.to_csv() if isinstance(content, pd.DataFrame | pd.Series) else content
        return InputFile(name, content.encode() if isinstance(content, str) else content, **overrides)

    return make


@pytest.fixture
def load(upload):
    """The Dataset for y from predictors and, if given, phenotypes."""

    def make(predictors, phenotypes=None, response="y", **options):
        given = {"predictors": predictors, "phenotypes": phenotypes}
        files = [
            content if isinstance(content, InputFile) else upload(content, f"{role}.csv", role=role)
            for role, content in given.items()
            if content is not None
        ]
        return read_study(files).dataset(response, Options(**options))

    return make


@pytest.fixture
def drop(upload):
    """The Study of files that are dropped together, from their names and contents."""

    def make(files, response=None, **overrides):
        """The `overrides` are for the first file."""
        (first, content), *others = files.items()
        return read_study(
            [upload(content, first, **overrides), *(upload(c, name) for name, c in others)], response
        )

    return make
