"""What the packages import is declared, and what a dependency deprecates fails a test."""

import ast
import re
import subprocess
import sys
import tomllib
import warnings
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PACKAGES = ("ess_core", "ess_app")


def normal(requirement):
    return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-")


def imported_modules():
    for path in (path for package in PACKAGES for path in (ROOT / package).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module


def test_every_import_is_a_declared_dependency():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    declared = set(map(normal, [*project["dependencies"], *extras["arviz"], *extras["cluster"]]))
    outside = {name.partition(".")[0] for name in imported_modules()}
    outside -= {*sys.stdlib_module_names, *PACKAGES, "_typeshed"}
    homes = packages_distributions()
    assert "numpy" in outside
    assert [name for name in outside if declared.isdisjoint(map(normal, homes.get(name, [name])))] == []


def test_a_deprecation_fails_here_and_in_a_child_process():
    with pytest.raises(DeprecationWarning):
        warnings.warn("soon gone", DeprecationWarning, stacklevel=1)
    warn = "import warnings; warnings.warn('soon gone', FutureWarning)"
    assert subprocess.run([sys.executable, "-S", "-c", warn], capture_output=True).returncode == 1
