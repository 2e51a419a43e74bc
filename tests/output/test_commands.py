"""What `ess run` and `ess scan` do with a folder that holds something already."""

import json
import shutil
from pathlib import Path

import pytest

import ess_core
from ess_app.cli import main
from ess_core.results.export import OUTPUT_FILES
from ess_core.support.output.folder import OutputFolder
from tests.support.scans import QUICK_FLAGS, Files

RELEASED = Path(__file__).with_name("release-0.1")  # Never make it again: later versions must carry it on.


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path, traits=2)


@pytest.fixture
def ess(files, out):
    def call(command, *more):
        flags = zip(QUICK_FLAGS[::2], QUICK_FLAGS[1::2], strict=True)
        quick = [word for pair in flags if pair[0] not in more for word in pair] * ("--tolerance" not in more)
        response = ["--response", "t1"] * (command == "run")
        main([command, *files.arguments(), *quick, *response, "--out", str(out), *map(str, more)])

    return call


@pytest.fixture
def refusal(ess, out, capsys):
    def message(*arguments):
        before = contents(out)
        with pytest.raises(SystemExit):
            ess(*arguments)
        assert contents(out) == before
        return " ".join(capsys.readouterr().err.split())

    return message


def contents(folder):
    paths = (path for path in folder.rglob("*") if path.is_file() and path.name != ".lock")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


@pytest.mark.parametrize(
    "arguments", [("run", "--overwrite"), ("run", "--resume", "--sweeps", 150), ("scan", "--overwrite")]
)
def test_a_limit_on_the_size_of_files_costs_no_earlier_result(ess, refusal, arguments, monkeypatch):
    resource = pytest.importorskip("resource")
    ess(arguments[0], *["--permutations", 1] * (arguments[0] == "run"))
    update, usual = OutputFolder.update, resource.getrlimit(resource.RLIMIT_FSIZE)

    def limited(*arguments, **keywords):
        resource.setrlimit(resource.RLIMIT_FSIZE, (2_000, usual[1]))
        try:
            update(*arguments, **keywords)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, usual)

    monkeypatch.setattr(OutputFolder, "update", limited)
    assert "File too large" in refusal(*arguments)


@pytest.mark.parametrize("command", ["run", "scan"])
def test_a_folder_has_one_writer_at_a_time(refusal, out, command):
    with OutputFolder.open(out):
        assert "Another run or scan is writing" in refusal(command, "--overwrite")


def test_a_scan_replaces_no_input_and_takes_no_other_scan_json_for_its_own(ess, refusal, files, out):
    out.mkdir()
    (out / "scan.json").write_text('{"scanner": "flatbed"}')
    (out / "data.zip").write_text("mine")
    assert "was not written by ESS Explorer" in refusal("scan", "--overwrite")
    shutil.rmtree(out)
    ess("scan")
    files.phenotypes.add_prefix("other_").to_csv(out / "traits.csv")
    assert "replace the input" in refusal("scan", "--overwrite", "--phenotypes", out / "traits.csv")


def test_a_scan_in_which_every_trait_fails_does_not_replace_an_earlier_one(ess, refusal, files):
    ess("scan")
    files.phenotypes[:] = 1.0
    assert "keeps its earlier scan" in refusal("scan", "--overwrite", "--traits", "t0")


def test_what_a_user_has_added_or_edited_is_neither_deleted_nor_replaced(ess, refusal, files, out, capsys):
    files.genotypes = files.genotypes.rename(columns={"m0": "mü"})
    ess("run", "--figures", "svg")
    drawing = (out / "figures/genome.svg").read_bytes()
    own = {"figures/region_1_edited.svg": drawing, "figures/genome.svg": drawing + b" "}
    own |= {"report.html": b"mine", "excel/inclusion.csv": b"mine"}
    for name, content in own.items():
        (out / name).write_bytes(content)
    assert "report.html was not written by" in refusal("run", "--overwrite", "--report")
    assert "genome.svg has changed since" in refusal("run", "--overwrite", "--figures", "svg")
    ess("run", "--overwrite", "--seed", 2)
    assert "inclusion.csv is your own" in " ".join("".join(capsys.readouterr()).split())
    assert own.items() <= contents(out).items() and not (out / "figures/traces.svg").exists()


def test_a_run_that_is_to_replace_another_leaves_it_alone_until_it_has_results(ess, out):
    ess("run")
    before, other = contents(out), ("--tolerance", 0.05, "--seed", 2)
    with pytest.raises(SystemExit):
        ess("run", "--overwrite", *other, "--time-limit", 1e-9)
    del before[".ess-files.json"]
    assert before.items() <= contents(out).items()
    ess("run", "--resume", *other)
    assert ess_core.load(out / "run.ess").settings.seed == 2 and not (out / ".checkpoint.ess").exists()


@pytest.mark.parametrize("flag", ["--overwrite", "--resume"])
def test_a_folder_without_a_list_of_its_files_is_carried_on_or_replaced(ess, out, flag):
    shutil.copytree(RELEASED, out)
    own = {"report.html": b"mine", "figures/region_1_edited.svg": (out / "figures/traces.svg").read_bytes()}
    for name, content in {**own, ".0123456789ab.partial": b""}.items():
        (out / name).write_bytes(content)
    ess("run", "--sweeps", 150, flag)
    assert json.loads((out / "summary.json").read_text())["sweeps"] == 150
    assert contents(out).keys() == {*OUTPUT_FILES, *own, "run.ess", ".ess-files.json"}
    assert own.items() <= contents(out).items()
