"""The lines that the page shows are run as they stand."""

import os
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest

import ess_core
from ess_app.cli.data_options import DataOptions
from ess_app.report import reproduction
from ess_app.views.results.export import save_all
from ess_core import Prior
from ess_core.running.fit import fit_dataset
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import Settings
from tests.support.hostile_files import PREDICTORS, RESPONSE, write_hostile_files

needs_shell = pytest.mark.skipif(shutil.which("sh") is None, reason="needs a POSIX shell")


def in_shell(command, folder):
    script = f'ess() {{ "$PYTHON" -m ess_app "$@"; }}; {command}'
    environment = os.environ | {"PYTHON": sys.executable, "PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run(["sh", "-c", script], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return ess_core.load(folder / "results" / "run.ess")


def in_python(lines):
    exec(lines, names := {})
    return names["result"]


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    """Stopped by hand, with many choices away from their defaults."""
    folder = tmp_path_factory.mktemp("hostile")
    genotypes, phenotypes, covariates, markers = write_hostile_files(folder)
    data = DataOptions(
        phenotypes=(phenotypes,),
        covariate_file=(covariates,),
        map=(markers,),
        exclude=(PREDICTORS[4],),
        transform="rank-normal",
    )
    prior = Prior(coefficients="independent", tau="exponential:3", size_mean=1.5)
    settings = Settings(
        sampler="paper", burn_in=100, chains=3, seed=7, moves=("mc3", "even-odd"), shared_tau=False
    )
    first = fit_dataset(data.load(genotypes, RESPONSE), prior, replace(settings, sweeps=1))
    sampler = Sampler(first.dataset, prior, settings)
    sampler.advance(333)
    return folder, replace(first, settings=settings, record=sampler.record(), stop_reason="stopped")


@needs_shell
def test_the_command_gives_the_same_result(hostile):
    folder, result = hostile
    assert in_shell(reproduction.command(result), folder).inclusion.to_dict() == result.inclusion.to_dict()
    assert not (folder / "ran").exists()


def test_the_python_lines_give_the_same_result(hostile):
    _, result = hostile
    assert in_python(reproduction.python_lines(result)).inclusion.equals(result.inclusion)


@needs_shell
def test_simulated_data_are_reproduced_from_the_exported_files(result, tmp_path, monkeypatch):
    save_all(result, str(tmp_path))
    again = in_shell(reproduction.command(result), tmp_path)
    assert again.inclusion.to_dict() == result.inclusion.to_dict()
    assert again.signals["region"].tolist() == result.signals["region"].tolist()
    monkeypatch.chdir(tmp_path)
    assert in_python(reproduction.python_lines(result)).inclusion.equals(result.inclusion)
