"""Whichever write fails or is the process's last, a folder holds the old results or the new."""

import subprocess
import sys
import zipfile

import pytest

from ess_core.scan.results import ScanResults
from ess_core.support.output.folder import recover
from tests.support.scans import ROOT
from tests.support.write_faults import FOREIGN

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="forks")


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    root = tmp_path_factory.mktemp("faults")
    command = [sys.executable, "-W", "ignore:This process", "-m", "tests.support.write_faults", root]
    subprocess.run(command, cwd=ROOT, check=True)
    return root


def content(path):
    if path.suffix in (".ess", ".zip"):  # An archive also holds the time.
        with zipfile.ZipFile(path) as archive:
            return [archive.read(name) for name in archive.namelist()]
    return path.read_bytes()


def on_show(folder):
    paths = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}
    return {name: content(path) for name, path in paths.items() if not name.startswith(".")}


def broken_and_settled(root):
    """Yield each folder, with what it showed at once and what it shows to the next command."""
    folders = sorted(root.glob("*-[0-9]*"))
    assert len(folders) > 60
    for folder in folders:
        at_once = on_show(folder)
        recover(folder)
        settled = on_show(folder)
        assert {name: at_once.get(name) for name in FOREIGN} == FOREIGN
        assert {path.name for path in folder.rglob(".*")} <= {".lock", ".ess-files.json"}
        # A kill between two renames leaves some files hidden, but never shows one of the other results.
        assert all(at_once[name] == settled[name] for name in at_once), folder
        assert at_once == settled or folder.name.startswith("kill"), folder
        yield folder, settled


def test_a_runs_folder(cases):
    whole = [on_show(cases / "run" / name) for name in ("old", "new")]
    assert "report.html" in whole[0] and "excel/inclusion.csv" in whole[1]
    assert {whole.index(settled) for _, settled in broken_and_settled(cases / "run")} == {0, 1}


def test_a_scans_folder(cases):
    old, new = (on_show(cases / "scan" / name) for name in ("old", "new"))
    traits_seen = set()
    for folder, settled in broken_and_settled(cases / "scan"):
        if settled != old:  # Then it is the new scan, as far as that had come.
            assert settled.keys() == new.keys()
            assert all(new[name][: len(part)] == part for name, part in settled.items())
            assert (settled["scan.json"], settled["data.zip"]) == (new["scan.json"], new["data.zip"])
            traits_seen.add(len(ScanResults.open(folder).outcomes))
    assert traits_seen == {1, 2}
