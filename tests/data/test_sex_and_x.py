"""Markers on X: the covariates that they call for, and how their gaps are filled."""

import numpy as np
import pandas as pd
import pytest

from ess_core import Prior
from ess_core.choosing.choose import choose_model
from ess_core.data.options import Options
from ess_core.data.storage import dataset_from_arrays, dataset_to_arrays
from ess_core.data.wrapped import WrappedDataset
from ess_core.sampling.settings import Settings
from tests.support.study_files import text

N = 200
MALE, REVERSED = np.arange(N) % 2, np.arange(N) // 2 % 2


def gametes(rng, markers=6):
    return np.cumsum(rng.random((N, markers)) < [0.5, *[0.1] * (markers - 1)], axis=1) % 2


def f2(x="X", directions=REVERSED, males=MALE, **traits):
    """An R/qtl file in which y depends on sex alone."""
    rng = np.random.default_rng(0)
    mothers = gametes(rng)
    on_x = np.where(males[:, None], 2 * mothers, mothers + directions[:, None])
    calls = np.array(list("AHB"))[np.hstack([gametes(rng) + gametes(rng), on_x])]
    traits = {"y": (5 * MALE + rng.normal(size=N)).round(3), **traits}
    columns = [[name, "", "", *values] for name, values in traits.items()]
    columns += [
        [f"m{j}", "IX" if j < 6 and x == "x" else x if j > 5 else 1, 10 * (j % 6), *calls[:, j]]
        for j in range(12)
    ]
    return {"c.csv": text(zip(*columns, strict=True))}


@pytest.mark.parametrize(
    ("sex", "name"),
    [
        (MALE, "sex"),
        (2 - MALE, "sex"),
        (np.where(MALE, "M", "F"), "sex=M"),
        (np.where(MALE, np.where(REVERSED, "male", "M"), "Female"), "sex=male"),
    ],
)
def test_sex_and_direction_are_offered_but_not_applied(drop, sex, name):
    dataset = drop(f2(sex=sex, pgm=REVERSED)).dataset("y")
    offered = dataset.sex_covariates
    assert dataset.covariates.empty
    assert list(offered.columns) == [name, "pgm", f"{name} × pgm"]
    assert abs(np.corrcoef(offered.columns[name], MALE)[0, 1]) == pytest.approx(1)
    assert offered.source == "sex and pgm of c.csv"
    assert choose_model(dataset, Prior(), Settings()).data.covariate_terms == ("sex", "pgm", "sex × pgm")


def test_a_column_called_sex_counts_before_one_that_may_name_a_parent(drop):
    dataset = drop(f2(male=np.where(REVERSED, "B6", "D2"), sex=MALE)).dataset("y")
    assert dataset.sex_covariates.source == "sex of c.csv"


def test_nothing_is_offered_that_is_not_needed(drop):
    files = f2(directions=0 * MALE, sex=MALE, pgm=0 * MALE, boy=np.where(MALE, "yes", "no"))
    study = drop(files)
    assert list(study.dataset("y").sex_covariates.columns) == ["sex"]
    for options in ({"covariates": ["sex"]}, {"covariates": ["boy"]}, {"region": "1"}, {"exclude": ["sex"]}):
        assert study.dataset("y", Options(**options)).sex_covariates is None, options
    assert study.dataset("sex").sex_covariates is None
    assert drop(f2(x="x", sex=MALE)).dataset("y").sex_covariates is None  # the tenth, beside IX
    assert drop(f2(males=0 * MALE, directions=0 * MALE)).dataset("y").sex_covariates is None


def test_samples_of_unknown_sex_are_kept_as_a_group(drop):
    dataset = drop(f2(sex=["NA", "NA", *MALE[2:]])).dataset("y")
    assert dataset.n == N
    assert dataset.sex_covariates.columns["sex unknown"].tolist() == [1, 1] + [0] * (N - 2)


def test_they_are_stored_and_follow_the_samples(drop):
    dataset = dataset_from_arrays(dataset_to_arrays(drop(f2(sex=MALE)).dataset("y")))
    fewer = WrappedDataset(dataset).dataset("y", Options(exclude_samples=["1"]))
    assert fewer.sex_covariates.columns["sex"].tolist() == MALE[1:].tolist()
    assert fewer.sex_covariates.source == "sex of c.csv"


def test_a_cross_without_a_column_of_sex_shows_it_on_x(drop):
    dataset = drop(f2(directions=0 * MALE)).dataset("y")
    known = np.column_stack([np.ones(N), dataset.sex_covariates.columns])
    given = np.column_stack([dataset.response, dataset.predictors.values(range(6, 12))])
    left = given - known @ np.linalg.lstsq(known, given)[0]
    assert np.abs(np.corrcoef(given.T)[0, 1:]).max() > 3.5 / np.sqrt(N)
    assert np.abs(np.corrcoef(left.T)[0, 1:]).max() < 2.5 / np.sqrt(N)


@pytest.mark.parametrize(
    ("name", "is_inbred", "is_linked", "is_shown"),
    [
        ("X", False, True, True),
        ("23", False, True, True),
        ("23", False, False, False),
        ("X", True, True, False),
    ],
)
def test_a_population_shows_sex_by_heterozygotes_on_x_alone(drop, name, is_inbred, is_linked, is_shown):
    rng = np.random.default_rng(0)
    first, second = rng.random((2, N, 160)) < 0.4
    is_single = (MALE[:, None] == 1) & ((np.arange(160) >= 80) & is_linked | is_inbred)
    ids, markers = pd.Index([f"s{i}" for i in range(N)], name="id"), [f"m{j}" for j in range(160)]
    places = {"marker": markers, "chr": ["1"] * 80 + [name] * 80, "pos": 10_000 * np.arange(1, 161)}
    files = {
        "g.csv": pd.DataFrame(1 * first + np.where(is_single, first, second), ids, markers),
        "p.csv": pd.DataFrame({"y": rng.normal(size=N)}, ids),
        "map.csv": pd.DataFrame(places).to_csv(index=False),
    }
    offered = drop(files).dataset("y").sex_covariates
    assert (offered and offered.columns["sex, from X"].tolist()) == (MALE.tolist() if is_shown else None)


@pytest.mark.parametrize(
    ("calls", "male", "direction", "expected"),
    [
        ("B-B", 1, 0, 2),
        ("A-B", 1, 1, 1),
        ("A-H", 0, 0, 0.5),
        ("H-B", 0, 1, 1.5),
        ("AA-", 1, 0, 0.18),
        ("AA-", 0, 0, 0.09),
    ],
)
def test_a_gap_on_x_is_filled_from_the_two_genotypes_that_the_sample_can_have(
    drop, calls, male, direction, expected
):
    whole = (calls[0] * 3 + calls).replace("", ",")[:-1]
    files = f2(sex=MALE, pgm=REVERSED)
    files["c.csv"] = files["c.csv"].rstrip() + f"\n0.5,{male},{direction},A,A,H,H,B,B{whole}\n"
    filled = drop(files).dataset("y").predictors.values([9 + calls.index("-")])[-1, 0]
    assert filled == pytest.approx(expected, abs=0.025)
