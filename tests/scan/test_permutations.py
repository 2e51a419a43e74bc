import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ess_app.cli import main
from ess_core.data.options import Options
from ess_core.running.fit import fit_dataset
from ess_core.scan.permutations import PermutationTest, PermutationWork, permute
from ess_core.scan.plan import Workers
from ess_core.support.output.folder import OutputFolder
from tests.support.scans import QUICK, QUICK_FLAGS


@pytest.mark.parametrize("count", [1, 9, 19, 20, 38, 39, 100, 999])
def test_an_exchangeable_response_passes_at_most_one_time_in_twenty_and_no_less_than_need_be(count):
    values, passed = np.arange(count + 1.0), 0
    for real in range(count + 1):
        test = PermutationTest(pd.Series([values[real]]), pd.DataFrame({"top_pip": np.delete(values, real)}))
        assert (len(test.passing) == 1) == (test.p_value <= test.level)
        passed += len(test.passing)
    assert passed / (count + 1) <= test.level < (passed + 1) / (count + 1)
    assert (test.level == 0.05) == (count >= 19)


def test_a_tie_with_the_threshold_does_not_pass():
    test = PermutationTest(pd.Series([1.0]), pd.DataFrame({"top_pip": [1.0] + [0.1] * 18}))
    assert test.passing.empty and test.p_value == 0.1


def test_shuffling_keeps_what_the_covariates_explain(files):
    dataset = files.study().dataset("t0", Options(covariates=("t2",)))
    y, covariate = dataset.response, dataset.covariates["t2"].to_numpy()
    fitted = np.polyval(np.polyfit(covariate, y, 1), covariate)
    first, second = (PermutationWork(QUICK, dataset).dataset(name).response for name in "12")
    assert np.allclose(np.sort(first - fitted), np.sort(y - fitted))
    assert not np.allclose(first, y) and not np.allclose(first, second)


def test_interrupted_permutations_carry_on_but_only_for_the_same_analysis_and_code(files, out, monkeypatch):
    result = fit_dataset(files.study().dataset("t1"), QUICK.prior, QUICK.settings)

    def interrupt(progress):
        if progress.done == 5:
            raise KeyboardInterrupt

    def carry_on(posterior, path, workers=1, count=19):
        seen = []
        with OutputFolder.open(path) as folder:
            return permute(posterior, count, folder, Workers(workers), seen.append).runs, seen[0]

    with pytest.raises(KeyboardInterrupt), OutputFolder.open(out) as folder:
        permute(result, 19, folder, Workers(1), interrupt)
    resumed, progress = carry_on(result, out, workers=2)
    assert 5 <= progress.done_before < 19 and not progress.notes
    pd.testing.assert_frame_equal(resumed, carry_on(result, out / "unbroken")[0])
    monkeypatch.setattr("ess_core.scan.permutations.CODE_VERSION", "another")
    progress = carry_on(result, out, count=1)[1]
    assert progress.done_before == 0 and "another version" in progress.notes[0]
    other = replace(result, dataset=files.study().dataset("t3"))
    assert carry_on(other, out, count=1)[1].done_before == 0


def test_the_command_writes_a_threshold_that_the_true_marker_passes(files, out, capsys):
    arguments = ["run", *files.arguments(), *QUICK_FLAGS, "--response", "t1", "--out", str(out)]
    main([*arguments, "--permutations", "39", "--workers", "1"])
    runs = pd.read_csv(out / "permutations.csv", index_col="permutation")
    found = json.loads((out / "summary.json").read_text())["permutations"]
    assert found["threshold"] == runs["top_pip"].nlargest(2).iloc[1] and len(runs) == found["count"] == 39
    assert found["passing"] == ["m1"] and found["p_value"] == 1 / 40
    assert "Above it: m1" in capsys.readouterr().out
    before = {path: path.read_bytes() for path in out.iterdir()}
    main([*arguments, "--resume"])
    assert {path: path.read_bytes() for path in out.iterdir()} == before
    main([*arguments, "--resume", "--permutations", "40"])
    assert "40 permutations, of which 39 finished earlier" in capsys.readouterr().out
    main([*arguments, "--overwrite"])
    assert not list(out.glob("*permutations*"))


@pytest.mark.parametrize("flags", [["--permutations", "0"], ["--workers", "2"]])
def test_bad_flags_are_refused_before_the_run(files, out, capsys, flags):
    with pytest.raises(SystemExit):
        main(["run", *files.arguments(), "--response", "t1", "--out", str(out), *flags])
    assert "permutations" in capsys.readouterr().err.lower() and not out.exists()
