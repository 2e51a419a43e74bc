"""A folder of each format, from simulated data. Never make one again: later versions must carry them on."""

import shutil
from pathlib import Path

from ess_core.scan.results import ScanResults
from ess_core.scan.scan import run_scan
from tests.support.scans import cause_of


def test_format_1_opens_and_takes_another_trait(out):
    shutil.copytree(Path(__file__).with_name("version-1"), out)
    journal, saved = (out / "finished.jsonl").read_bytes(), ScanResults.open(out)
    assert saved.traits["n"].to_dict() == {"t0": 59, "t1": 60}
    assert list(saved.result("t1").dataset.covariates) == ["sex=M"]
    longer = run_scan(saved.study, out, saved.manifest.plan)
    assert longer.traits["top_predictor"].tolist() == [cause_of(t) for t in range(3)]
    assert longer.traits["concerns"].tolist() == ["not checked", "not checked", ""]
    assert (out / "finished.jsonl").read_bytes().removeprefix(journal).count(b"\n") == 1


def test_format_2_opens_and_takes_another_trait(out):
    shutil.copytree(Path(__file__).with_name("version-2"), out)
    saved = ScanResults.open(out)
    assert saved.traits["background_share"]["t0"] == 0.401407
    dataset = saved.result("t1").dataset
    assert dataset.kinship.matrix[0, 1] > 0.4 and dataset.weights[[0, 1, 10]].tolist() == [1, 3, 0.5]
    shown = []
    longer = run_scan(saved.study, out, saved.manifest.plan, show=shown.append)
    assert "keeps 2 traits from ESS Explorer 0.1.0" in shown[0].notes[0]
    assert longer.traits["top_predictor"].tolist() == [cause_of(t) for t in range(3)]
    assert longer.traits["background_share"].between(0, 1).all()


def test_format_3_opens_with_each_traits_model_and_is_carried_on(out):
    shutil.copytree(Path(__file__).with_name("version-3"), out)
    saved = ScanResults.open(out)
    assert saved.traits["model"]["level"].startswith("the logarithm of level")
    assert saved.signals["lead"].tolist() == ["m2", "m3", "m5"]
    assert saved.result("status").signals["odds_ratio"].iloc[0] > 2
    journal = out / "finished.jsonl"
    first = journal.read_bytes().splitlines(keepends=True)[0]
    journal.write_bytes(first)
    assert run_scan(saved.study, out, saved.manifest.plan).traits["top_predictor"].tolist() == ["m2", "m3"]
    assert journal.read_bytes().removeprefix(first).count(b"\n") == 1
