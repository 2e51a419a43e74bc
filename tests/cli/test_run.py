import json
import signal
import subprocess
import sys

import pandas as pd
import pytest

import ess_core
from ess_app.cli import main
from ess_app.cli.data_options import DataOptions
from tests.support.app import until, write_cross
from tests.support.browser.server import ROOT


@pytest.fixture
def command(tmp_path):
    genotypes, phenotypes = write_cross(tmp_path)

    def arguments(*more, out="out"):
        data = [genotypes, "--phenotypes", phenotypes, "--response", "weight"]
        return list(map(str, ["run", *data, "--out", tmp_path / out, *more]))

    return arguments


SHORT = ("--sweeps", 200, "--burn-in", 50)


def refusal(arguments, capsys):
    with pytest.raises(SystemExit) as stopped:
        main(arguments)
    assert stopped.value.code in (1, 2)
    return " ".join(capsys.readouterr().err.split())


def test_a_run_prints_and_writes_its_answer(command, tmp_path, capsys):
    main(command(*SHORT, "--exclude", "m1,m2", "--seed", 7))
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert (summary["n"], summary["p"], summary["seed"]) == (60, 38, 7)
    assert pd.read_csv(tmp_path / "out/inclusion.csv", index_col="predictor")["pip"].idxmax() == "m7"
    assert ["m7", ">0.99"] in [line.split() for line in capsys.readouterr().out.splitlines()]


def test_every_flag_reaches_the_run(command, tmp_path):
    flags = (
        "--prior independent --tau exponential:10 --size-mean 2 --size-variance 3 --sampler paper "
        "--sweeps 40 --burn-in 20 --chains 3 --replicates 1 --seed 9 --tolerance 0.05 --time-limit 7 "
        "--max-size 12 --moves mc3,even-odd --no-shared-tau --ladder fixed --ladder-ratio 1.5"
    )
    main(command(*flags.split()))
    result = ess_core.load(tmp_path / "out/run.ess")
    assert result.prior == ess_core.Prior(
        coefficients="independent", tau="exponential:10", size_mean=2, size_variance=3
    )
    assert vars(result.settings) == {
        "dominance": None,
        "model": "auto",
        "sampler": "paper",
        "sweeps": 40,
        "burn_in": 20,
        "chains": 3,
        "replicates": 1,
        "seed": 9,
        "tolerance": 0.05,
        "time_limit": 7,
        "max_size": 12,
        "moves": ("mc3", "even-odd"),
        "shared_tau": False,
        "ladder": "fixed",
        "ladder_ratio": 1.5,
    }


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--tau=-1", "Tau must be a number above 0"),
        ("--tau cauchy", "not 'cauchy'"),
        ("--chains 0", "Chains must be a whole number from 1"),
        ("--size-mean 40", "below the 40 predictors"),
        ("--moves jump", "There is no move 'jump'"),
        ("--sweeps many", "--sweeps"),
        ("--more-predictors old/run.ess", "is a saved run"),
        ("--seed 1.5", "whole number"),
        ("more.csv", "what more.csv is for"),
        ("--exclude m99", "There is no column 'm99'"),
        ("--map nowhere.csv", "nowhere.csv"),
        ("--overwrite --resume", "not both"),
        ("--sheet 8 --sheet 9", "one value for a file, not 8 and 9"),
        ("--decimal phenotype=comma", "aimed at no file"),
        ("--sheet other.xlsx=2024", "aimed at no file"),
        ("--orientation covariates=rows", "aimed at no file"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(command, tmp_path, capsys, flags, message):
    assert message in refusal(command(*flags.split()), capsys)
    assert not (tmp_path / "out").exists()


def test_a_mistyped_command_is_not_taken_for_a_file(command, capsys):
    assert "Did you mean run?" in refusal(["rnu", *command()[1:]], capsys)


def test_a_file_is_no_folder(command, capsys):
    assert "a file is in the way" in refusal(command(out="genotypes.csv/results"), capsys)


def test_earlier_results_are_replaced_only_when_asked(command, tmp_path, capsys):
    folder = tmp_path / "out"
    main(command(*SHORT, "--permutations", 1))
    (folder / "report.html").write_text("mine")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert "already holds results" in refusal(command(*SHORT, "--seed", 2), capsys)
    assert "seed 1, not 2" in refusal(command(*SHORT, "--seed", 2, "--resume"), capsys)
    assert "other data; excluded columns none, not m1" in refusal(
        command(*SHORT, "--exclude", "m1", "--resume"), capsys
    )
    assert {path: path.read_bytes() for path in folder.iterdir()} == before
    main(command(*SHORT, "--seed", 2, "--overwrite"))
    assert ess_core.load(folder / "run.ess").settings.seed == 2
    assert (folder / "report.html").read_text() == "mine" and not list(folder.glob("*permutations*"))


def test_resuming_refuses_a_map_that_the_run_lacked(command, tmp_path, capsys):
    main(command(*SHORT))
    (tmp_path / "map.csv").write_text("marker,chr,pos\n" + "".join(f"m{j},1,{j}\n" for j in range(41)))
    assert "other data" in refusal(command(*SHORT, "--map", tmp_path / "map.csv", "--resume"), capsys)


def test_neither_an_input_nor_a_scan_is_overwritten(command, tmp_path, capsys):
    (tmp_path / "effects.csv").write_text("mine")
    assert "replace the input" in refusal(
        command("--covariate-file", tmp_path / "effects.csv", "--overwrite", out="."), capsys
    )
    (tmp_path / "scan.json").write_text('{"format": "ess-explorer scan"}')
    assert "holds a scan" in refusal(command("--overwrite", out="."), capsys)


def test_following_the_advice_to_run_on_gives_the_result_of_an_unbroken_run(command, tmp_path, capsys):
    main(command("--sweeps", 200))
    advice = capsys.readouterr().out.partition("repeat the command with ")[2].splitlines()[0].split()
    main(command(*advice))
    assert "Resuming from sweep" in capsys.readouterr().out
    main(command(*advice, out="unbroken"))
    assert (tmp_path / "out/inclusion.csv").read_text() == (tmp_path / "unbroken/inclusion.csv").read_text()
    assert "sweeps 4,000, not 300" in refusal(command("--sweeps", 300, "--resume"), capsys)


def test_a_time_limit_that_ends_the_burn_in_is_an_error_and_can_be_raised(command, tmp_path, capsys):
    assert "ran out during burn-in" in refusal(command("--time-limit", 1e-9), capsys)
    main(command("--resume"))
    assert json.loads((tmp_path / "out/summary.json").read_text())["stop_reason"] == "precise"


def test_an_override_goes_to_the_file_that_it_names_most_closely():
    options = DataOptions(
        more_predictors=("a/2.xlsx", "b/3.xlsx"),
        phenotypes=("traits.xlsx",),
        sheet=("2.xlsx=two", "b/3.xlsx=three", "n=12"),
        missing=("phenotypes=9", "-1"),
    )
    chosen = [(file.sheet, file.missing) for file in options.files("1.xlsx")]
    assert chosen == [("n=12", "-1"), ("two", "-1"), ("three", "-1"), (None, "9")]


# The command, held to a pace at which it cannot finish before the test has interrupted it.
SLOWED = """
from ess_app.cli import main
from ess_core.running.run import Run
Run.pace = property(lambda run: 200, lambda run, pace: None)
main()
"""


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize(("name", "code"), [("SIGKILL", -9), ("SIGTERM", 130)])
def test_an_interrupted_run_resumes_to_the_result_of_an_unbroken_one(command, tmp_path, name, code):
    flags, checkpoint = ("--sweeps", 10_000, "--checkpoint-seconds", 0.2), tmp_path / "out/run.ess"
    with subprocess.Popen([sys.executable, "-c", SLOWED, *command(*flags)], cwd=ROOT) as process:
        try:
            until(lambda: checkpoint.exists() or process.poll() is not None)
            process.send_signal(getattr(signal, name))
            assert process.wait(120) == code
        finally:
            process.kill()
    assert ess_core.load(checkpoint).record.kept < 10_000
    main(command(*flags, "--resume"))
    main(command(*flags, out="unbroken"))
    assert (tmp_path / "out/inclusion.csv").read_text() == (tmp_path / "unbroken/inclusion.csv").read_text()


def test_the_rat_data_give_the_published_marker(shared_data, tmp_path):
    hopx = shared_data / "hopx"
    files = [hopx / "genotypes.csv", "--phenotypes", hopx / "expression.csv"]
    main(list(map(str, ["run", *files, "--response", "Heart", "--out", tmp_path])))
    assert pd.read_csv(tmp_path / "inclusion.csv", index_col="predictor")["pip"].idxmax() == "D14Mit3"
