"""How new samples are matched to a run. The values themselves are tested against enumeration."""

import numpy as np
import pandas as pd
import pytest

import ess_core
from ess_core import InputError


@pytest.fixture(scope="module")
def table():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(40, 4)), [f"s{i}" for i in range(40)], ["a", "b", "c", "age"])
    table = table.assign(constant=1.0, sex=rng.choice(["F", "M"], 40), site=rng.choice(["N", "S", "W"], 40))
    return table.assign(y=3 * table["a"] + table["age"] + 2 * (table["sex"] == "M") + rng.normal(size=40))


@pytest.fixture(scope="module")
def fitted(table):
    X, covariates = table[["a", "constant", "b", "c", "sex"]], table[["age", "site"]]
    return ess_core.fit(X, table["y"], covariates=covariates, sweeps=500)


def test_columns_and_samples_are_matched_by_name(table, fitted):
    expected = pytest.approx(fitted.predict().to_dict(), abs=1e-5)
    assert fitted.predict(table.iloc[::-1, ::-1]).to_dict() == expected
    assert fitted.predict(table.drop(columns="age"), table[["site", "age"]][::-1]).to_dict() == expected


def test_one_sample(table, fitted):
    assert fitted.predict(table.loc["s3"]).to_dict() == pytest.approx(
        {"s3": fitted.predict()["s3"]}, abs=1e-5
    )
    assert fitted.predict(table.loc["s3"].to_dict()).tolist() == fitted.predict(table.loc["s3"]).tolist()


def test_a_missing_value_counts_as_the_mean(table, fitted):
    assert fitted.predict(table.assign(a=np.nan)).to_numpy() == pytest.approx(
        fitted.predict(table.assign(a=table["a"].mean())).to_numpy()
    )


def test_an_array_may_keep_the_columns_that_cleaning_left_out(table):
    X = table[["a", "constant", "b"]].to_numpy()
    result = ess_core.fit(X, table["y"].to_numpy(), sweeps=200)
    for new in (X, X[:, [0, 2]], X.tolist()):
        assert result.predict(new).to_numpy() == pytest.approx(result.predict().to_numpy(), abs=1e-5)
    assert len(result.predict(X[0])) == 1
    with pytest.raises(InputError, match="has 5 columns, but the run has 2"):
        result.predict(np.zeros((3, 5)))
    with pytest.raises(InputError, match="no covariates"):
        result.predict(X, covariates=X)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: (t.drop(columns="a"),), "X lacks 1 column: a"),
        (lambda t: (t.drop(columns="age"),), "lacks 1 column: age"),
        (lambda t: (t.assign(a="AG"),), "must hold numbers"),
        (lambda t: (t.assign(a=np.inf),), "not finite"),
        (lambda t: (t.assign(site="E"),), "site is E"),
        (lambda t: (t.assign(sex=np.resize(["F", "M", "m"], 40)),), "sex is"),
        (lambda t: (np.zeros((2, 4)),), "give them too"),
        (lambda t: (t, t[:5]), "the same samples"),
    ],
)
def test_what_cannot_be_matched_is_named(table, fitted, change, message):
    with pytest.raises(InputError, match=message):
        fitted.predict(*change(table))
