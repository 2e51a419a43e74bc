"""What a test does when the machine lacks something that it needs."""

import os
import shutil
import subprocess

import pytest

from tests.support.data_folder import data_folder


def skip_or_fail(reason):
    """CI must run every test, so there a skip would hide a fault."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def real_data():
    folder = data_folder()
    if not folder.is_dir():
        skip_or_fail(f"there is no folder {folder}: set ESS_DATA as docs/methods/datasets.md says")
    return folder


def program(name, *arguments, folder):
    """Run another tool, such as PLINK, to test on what it really writes."""
    if not shutil.which(name):
        skip_or_fail(f"needs {name}, which Debian has")
    subprocess.run([name, *map(str, arguments)], cwd=folder, check=True, capture_output=True)
