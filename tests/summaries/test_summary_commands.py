"""`ess run STATS --ld PANEL`, its files, and the example."""

import shlex

import numpy as np
import pandas as pd
import pytest

import ess_core
from ess_app.cli import main
from ess_app.report import reproduction
from ess_core.examples.catalogue import EXAMPLES
from tests.support.summary_files import write_locus


def status_of(*arguments):
    try:
        return main([*map(str, arguments)]) or 0
    except SystemExit as stop:
        return stop.code


def test_a_run_is_reported_saved_resumed_and_repeated(tmp_path, capsys):
    statistics, panel = write_locus(tmp_path)
    (weights := tmp_path / "weights.csv").write_text("predictor,weight\nrs16,3\nrs2,0\n")
    command = ["run", statistics, "--ld", panel, "--weights", weights, "--region", "7", "--model", "plain"]
    assert status_of(*command, "--out", tmp_path / "a", "--sweeps", 300) == 0
    assert "Mended 1 flipped allele" in capsys.readouterr().out
    assert status_of(*command, "--out", tmp_path / "a", "--sweeps", 600, "--resume", "--report") == 0
    assert status_of(*command, "--out", tmp_path / "a", "--sweeps", 900, "--resume", "--panel-size", 90) != 0
    variants = pd.read_csv(tmp_path / "a" / "variants.csv", index_col="variant")
    assert (variants.at["rs17", "check"], variants.at["rs2", "left_out"]) == (
        "flipped",
        "a prior weight of 0",
    )
    report = (tmp_path / "a" / "report.html").read_text(encoding="utf-8")
    assert "Do the z scores fit the LD?" in report and "we mended 1 flipped allele" in report

    saved = ess_core.load(tmp_path / "a" / "run.ess")
    assert saved.dataset.inflation > 1 and len(saved.signals) == 2
    exec(reproduction.python_lines(saved), names := {})
    assert np.array_equal(names["result"].inclusion, saved.inclusion)
    words = shlex.split(reproduction.command(saved).replace("\\\n", " "))[1:]
    words[words.index("--out") + 1] = tmp_path / "b"
    assert status_of(*words) == 0
    assert np.array_equal(ess_core.load(tmp_path / "b" / "run.ess").inclusion, saved.inclusion)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("", "give --ld"),
        ("--response y --in-sample", "need --ld"),
        ("--ld PANEL --permutations 20", "no samples to shuffle"),
        ("--ld PANEL --kinship markers", "no samples"),
        ("--ld PANEL --dominance", "dominance cannot be set"),
        ("--ld PANEL --in-sample --panel-size 100", "no panel size"),
    ],
)
def test_flags_that_do_not_fit_are_refused(flags, cause, tmp_path, capsys):
    statistics, panel = write_locus(tmp_path)
    words = [panel if word == "PANEL" else word for word in flags.split()]
    assert status_of("run", statistics, "--out", tmp_path / "out", *words) != 0
    assert cause in " ".join(capsys.readouterr().err.split())


def test_the_example_shows_its_flip_and_its_two_effects():
    data = EXAMPLES["summaries"].dataset()
    assert data.variants["check"].value_counts().to_dict() == {"agrees": 399, "flipped": 1}
    sets = ess_core.fit(data, sweeps=1_000).credible_sets.groupby("set")["predictor"]
    assert [members.isin(data.truth).sum() for _, members in sets] == [1, 1]
