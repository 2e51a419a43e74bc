"""What each command imports decides how soon it answers."""

import subprocess
import sys

import pytest

from ess_app.cli import main
from ess_app.cli.terminal import printable
from tests.support.app import write_cross
from tests.support.browser.server import ROOT


def imports(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "ess_app", *map(str, arguments)]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, encoding="utf-8", check=True)
    return {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}


def test_help_loads_nothing_heavy():
    loaded = imports("--help")
    assert "cyclopts" in loaded
    assert not loaded & {"pandas", "scipy", "numba", "panel", "bokeh"}


def test_a_run_loads_nothing_of_the_dashboard(tmp_path):
    genotypes, phenotypes = write_cross(tmp_path)
    loaded = imports("run", genotypes, "--phenotypes", phenotypes, "--response", "weight", "--out", tmp_path)
    assert "numba" in loaded
    assert not loaded & {"panel", "bokeh", "holoviews", "matplotlib", "dask", "scipy.stats"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["nowhere.csv"], "nowhere.csv"), (["nowhere.ess"], "nowhere.ess"), (["a.csv", "b.ess"], "not both")],
)
def test_the_dashboard_refuses_bad_files_before_it_starts(arguments, message, capsys):
    with pytest.raises(SystemExit):
        main([*arguments, "--no-browser"])
    assert message in capsys.readouterr().err


def test_a_name_cannot_drive_the_terminal():
    assert printable("a\x1b[2Jb") == "a [2Jb"
