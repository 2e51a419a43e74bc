import threading
import time

import pytest

from ess_core import InputError, Prior
from ess_core.running.fit import fit_dataset
from ess_core.running.run import Run
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import Settings
from tests.support.problems import small_problem

DATASET, PRIOR = small_problem(), Prior()


def under_way(sweeps=3000, pace=200):
    run = Run(DATASET, PRIOR, Settings(sweeps=sweeps), pace).start()
    while run.snapshot() is None and not run.wait(0.01):
        pass
    return run


def assert_as_unbroken(run, sweeps):
    run.wait()
    assert run.progress().status == "finished"
    assert run.result().inclusion.equals(fit_dataset(DATASET, PRIOR, Settings(sweeps=sweeps)).inclusion)


def test_pause_holds_the_run_and_neither_it_nor_the_pace_changes_the_result():
    run = under_way()
    run.pause()
    run.wait()
    sweep = run.progress().sweep
    time.sleep(0.1)
    assert (run.progress().status, run.progress().sweep) == ("paused", sweep)
    run.pace = None
    run.resume()
    assert_as_unbroken(run, 3000)


def test_stopping_keeps_the_result_so_far_and_another_run_can_finish_it():
    run = under_way()
    run.stop()
    run.wait()
    result = run.result()
    assert result.stop_reason == "stopped"
    assert result.model_size.sum() == pytest.approx(1)
    assert_as_unbroken(Run.from_result(result).start(), 3000)


def test_extending_adds_to_the_plan_or_to_what_is_kept():
    run = under_way(sweeps=500)
    run.extend(700)
    run.pace = None
    assert_as_unbroken(run, 1200)
    run.extend(300)
    assert_as_unbroken(run, 1500)
    reopened = Run.from_result(run.result())
    reopened.extend(1)
    assert_as_unbroken(reopened, 1501)


def test_extending_a_stopped_run_keeps_its_plan():
    run = under_way(sweeps=3000)
    run.stop()
    run.wait()
    run.pace = None
    run.extend(100)
    assert_as_unbroken(run, 3100)


def test_a_run_until_precise_stops_at_the_same_sweep_at_any_pace():
    assert_as_unbroken(under_way(sweeps=None, pace=20_000), None)


def test_the_time_limit_ends_a_run_that_cannot_be_precise():
    assert fit_dataset(DATASET, PRIOR, Settings(tolerance=1e-9, time_limit=0.05)).stop_reason == "time-limit"


def test_a_failure_in_the_thread_is_reported(monkeypatch):
    def fail(self, sweeps):
        raise MemoryError("no room")

    monkeypatch.setattr(Sampler, "advance", fail)
    progress = under_way().progress()
    assert (progress.status, progress.error) == ("failed", "MemoryError: no room")


def test_a_run_at_rest_holds_no_thread():
    before = set(threading.enumerate())
    run = under_way()
    threads = set(threading.enumerate()) - before
    run.pause()
    for thread in threads:
        thread.join(60)
    assert threads
    assert not any(thread.is_alive() for thread in threads)


def test_bad_settings_fail_before_any_thread_starts():
    with pytest.raises(InputError, match="below the 8 predictors"):
        Run(DATASET, Prior(size_mean=9), Settings())
