"""What a test does when the machine lacks something that it needs."""

import os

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
