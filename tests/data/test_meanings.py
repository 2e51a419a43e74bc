"""What a column's values mean: codes for missing, limits of detection, labels and dates."""

import numpy as np
import pandas as pd
import pytest

import ess_core
from ess_app.text.command_line import command_arguments
from ess_core.data.frames import dataset_from_frames
from ess_core.data.meaning.codes import codes_in
from ess_core.support.errors import InputError
from tests.support.questions import asked_by, loaded_by

N = 60
RNG = np.random.default_rng(0)
IDS = pd.Index([f"L{i:02}" for i in range(N)], name="id")
MARKERS = pd.DataFrame(RNG.binomial(2, 0.5, (N, 12)), IDS, [f"m{j}" for j in range(12)])
Y = RNG.normal(21, 1.2, N).round(3)
AGES = RNG.integers(40, 71, N)
SCORES = RNG.integers(4, 9, N)
SKEWED = RNG.lognormal(1, 0.8, N).round(2)


@pytest.fixture
def study(tmp_path):
    """The arguments of `ess run` for the markers, and for a file of y and these columns."""

    def make(markers=MARKERS, **columns):
        markers.to_csv(tmp_path / "g.csv")
        pd.DataFrame({"y": Y, **columns}, IDS).to_csv(tmp_path / "p.csv")
        return [tmp_path / "g.csv", "--phenotypes", tmp_path / "p.csv", "--response", "y"]

    return make


def coded(values, *codes):
    return np.concatenate([np.array(codes, dtype=object), np.asarray(values, dtype=object)[len(codes) :]])


@pytest.mark.parametrize(
    ("values", "codes", "certain", "doubtful"),
    [
        (AGES, [999], (999,), ()),
        (AGES, [998, 998, 999, -9999], (-9999, 998, 999), ()),
        (AGES, [99, 99, 99], (), (99,)),
        (AGES, [-1, -1], (), (-1,)),
        (AGES, [555] * 3, (), (555,)),
        (AGES * 100, [-99], (-99,), ()),
        ((Y - 21) / 50, [-9], (-9,), ()),
        (Y, [0, 0], (), (0,)),
        (Y, [99.9, 99.9], (99.9,), ()),
        (SCORES, [-1, -1, -3], (), (-3, -1)),
        (SCORES - 3, [9, 9, 9], (), (9,)),
        (SKEWED, [-1, -1], (), (-1,)),
        ((Y - 21) * 8, [-9] * 6, (), (-9,)),
        # These are measurements like the others.
        (SKEWED, [0] * 10, (), ()),
        (AGES + 28, [99, 99], (), ()),
        (SCORES - 6, [-3, -3], (), ()),
        (SCORES * 2 - 9, [9, 9], (), ()),
        (SCORES % 2 * 2 - 1, [], (), ()),
        (SCORES % 2 * 2, [], (), ()),
        ((Y - 21) * 8, [-9], (), ()),
    ],
)
def test_a_code_is_told_from_where_it_lies(values, codes, certain, doubtful):
    assert codes_in(coded(values, *codes).astype(float)) == (certain, doubtful)


def test_clean_measurements_raise_no_doubt():
    rng = np.random.default_rng(1)
    draws = [
        lambda n: rng.normal(rng.uniform(-20, 120), rng.uniform(1, 30), n).round(rng.integers(3)),
        lambda n: rng.lognormal(rng.uniform(0, 5), rng.uniform(0.2, 1.2), n).round(rng.integers(3)),
        lambda n: rng.poisson(rng.uniform(0.5, 100), n).astype(float),
    ]
    found = [any(codes_in(draw(n))) for draw in draws for n in (30, 100, 500) for _ in range(100)]
    assert np.mean(found) < 0.01


@pytest.mark.parametrize("role", ["response", "covariate", "predictor"])
def test_an_evident_code_is_missing_in_every_role_unless_overruled(study, role):
    ages = coded(AGES, 999, 999, -999)
    if role == "predictor":
        arguments, name = study(MARKERS.assign(age=ages)), "age"
    else:
        name = "y" if role == "response" else "age"
        arguments = study(**{name: ages}) + ["--covariates", "age"] * (role == "covariate")
    dataset, literal = loaded_by(*arguments), loaded_by(*arguments, "--numbers", name)
    assert f"Read -999 and 999 as missing in {name}." in dataset.notes
    assert N - dataset.n + dataset.account.filled_values == 3
    assert (literal.n, literal.account.filled_values) == (N, 0)


@pytest.mark.parametrize(("values", "codes"), [(SCORES, [-1, -1, -3]), (Y, [0.0] * 5)])
def test_a_doubtful_code_is_asked_about_and_spares_other_columns(study, values, codes):
    arguments = [*study(y=coded(values, *codes), sex=np.arange(N) % 2 * -1), "--covariates", "sex"]
    message, answers = asked_by(*arguments)
    assert all(f"{code:g} ({codes.count(code)} time" in message for code in codes)
    without, kept = (loaded_by(*arguments, *flags) for flags in answers.values())
    assert list(without.response) == list(values[len(codes) :])
    assert kept.n == N
    assert " ".join(answers["They are missing values"]) in " ".join(command_arguments(without))


def test_a_code_of_other_columns_is_asked_about_where_it_lies_among_real_values(study):
    changes = coded(np.arange(N) - 24, -9, -9)
    assert loaded_by(*study(y=changes)).n == N
    for said in ([], ["--missing", "age=-9"]):
        arguments = [*study(y=changes, age=coded(AGES, -9, -9)), *said]
        message, answers = asked_by(*arguments)
        assert "y of p.csv has -9 (3 times)" in message
        assert loaded_by(*arguments, *answers["They are missing values"]).n == N - 3


def test_numbers_with_a_word_among_them_are_groups_only_if_that_is_said(study):
    stage = np.resize(["1", "2", "3", "2", "3b"], N)
    arguments = [*study(stage=stage), "--covariates", "stage"]
    with pytest.raises(InputError, match="'3b' is not a number"):
        loaded_by(*arguments)
    assert "stage=3b" in loaded_by(*arguments, "--groups", "stage").covariates
    X = MARKERS.assign(stage=stage)
    for dataset in (
        dataset_from_frames(X, Y, groups="stage"),
        dataset_from_frames(X.astype({"stage": "category"}), Y),
    ):
        assert [level.label for level in dataset.predictors.levels.values()] == ["1", "2", "3", "3b"]


def test_a_gap_in_a_factor_is_counted_once():
    ward = coded(np.resize(["north", "south", "east"], N), None, None)
    account = dataset_from_frames(MARKERS.assign(ward=ward), Y).account
    assert (account.filled_values, account.filled_from_neighbours) == (2, 0)


def test_a_column_that_is_not_used_raises_no_question(study):
    assert loaded_by(*study(height=coded(Y, 0, 0, 0))).n == N


@pytest.mark.parametrize(
    "flags", [["--missing=-1,-3"], ["--missing=-1", "--missing=-3"], ["--missing", "y=-1,-3"]]
)
def test_several_codes_however_they_are_written(study, flags):
    assert loaded_by(*study(y=coded(SCORES, "-1", "-1.0", "-3")), *flags).n == N - 3


def test_a_code_for_a_column_that_is_not_there(study):
    with pytest.raises(InputError, match=r"no column 'p\.cvs'.*Did you mean p\.csv"):
        loaded_by(*study(), "--missing", "p.cvs=9")


def test_zeros_in_a_wide_table_are_asked_about_once_if_many_columns_have_them(study):
    rng = np.random.default_rng(2)
    levels = pd.DataFrame(rng.normal(20, 1, (N, 100)).round(2), IDS).add_prefix("protein")
    levels.iloc[:4, 0] = 0
    assert loaded_by(*study(levels)).account.filled_values == 0
    levels.iloc[:4, :30] = 0
    _, answers = asked_by(*study(levels))
    assert [loaded_by(*study(levels), *flags).account.filled_values for flags in answers.values()] == [120, 0]


def test_plinks_code_is_a_value_among_others_near_it(load):
    values = coded(((Y - 21) * 6).round(1), -9, -8.5, -10.2)
    text = pd.DataFrame({"FID": IDS, "IID": IDS, "y": values}).to_csv(index=False, sep=" ")
    assert load(MARKERS, text).response[0] == -9


def test_results_beyond_a_limit_keep_their_rank(study):
    titres = coded(2 ** (SCORES % 4 + 1), "<2", "> 16", "<=2")
    assert list(loaded_by(*study(y=titres)).response[:3]) == [1, 32, 1]
    levels = np.where(np.median(SKEWED) + 0.5 > SKEWED, "<LOD", SKEWED.astype(str))
    dataset = loaded_by(*study(MARKERS.assign(level=levels)))
    assert dataset.p == 13
    lowest = SKEWED[levels != "<LOD"].min()
    np.testing.assert_allclose(dataset.predictors.values([12])[levels == "<LOD"], lowest / 2, rtol=1e-5)


def test_a_word_in_most_cells_of_a_measurement_makes_no_groups(study):
    arguments = study(MARKERS.assign(level=coded(SKEWED, *["ND"] * 40)))
    with pytest.raises(InputError, match=r"'ND' is not a number.*--missing.*<LOD"):
        loaded_by(*arguments)
    assert loaded_by(*arguments, "--missing", "ND").account.filled_values == 40


@pytest.mark.parametrize(("delimiter", "mark"), [(";", "."), (";", ","), ("\t", ".")])
def test_a_mark_that_may_group_thousands_is_asked_about(tmp_path, study, delimiter, mark):
    arguments, weights = study(), (Y * 48).round().astype(int)
    lines = [f"{name}{delimiter}{weight:,}".replace(",", mark) for name, weight in zip(IDS, weights)]  # noqa: B905
    (tmp_path / "p.csv").write_text("\n".join([f"id{delimiter}y", *lines]))
    message, answers = asked_by(*arguments)
    assert f"1{mark}0" in message
    flags = answers[f"The decimal mark is a {'comma' if mark == '.' else 'point'}"]
    assert list(loaded_by(*arguments, *flags).response) == list(weights)


@pytest.mark.parametrize(
    ("name", "values", "columns"),
    [("b", np.arange(N) % 3 + 1, 3), ("plate", np.arange(N) % 20 * 7, 20), ("age", AGES, 1)],
)
def test_a_covariate_of_a_few_whole_numbers_is_groups_unless_overruled(study, name, values, columns):
    arguments = [*study(**{name: values}), "--covariates", name]
    assert loaded_by(*arguments).covariates.shape[1] == columns
    assert list(loaded_by(*arguments, "--numbers", name).covariates[name]) == list(values)


def test_groups_can_be_asked_for_and_a_marker_stays_a_dose(study):
    dataset = loaded_by(*study(dose=np.arange(N) % 3 / 2), "--covariates", "dose,m3", "--groups", "dose")
    assert list(dataset.covariates) == ["dose=0", "dose=0.5", "dose=1", "m3"]


def test_dates_as_numbers_and_a_stray_word_among_dates(study):
    dates = pd.date_range("2023-12-01", periods=N)
    dataset = loaded_by(*study(sown=dates.strftime("%Y%m%d")), "--covariates", "sown")
    assert list(dataset.covariates["sown"]) == list(range(N))
    arguments = [*study(sown=coded(dates.strftime("%Y-%m-%d"), "lost")), "--covariates", "sown"]
    with pytest.raises(InputError, match=r"'lost' is not a date.*--missing"):
        loaded_by(*arguments)
    assert loaded_by(*arguments, "--missing", "lost").n == N - 1


def test_ranks_are_offered_for_a_response_without_a_logarithm(study):
    arguments = [*study(y=Y - 21), "--transform"]
    _, answers = asked_by(*arguments, "log")
    assert loaded_by(*arguments[:-1], *answers["Use ranks (rank-normal)"]).scale == "normal scores of y"


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d-%b-%y", "%B %d, %Y"])
def test_dates_are_days(study, form):
    days = RNG.permutation(N) * 2
    dates = (pd.Timestamp("2023-11-01") + pd.to_timedelta(days, "D")).strftime(form)
    assert list(loaded_by(*study(sown=dates), "--covariates", "sown").covariates["sown"]) == list(days)
    assert list(loaded_by(*study(y=dates)).response) == list(days)


def test_dates_that_could_be_swapped_are_asked_about(study):
    days, months = np.arange(N) % 12 + 1, np.arange(N) // 30 + 1
    dates = [f"{day}/{month}/2023" for day, month in zip(days, months, strict=True)]
    arguments = [*study(sown=dates), "--covariates", "sown"]
    _, answers = asked_by(*arguments)
    assert [loaded_by(*arguments, *flags).covariates["sown"].iloc[1] for flags in answers.values()] == [1, 31]


def test_a_few_dates_are_batches(study):
    arguments = [*study(run=["1/2/2023", "2/2/2023", "1/3/2023"] * 20), "--covariates", "run"]
    assert loaded_by(*arguments).covariates.shape[1] == 3


def test_tables_in_memory_mean_the_same_and_are_answered_by_keywords():
    batch = pd.Series(np.arange(N) % 3, IDS, name="batch")
    y = pd.Series(coded(Y, 0, 0).astype(float), IDS, name="y")
    with pytest.raises(InputError, match=r"missing=\('y=0',\)"):
        ess_core.fit(MARKERS, y)
    assert dataset_from_frames(MARKERS, y, batch, missing={"y": 0}).covariates.shape == (N - 2, 3)


def test_a_rounded_total_is_refused_beside_its_parts(study):
    parts = {"a": Y.round(1), "b": SKEWED.round(1), "total": (Y + SKEWED).round(1)}
    arguments = study(**parts, c=AGES)[:-1]
    with pytest.raises(InputError, match="responses a, b, total are linearly dependent"):
        loaded_by(*arguments, "a,b,c,total")
    assert loaded_by(*arguments, "a,c,total").q == 3


def test_indicators_know_their_factor_whatever_it_is_called(tmp_path):
    X = MARKERS.assign(**{"site=x": ["a", "b=c", "d"] * 20, "pH=7": SKEWED})
    batch = pd.DataFrame({"batch": np.arange(N) // 20 + 1}, IDS)
    y = pd.Series(Y, IDS) + 5 * (X["site=x"] == "b=c") + 9 * (batch["batch"] == 2)
    ess_core.fit(X, y, covariates=batch, weights={"site=x": 3, "pH": 2}, sweeps=200, seed=1).save(
        tmp_path / "r.ess"
    )
    result = ess_core.load(tmp_path / "r.ess")
    given = result.dataset.as_given
    assert given.predictors.levels["site=x=b=c"][:2] == ("site=x", "b=c")
    assert list(given.predictors.terms[-4:]) == ["site=x"] * 3 + ["pH=7"]
    assert list(given.weights[-4:]) == [3, 3, 3, 1]
    assert list(result.inclusion.index[-2:]) == ["site=x", "pH=7"]
    assert given.covariate_levels["batch=2"][:2] == ("batch", "2")
    assert np.abs(result.predict(X, covariates=batch.astype(float)) - y).max() < 4


def test_in_a_wide_table_a_code_must_be_commoner_than_chance(study):
    rng = np.random.default_rng(3)
    levels = pd.DataFrame(rng.normal(0, 150, (N, 100)).round(), IDS).add_prefix("probe")
    levels["bright"] = coded(rng.integers(100, 900, N), -99)
    assert loaded_by(*study(levels)).account.filled_values == 0
    levels.iloc[0, :3] = -9999
    assert loaded_by(*study(levels)).account.filled_values == 3
