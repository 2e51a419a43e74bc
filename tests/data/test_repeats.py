"""Several rows for a line, as a field trial has them."""

import numpy as np
import pandas as pd
import pytest

from ess_app.text.command_line import command_arguments
from ess_core.support.errors import InputError
from tests.support.questions import asked_by, loaded_by

MARKERS = ["m1", "m2", "m3"]
SITES = {"north": -6.0, "south": 1.0, "west": 5.0}


@pytest.fixture
def plots(frame):
    rows = [(line, site, y + effect) for site, effect in SITES.items() for line, y in frame["y"].items()]
    return pd.DataFrame(rows, columns=["gen", "site", "y"]).set_index("gen")


def test_repeats_are_refused_with_the_option_that_averages_them(load, frame, plots):
    with pytest.raises(InputError, match="repeats sample IDs") as raised:
        load(frame[MARKERS], plots)
    dataset = load(frame[MARKERS], plots, **raised.value.answers[0].changes)
    np.testing.assert_allclose(dataset.response, frame["y"], atol=1e-12)
    assert "Averaged 36 rows of phenotypes.csv into 12 lines." in dataset.notes
    assert command_arguments(dataset)[-1] == "--average-repeats"


@pytest.mark.parametrize("option", ["trial", "covariates"])
def test_lines_that_lack_a_trial_are_not_biased_by_it(load, frame, plots, option):
    plots = plots[3:].copy()
    plots.iloc[-2:, 1] = np.nan
    plain = load(frame[MARKERS], plots, trial="none")
    assert plain.response[0] == pytest.approx(frame["y"].iloc[0] + 3)
    allowed = load(frame[MARKERS], plots, average_repeats=True, **{option: ["site"]})
    np.testing.assert_allclose(allowed.response, frame["y"], atol=1e-9)
    assert allowed.covariates.empty


@pytest.mark.parametrize(("title", "first"), [("site", None), ("t", 2021), ("rep", 1), ("e", 1)])
def test_unequal_trials_are_allowed_for_unasked(load, frame, plots, title, first):
    levels = plots.pop("site")
    plots[title] = levels if first is None else pd.factorize(levels)[0] + first
    plots["score"] = np.random.default_rng(0).integers(1, 4, len(plots))  # another trait, and no trial
    dataset = load(frame[MARKERS], plots[3:], average_repeats=True)
    np.testing.assert_allclose(dataset.response, frame["y"], atol=1e-9)
    assert any(f"(--trial {title})" in note for note in dataset.notes)


def test_a_code_is_missing_before_the_rows_are_averaged(load, frame, plots):
    plots.iloc[0, 1] = 999
    np.testing.assert_allclose(load(frame[MARKERS], plots, trial="site").response, frame["y"], atol=1e-9)


@pytest.mark.parametrize("options", [{"trial": "site"}, {"average_repeats": True}])
def test_a_label_that_stands_once_for_its_block_is_refused(load, frame, plots, options):
    plots["site"] = plots["site"].mask(plots["site"].duplicated())
    with pytest.raises(InputError, match=r"33 rows with y but without site.*down its block"):
        load(frame[MARKERS], plots, **options)


def test_the_logarithm_comes_before_the_averages(load, frame, plots):
    dataset = load(frame[MARKERS], plots.assign(y=np.exp(plots["y"]))[3:], trial="site", transform="log")
    np.testing.assert_allclose(dataset.response, frame["y"], atol=1e-9)


@pytest.mark.parametrize("flags", [[], ["--average-repeats"]])
@pytest.mark.parametrize("title", ["trait", "what"])
def test_traits_in_rows_are_not_averaged(tmp_path, frame, title, flags):
    traits = pd.DataFrame({"height": 100 + frame["weight"] * 3, "yield": frame["y"]})
    traits.melt(var_name=title, ignore_index=False).to_csv(tmp_path / "p.csv")
    frame[MARKERS].to_csv(tmp_path / "g.csv")
    arguments = [tmp_path / "g.csv", "--phenotypes", tmp_path / "p.csv", "--response", "value", *flags]
    message, answers = asked_by(*arguments)
    assert f"{title} (height, yield)" in message
    for chosen, values in zip(answers.values(), [*traits.T.to_numpy(), traits.mean(axis=1)], strict=True):
        np.testing.assert_allclose(loaded_by(*arguments, *chosen).response, values)


@pytest.mark.parametrize("delimiter", ["\t", " "])
def test_tassels_row_of_environments(load, frame, delimiter):
    rows = [[line, -999 if line == "s00" else y - 2, y + 2] for line, y in frame["y"].items()]
    text = "".join(
        delimiter.join(map(str, row)) + "\n"
        for row in [["<Trait>", *"yy"], ["<Header name=env>", *"AB"], *rows]
    )
    np.testing.assert_allclose(load(frame[MARKERS], text).response, frame["y"], atol=1e-9)
    np.testing.assert_allclose(load(frame[MARKERS], text, "y.B").response, frame["y"] + 2)


def test_the_averages_are_those_of_least_squares(load, frame, plots):
    rng = np.random.default_rng(0)
    plots = pd.concat([plots.assign(year=year) for year in (2019, 2020)]).sample(55, random_state=0)
    plots["y"] += rng.normal(size=55) + plots["year"] % 2
    lines, trials = pd.get_dummies(plots.index), pd.get_dummies(plots["site"] + plots["year"].astype(str))
    effects = np.linalg.lstsq(np.hstack([lines, trials]).astype(float), plots["y"])[0]
    dataset = load(frame[MARKERS], plots, trial=["site", "year"])
    np.testing.assert_allclose(dataset.response, effects[:12] + effects[12:].mean(), atol=1e-9)


def test_trials_that_share_no_line_are_pointed_out(load, frame, plots):
    plots["site"] += np.tile(["a"] * 6 + ["b"] * 6, 3)
    assert any("share no line" in note for note in load(frame[MARKERS], plots, trial="site").notes)


def test_one_table_with_the_genotypes_in_every_row(load, frame, plots):
    dataset = load(plots.join(frame[MARKERS]).rename_axis("id"), trial="site")
    assert list(dataset.predictors.names) == MARKERS
    np.testing.assert_allclose(dataset.response, frame["y"][dataset.sample_ids], atol=1e-9)


def test_a_repeat_of_a_line_without_genotypes_does_no_harm(load, frame):
    checks = pd.DataFrame({"y": [1.5, 2.5]}, index=pd.Index(["check"] * 2, name="sample"))
    assert load(frame[MARKERS], pd.concat([frame[["y"]], checks])).n == 12


def test_a_mistyped_trial_gets_a_suggestion(load, frame, plots):
    with pytest.raises(InputError, match="Did you mean site"):
        load(frame[MARKERS], plots, trial="sites")
