"""Kinship through `ess run`, `ess scan`, permutations, and what they store."""

import json
import pickle
import shlex
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import ess_core
from ess_app.cli import main
from ess_app.report import account, reproduction
from ess_app.report.document import report_html
from ess_core import InputError, InputFile
from ess_core.data.frames import dataset_from_frames
from ess_core.data.loading import read_study
from ess_core.data.options import Options
from ess_core.model.products.eigenbasis import Eigenbasis
from ess_core.results.data_files import data_file, data_file_names
from ess_core.scan.fingerprint import dataset_digest
from ess_core.scan.permutations import PermutationWork
from ess_core.scan.plan import Workers
from ess_core.scan.results import ScanResults
from ess_core.scan.scan import run_scan
from ess_core.scan.work import TraitWork
from tests.support.scans import QUICK, QUICK_FLAGS


@pytest.fixture
def ess(files, tmp_path):
    def command(verb, *flags, out="out"):
        data = [files[0], "--phenotypes", files[1], "--map", files[2]]
        data += ["--response", "height"] if verb == "run" else []
        main(list(map(str, [verb, *data, *flags, "--out", tmp_path / out])))
        return tmp_path / out

    return command


@pytest.fixture
def matrix(family, tmp_path):
    family[3].iloc[::-1, ::-1].to_csv(tmp_path / "k.csv")
    return tmp_path / "k.csv"


def test_a_run_gives_h_and_resumes_as_if_it_had_never_stopped(ess, matrix, capsys):
    flags = ("--burn-in", 50, "--kinship", matrix)
    whole = ess("run", *flags, "--sweeps", 200, out="whole")
    assert "follows kinship" in " ".join(capsys.readouterr().out.split())
    ess("run", *flags, "--sweeps", 80)
    with pytest.raises(SystemExit):
        ess("run", "--burn-in", 50, "--sweeps", 200, "--resume")
    assert "other data" in " ".join(capsys.readouterr().err.split())
    resumed = ess("run", *flags, "--sweeps", 200, "--resume")
    for name in ("inclusion.csv", "fitted.csv", "effects.csv"):
        assert (resumed / name).read_bytes() == (whole / name).read_bytes()
    summary, result = json.loads((resumed / "summary.json").read_text()), ess_core.load(whole / "run.ess")
    low, high = summary["background_share_interval"]
    assert 0 < low < summary["background_share"] == result.background_share < high < 1
    assert summary["mixing"]["background_share"]["n_eff"] > 10
    assert "kinship matrix K from k.csv" in account.methods_text(result)
    assert b"The background share, h" in report_html(result)


def test_a_run_without_kinship_has_no_h(ess):
    summary = json.loads((ess("run", *QUICK_FLAGS) / "summary.json").read_text())
    assert summary["background_share"] is None
    assert "background_share" not in summary["mixing"]


def test_h_has_a_say_in_the_verdict(family):
    X, traits, _, _ = family
    result = ess_core.fit(X, traits["height"], kinship="markers")
    first, *others = result.record.replicates
    astray = replace(first, draws=replace(first.draws, background_share=first.draws.background_share / 10))
    spoilt = replace(result, record=replace(result.record, replicates=(astray, *others)))
    assert result.verdict == "converged" != spoilt.verdict
    assert "background share" in spoilt.verdict_reason


@pytest.mark.parametrize("source", ["markers", "frame", "file"])
def test_the_reports_command_gives_the_run_again(source, family, files, matrix, tmp_path, monkeypatch):
    X, traits, _, K = family
    dataset = (
        ess_core.read(files, "height", kinship=matrix)
        if source == "file"
        else dataset_from_frames(X, traits["height"], kinship=K.abs() if source == "frame" else source)
    )
    result = ess_core.fit(dataset, sweeps=100, burn_in=50)
    for name in data_file_names(dataset):
        (tmp_path / name).write_bytes(data_file(dataset, name))
    monkeypatch.chdir(tmp_path)
    main(shlex.split(reproduction.command(result))[1:])
    again = ess_core.load("results/run.ess")
    assert again.background_share == pytest.approx(result.background_share)
    assert again.inclusion.to_numpy() == pytest.approx(result.inclusion.to_numpy())


@pytest.mark.parametrize("sampler", ["tuned", "paper"])
@pytest.mark.parametrize(
    ("coefficients", "tau"), [("g", "zellner-siow"), ("g", "hyper-g"), ("independent", "exponential:1")]
)
def test_every_sampler_and_prior_gives_a_whole_result(sampler, coefficients, tau, family):
    X, traits, _, _ = family
    prior = ess_core.Prior(coefficients=coefficients, tau=tau)
    # The paper's sampler mixes slowly, and its shared τ is biased.
    settings = {"sweeps": 5_000 if sampler == "paper" else 300, "burn_in": 100, "shared_tau": False}
    y, covariates = traits["height"], traits[["weight"]]
    result = ess_core.fit(
        X, y, covariates=covariates, kinship="markers", prior=prior, sampler=sampler, **settings
    )
    assert X.columns[30] in result.credible_sets.reset_index()["predictor"].tolist()
    assert X.columns[30] in result.models["predictors"].iloc[0]
    assert np.corrcoef(result.predict(), y)[0, 1] > 0.8


def test_a_scan_decomposes_once_for_the_traits_that_share_their_samples(family, files, tmp_path, monkeypatch):
    traits = family[1].assign(gappy=lambda t: t["height"][3:], double=lambda t: 2 * t["weight"])
    traits.assign(also_gappy=traits["weight"][3:]).to_csv(files[1])
    sizes, decompose = [], Eigenbasis.__init__
    monkeypatch.setattr(Eigenbasis, "__init__", lambda *a: (sizes.append(len(a[2])), decompose(*a))[1])
    plan = replace(QUICK, options=Options(kinship="markers"))
    results = run_scan(read_study(files), tmp_path / "out", plan, workers=Workers(count=1))
    assert sizes == [60, 57]
    assert results.traits["background_share"].between(0.01, 0.99).all()


def test_a_scan_keeps_its_matrix_and_mixes_in_no_other(ess, family, files, matrix, capsys):
    folder = ess("scan", *QUICK_FLAGS, "--kinship", matrix, "--traits", "height")
    stored, share = ScanResults.open(folder), pd.read_csv(folder / "traits.csv")["background_share"].item()
    assert stored.result("height").background_share == pytest.approx(share, abs=1e-3)
    sent = pickle.loads(pickle.dumps(TraitWork(QUICK, stored.study)))
    expected = ess_core.read(files, "weight", kinship=matrix).kinship.matrix
    assert np.array_equal(sent.dataset("height").kinship.matrix, expected)
    other = read_study([*files, InputFile("k.csv", family[3].abs().to_csv().encode(), role="kinship")])
    with pytest.raises(InputError, match="other kinship"):
        run_scan(other, folder, QUICK)
    ess("scan", *QUICK_FLAGS, "--kinship", matrix)
    assert "2 traits, of which 1 finished earlier" in capsys.readouterr().out


def test_permutations_keep_relatives_alike(family):
    """Under the null, the residuals' covariance is H. A plain shuffle would give the identity."""
    X, traits, _, K = family
    rng, moments, dataset = np.random.default_rng(0), [], dataset_from_frames(X, traits["height"], kinship=K)
    root = np.linalg.cholesky(0.7 * dataset.kinship.matrix + 0.3 * np.eye(len(K)))
    for name in map(str, range(200)):
        real = replace(dataset, response=root @ rng.normal(size=len(K)))
        pair = np.array([each.response for each in (real, PermutationWork(QUICK, real).dataset(name))])
        pair = (pair - pair.mean(axis=1, keepdims=True)) / pair.std(axis=1, keepdims=True)
        # The squared correlations with markers, which relatedness inflates, and that of the pair.
        moments.append([*np.square(dataset.predictors.unit @ pair.T).mean(axis=0), np.prod(pair, 0).mean()])
    of_real, of_shuffled, between = np.mean(moments, axis=0)
    assert of_real > 2
    assert of_shuffled == pytest.approx(of_real, rel=0.1)
    assert abs(between) < 0.05


def test_permutations_run_with_kinship_and_are_kept_apart_from_plain_ones(ess, files):
    folder = ess("run", *QUICK_FLAGS, "--kinship", "markers", "--permutations", 3, "--workers", 1)
    assert pd.read_csv(folder / "permutations.csv")["background_share"].notna().all()
    related = ess_core.read(files, "height", kinship="markers")
    assert dataset_digest(related, None) != dataset_digest(replace(related, kinship=None), None)
