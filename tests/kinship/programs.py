"""Run PLINK or GEMMA, to test on what they really write. They are optional, even in CI."""

import shutil
import subprocess

import pytest

from benchmarks.kinship.__main__ import MICE

needs_mice = pytest.mark.skipif(not MICE.exists(), reason="needs Debian's gemma-doc")


def program(name, *arguments, folder):
    if not shutil.which(name):
        pytest.skip(f"needs {name}, which Debian has")
    subprocess.run([name, *map(str, arguments)], cwd=folder, check=True, capture_output=True)
