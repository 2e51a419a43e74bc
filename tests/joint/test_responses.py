import json
import shlex

import numpy as np
import pandas as pd
import pytest

import ess_core
from benchmarks.real_data import hopx_tissues
from ess_app.cli import main
from ess_app.report import reproduction
from ess_core import InputError
from ess_core.results.export import OUTPUT_FILES
from ess_core.scan.permutations import PermutationWork
from ess_core.scan.plan import ScanPlan

TISSUES = ["liver", "fat", "heart"]
SHORT = {"sweeps": 300, "burn_in": 50}


def test_a_joint_run_writes_a_row_for_each_response(command, tmp_path, capsys):
    main(command("--response", "liver, fat,heart", "--report"))
    out, said = tmp_path / "out", " ".join(capsys.readouterr().out.split())
    assert "2 signals for liver, fat and heart" in said
    assert "It raises liver, and lowers fat. Any effect on heart is unclear." in said
    assert json.loads((out / "summary.json").read_text())["responses"] == TISSUES
    for name, rows in {"effects": 30, "fitted": 80, "signal_effects": 2, "residual_correlations": 1}.items():
        counts = pd.read_csv(out / f"{name}.csv")["response"].value_counts()
        assert counts.to_dict() == dict.fromkeys(TISSUES, rows)
    assert "Which responses each signal affects" in (out / "report.html").read_text(encoding="utf-8")

    main(command("--response", "fat", "--overwrite"))
    assert {path.name for path in out.glob("[!.]*")} == {*OUTPUT_FILES, "run.ess"}
    assert "response" not in pd.read_csv(out / "effects.csv")


def test_a_column_whose_name_holds_a_comma_wins(command, tables, files, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Y = tables[1]
    Y.assign(**{"liver,fat": Y["liver"] * Y["fat"]}).to_csv(files[1])
    for text, names in {"liver,fat": ["liver,fat"], 'heart,"liver,fat"': ["heart", "liver,fat"]}.items():
        main(command("--response", text, "--overwrite"))
        result = ess_core.load("out/run.ess")
        assert list(result.dataset.responses) == names
        main([*shlex.split(reproduction.command(result))[1:], "--overwrite"])
        assert ess_core.load("results/run.ess").inclusion.equals(result.inclusion)
    exec(reproduction.python_lines(result), found := {})
    assert found["result"].inclusion.equals(result.inclusion)


def test_a_joint_run_resumes_with_the_same_responses_only(command, tmp_path, capsys):
    main(command("--response", "liver,fat"))
    with pytest.raises(SystemExit):
        main(command("--response", "liver,heart", "--resume"))
    assert "other data" in " ".join(capsys.readouterr().err.split())
    longer = [
        word.replace("300", "500") if word == "300" else word for word in command("--response", "liver,fat")
    ]
    main([*longer, "--resume"])
    resumed = ess_core.load(tmp_path / "out/run.ess")
    assert resumed.inclusion.equals(ess_core.fit(resumed.dataset, sweeps=500, burn_in=50).inclusion)


def test_one_response_in_a_list_or_a_frame_is_no_joint_run(tables, files):
    X, Y = tables
    plain = ess_core.fit(X, Y["fat"], **SHORT)
    for result in (
        ess_core.fit(X, Y[["fat"]], **SHORT),
        ess_core.fit(ess_core.read(files[:2], ["fat"]), **SHORT),
    ):
        assert result.summary == plain.summary
        pd.testing.assert_series_equal(result.predict(X), plain.predict(X))


def test_predictions_have_a_column_for_each_response(tables):
    X, Y = tables
    result = ess_core.fit(X[:60], Y[:60], **SHORT)
    predicted = result.predict(X[60:])
    assert list(predicted) == TISSUES and predicted.index.equals(X.index[60:])
    truth = np.outer(X["m3"], [1.2, -1.2, 0]) + np.outer(X["m20"], [0, 0, 1.5])
    assert np.sqrt(np.mean((predicted.to_numpy() - truth[60:]) ** 2)) < 0.4
    np.testing.assert_allclose(result.predict(), result.predict(X[:60]), atol=1e-5)
    assert list(ess_core.fit(X.to_numpy(), Y.to_numpy(), **SHORT).predict()) == ["y1", "y2", "y3"]


def test_samples_that_lack_a_response_are_dropped_and_counted(tables, tmp_path):
    X, Y = tables
    Y.iloc[:3, 1] = Y.iloc[2:6, 2] = np.nan
    (Y + 10).join(X).to_csv(tmp_path / "all.csv")
    dataset = ess_core.read(tmp_path / "all.csv", TISSUES, transform="log")
    assert (dataset.n, dataset.p) == (74, 30)
    lost = {reason: len(who) for reason, who in dataset.account.lost_samples.items()}
    assert lost == {"no value of heart": 4, "no value of fat": 2}
    np.testing.assert_allclose(dataset.responses["heart"], np.log(Y["heart"][6:] + 10))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda Y: Y.assign(total=Y["liver"] + Y["fat"]), "liver, fat, total are linearly dependent"),
        (lambda Y: Y.assign(flat=1.0), "flat is constant"),
        (lambda Y: Y.assign(colour=["red", "grey"] * 40), "binary response, such as colour"),
        (lambda Y: Y.assign(fat=[1, 2] + [np.nan] * 78), "liver, fat and heart share 2 usable samples"),
        (lambda Y: np.random.default_rng(0).normal(size=(80, 33)), "33 responses.*limit is 32"),
    ],
)
def test_responses_that_cannot_be_run_together_are_named(tables, change, cause):
    with pytest.raises(InputError, match=cause):
        ess_core.fit(tables[0], change(tables[1]))


def test_a_response_cannot_be_a_covariate_too(files):
    with pytest.raises(InputError, match=r"fat is .* response, so it cannot be a covariate"):
        ess_core.read(files, ["liver", "fat"], covariates=["fat"])


def test_further_responses_are_no_option_of_read(files):
    with pytest.raises(InputError, match="as one list"):
        ess_core.read(files, "liver", more_responses=["fat"])


def test_a_permutation_keeps_the_responses_of_a_sample_together(files):
    dataset = ess_core.read(files, TISSUES)
    shuffled = PermutationWork(ScanPlan(), dataset).dataset("1")
    before, after = (np.array(list(each.responses.values())) for each in (dataset, shuffled))
    assert not np.allclose(before, after)
    np.testing.assert_allclose(before[:, before[0].argsort()], after[:, after[0].argsort()])


def test_permutations_of_a_joint_run(command, tmp_path):
    main(command("--response", "liver,fat", "--permutations", 3, "--workers", 1))
    assert json.loads((tmp_path / "out/summary.json").read_text())["permutations"]["passing"][0] == "m3"


def test_the_summary_names_the_allele_that_has_the_effect(tables):
    X, Y = tables
    result = ess_core.fit(X.replace({0: "AA", 1: "AG", 2: "GG"}), Y, **SHORT)
    assert "Its G allele raises liver, and lowers fat." in result.summary


def test_the_hopx_tissues_converge_and_the_small_effects_are_hedged(shared_data):
    result = ess_core.fit(hopx_tissues(shared_data))
    assert (result.verdict, result.signals["lead"].tolist()) == ("converged", ["D14Mit3"])
    assert "It raises Heart, and probably raises ADR and Kidney. Any effect on Fat is" in result.summary
