import gc
import os
import signal
from contextlib import nullcontext
from pathlib import Path
from unittest.mock import patch

import pytest
from filelock import FileLock
from hypothesis import settings

from tests.support.needs import real_data

pytest_plugins = ["tests.support.browser.fixtures"]

# A shell starts a background job with Ctrl-C ignored, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

# Child processes test this checkout too, and share its compiled kernel, whatever is installed.
os.environ["PYTHONPATH"] = str(Path(__file__).resolve().parents[1])
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each would compile every module that it imports
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers already fill the cores

gc.set_threshold(50_000)  # Python's 700 has it walk again and again over all that the tests have imported.

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_configure(config):
    """The warnings that fail a test also end the commands and servers that it starts."""
    os.environ["PYTHONWARNINGS"] = ",".join(config.getini("filterwarnings"))


def pytest_collection_modifyitems(items):
    """Order the files so that no worker waits for the compiler at the start, or for a browser at the end."""

    def turn(item):
        if item.path.name == "test_invariance.py":  # It compiles most kernels, while others read data.
            return 0
        if item.path.name.endswith("in_browser.py"):
            return 3
        return {"data": 1, "diagnostics": 4, "history": 4, "model": 4}.get(item.path.parent.name, 2)

    items.sort(key=turn)


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def spare_the_users_data_folder(tmp_path_factory):
    os.environ["ESS_KEEP_IN"] = str(tmp_path_factory.mktemp("history"))


@pytest.fixture(scope="session", autouse=True)
def compile_each_kernel_once():
    """Take the rare moves in from the start, since some test needs them for each kind of model.

    The first worker to need a kernel compiles it, and the others and their children find it in the cache.
    """
    from ess_core.sampling import warm_up

    compile_kernel = warm_up._compile

    def compile_whole(kind, with_rare_moves):
        from ess_core.kernel.runtime.cache import CACHE_FOLDER

        with FileLock(CACHE_FOLDER / f"{kind}.lock") if CACHE_FOLDER else nullcontext():
            compile_kernel(kind, True)

    with patch.object(warm_up, "_compile", compile_whole):
        yield


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real data sets, which are not part of the project."""
    return real_data()
