"""Idle BLAS threads spin, so a run keeps them from the cores of its chains, and then gives them back."""

import pytest
from threadpoolctl import threadpool_limits

from ess_core import fit
from ess_core.model.products.gram import Gram
from ess_core.running import stopping
from ess_core.sampling.tuning.tuner import Tuner
from ess_core.support import machine
from ess_core.support.machine import one_blas_thread
from tests.support.problems import diffuse_problem


def blas_threads():
    return max(library["num_threads"] for library in machine._blas_libraries().info())


@pytest.fixture(autouse=True)
def two_blas_threads():
    with threadpool_limits(2, "blas"):
        yield


def test_the_limit_lasts_until_the_last_holder_leaves_in_any_order():
    first, second = one_blas_thread(), one_blas_thread()
    first.__enter__()
    with second:
        first.__exit__(None, None, None)
        assert blas_threads() == 1
    assert blas_threads() == 2


def test_an_error_lifts_the_limit():
    with pytest.raises(ZeroDivisionError), one_blas_thread():
        raise ZeroDivisionError
    assert blas_threads() == 2


def test_in_a_run_only_the_whole_gram_matrix_gets_every_thread(monkeypatch):
    seen = set()

    def watch(owner, name):
        function = getattr(owner, name)

        def watched(*arguments):
            seen.add((name, blas_threads()))
            return function(*arguments)

        monkeypatch.setattr(owner, name, watched)

    for owner, name in ((Tuner, "start"), (Tuner, "tune"), (stopping, "batch_error"), (Gram, "of")):
        watch(owner, name)
    fit(diffuse_problem(), tolerance=0.1)
    assert seen == {("start", 1), ("tune", 1), ("batch_error", 1), ("of", 2)}
    assert blas_threads() == 2
