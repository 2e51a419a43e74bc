"""A file of each format, from simulated data. Never make one again: every later version must open these."""

from pathlib import Path

import numpy as np
import pytest

import ess_core
from ess_app.report.reproduction import command
from ess_core.model.exact.enumeration import Enumeration
from ess_core.results.export import OUTPUT_FILES, output
from ess_core.results.run_file.saving import FORMAT_VERSION
from ess_core.running.run import Run


def open_format(version):
    return ess_core.load(Path(__file__).with_name(f"version-{version}.ess"))


def test_format_1_opens_whole():
    saved = open_format(1)
    dataset = saved.dataset
    assert (dataset.n, dataset.p, dataset.response_name, list(dataset.covariates)) == (
        30,
        6,
        "height",
        ["age"],
    )
    assert dataset.response[:3].tolist() == [6.66, 2.97, 3.44]
    assert dataset.marker_map.loc["m2"].tolist() == ["1", 12.5]
    assert "".join(dataset.account.counted_alleles) == "GAAAAA" and dataset.account.filled_values == 1
    assert saved.inclusion.tolist() == pytest.approx(
        [0.913092, 0.188678, 0.1139, 0.206396, 0.08898, 0.094103], abs=1e-6
    )
    assert saved.signals["lead"].tolist() == ["m1"]
    assert command(saved) == (
        "ess run study.csv --response height --map map.csv --covariates age --model plain "
        "--sweeps 70 --burn-in 30 --chains 2 --replicates 1 --seed 3 "
        '--moves "fast-scan,informed,replace-one,uniform,block,even-odd" --out results'
    )
    assert all(output(saved, name) for name in OUTPUT_FILES)


def test_format_2_opens_whole():
    saved = open_format(2)
    assert (saved.dataset.n, saved.dataset.p, saved.settings.moves) == (40, 9, None)
    assert saved.inclusion.iloc[[2, 3, 8]].tolist() == pytest.approx([0.660526, 0.661861, 0.206387], abs=1e-6)
    assert saved.record.replicates[0].tally.accepted["linked-pair"].tolist() == [103, 0]
    assert all(output(saved, name) for name in OUTPUT_FILES)


def test_format_3_opens_whole():
    saved = open_format(3)
    dataset = saved.dataset
    assert list(dataset.responses) == ["liver", "heart"]
    assert dataset.responses["heart"][:3].tolist() == [-1.14, -1.35, -0.72]
    assert dataset.weights.tolist() == [1, 1, 3, 1, 1, 0.5, 1]
    assert dataset.kinship.matrix[0, :2] == pytest.approx([1.03296956, -0.17231634])
    assert [saved.inclusion["m2"], saved.background_share] == pytest.approx([0.712972, 0.094948], abs=1e-6)
    assert all(output(saved, name) for name in OUTPUT_FILES)


def test_format_4_opens_with_the_model_that_was_chosen():
    saved = open_format(4)
    assert [each["changes"] for each in saved.model["choices"]] == [{"transform": "log"}, {"dominance": True}]
    assert saved.inclusion.iloc[:4].tolist() == pytest.approx([0.021793, 1, 0.034537, 0.063079], abs=1e-6)
    assert saved.signals[["lead", "mode", "scale"]].values.tolist() == [
        ["m2", "overdominant", "log of level"]
    ]
    assert all(output(saved, name) for name in OUTPUT_FILES)


@pytest.mark.parametrize(
    ("kind", "m5", "scale", "flags"),
    [
        ("binary", 0.526789, "log odds of status = ill", "--response status"),
        ("loco", 0.254212, None, "--kinship loco"),
        ("summaries", 0.063395, "standardised stats", "--ld ld.csv"),
    ],
)
def test_format_4_opens_whole_for_each_kind_of_run(kind, m5, scale, flags):
    saved = open_format(f"4-{kind}")
    assert saved.inclusion["m5"] == pytest.approx(m5, abs=1e-6)
    assert saved.signals.iloc[0].get("scale") == scale and flags in command(saved)


@pytest.mark.parametrize("version", ["4", "4-binary", "4-loco", "4-summaries"])
def test_format_4_runs_on_to_the_answer_of_a_new_run(version):
    saved = open_format(version)
    run = Run.from_result(saved)
    run.extend(4_000)
    run.wait()
    longer = run.result()
    assert longer.record.kept == 4_070 and longer.model == saved.model
    np.testing.assert_allclose(longer.inclusion, ess_core.fit(saved.dataset, seed=1).inclusion, atol=0.02)


def test_the_present_format_has_a_file():
    assert open_format(FORMAT_VERSION).dataset.p


@pytest.mark.parametrize("version", [1, 2, 3])
def test_it_can_be_extended(version):
    saved = open_format(version)
    run = Run.from_result(saved)
    run.extend(4_000)
    run.wait()
    longer = run.result()
    before, after = (result.record.replicates[0].draws.log_tau for result in (saved, longer))
    assert longer.record.kept == 4_070 and np.array_equal(after[:70], before)
    run.extend(60_000)
    run.wait()
    exact = Enumeration(saved.dataset, saved.prior).posterior().inclusion
    np.testing.assert_allclose(run.result().inclusion, exact, atol=0.01)
