import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings

from tests.support.needs import real_data

pytest_plugins = ["tests.support.browser.fixtures"]

# A shell starts a background job with Ctrl-C ignored, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

# Child processes test this checkout too, and share its compiled kernel, whatever is installed.
os.environ["PYTHONPATH"] = str(Path(__file__).resolve().parents[1])
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each would compile every module that it imports
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers already fill the cores

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_configure(config):
    """The warnings that fail a test also end the commands and servers that it starts."""
    os.environ["PYTHONWARNINGS"] = ",".join(config.getini("filterwarnings"))


@pytest.fixture(scope="session", autouse=True)
def spare_the_users_data_folder(tmp_path_factory):
    os.environ["ESS_KEEP_IN"] = str(tmp_path_factory.mktemp("history"))


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real data sets, which are not part of the project."""
    return real_data()
