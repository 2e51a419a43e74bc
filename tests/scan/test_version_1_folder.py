"""A folder of format 1, from simulated data. Never make it again: every later version must carry it on."""

import shutil
from pathlib import Path

from ess_core.scan.results import ScanResults
from ess_core.scan.scan import run_scan
from tests.support.scans import cause_of


def test_it_opens_and_takes_another_trait(out):
    shutil.copytree(Path(__file__).with_name("version-1"), out)
    journal, saved = (out / "finished.jsonl").read_bytes(), ScanResults.open(out)
    assert saved.traits["n"].to_dict() == {"t0": 59, "t1": 60}
    assert list(saved.result("t1").dataset.covariates) == ["sex=M"]
    longer = run_scan(saved.study, out, saved.manifest.plan)
    assert longer.traits["top_predictor"].tolist() == [cause_of(t) for t in range(3)]
    assert longer.traits["concerns"].tolist() == ["not checked", "not checked", ""]
    assert (out / "finished.jsonl").read_bytes().removeprefix(journal).count(b"\n") == 1
