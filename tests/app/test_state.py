import numpy as np
import pytest

from ess_app.session import pace
from ess_app.session.gate import Gate
from ess_app.session.history.history import MAX_RUNS_IN_MEMORY
from ess_app.session.state import BrowserState
from ess_core.data.files import InputFile
from ess_core.examples.catalogue import EXAMPLES
from ess_core.model.priors.prior import Prior
from tests.support.app import example_state, finish, until, write_cross


def settle(state):
    until(lambda: state.loading is None, state.poll)


def upload(path):
    return InputFile(path.name, path.read_bytes())


def run_to_end(state):
    state.start()
    return finish(state)


def test_pace_and_pauses_do_not_change_the_result():
    plain, watched = example_state(), example_state()
    watched.pace = "slow"
    watched.start()
    until(lambda: watched.run.progress().sweep > 0, watched.poll)
    watched.pause()
    until(lambda: watched.result is not None, watched.poll)
    assert watched.status == "paused"
    assert watched.result.record.kept < 200
    watched.pace = "full"
    watched.resume()
    np.testing.assert_array_equal(finish(watched).inclusion, run_to_end(plain).inclusion)


def test_watching_speeds_up_and_then_lets_go():
    limits = [pace.sweeps_per_second("watch", seconds) for seconds in (0, 2, pace.WATCH_SECONDS)]
    assert limits[0] < limits[1]
    assert limits[2] is None


def test_running_longer_doubles_the_sweeps_and_is_no_change_of_settings():
    state = example_state()
    run_to_end(state)
    state.extend()
    assert finish(state).record.kept == 400
    assert not state.choices_changed


def test_a_bad_setting_refuses_the_run_and_loses_nothing():
    state = example_state()
    result = run_to_end(state)
    state.edit(chains=0, seed=5)
    state.start()
    assert state.refusal.setting == "chains"
    assert (state.result, state.draft.entry("chains"), state.settings.seed) == (result, 0, 5)
    state.edit(chains=2, size_mean=800)
    assert list(state.problems) == ["size_mean"]


def test_a_remedy_reruns_the_same_data_and_keeps_the_earlier_run():
    state = example_state()
    first = run_to_end(state)
    state.use_example(EXAMPLES["ex1"])
    state.run_again(chains=6)
    second = finish(state)
    assert (second.dataset, second.prior, second.settings.chains) == (first.dataset, first.prior, 6)
    assert [run.result for run in state.history.held] == [second, first]


def test_a_remedy_after_a_change_of_response_keeps_the_files(tmp_path):
    state = example_state()
    state.load_files([upload(path) for path in write_cross(tmp_path)], "weight")
    settle(state)
    run_to_end(state)
    state.choose_response("tail")
    settle(state)
    state.run_again(seed=2)
    assert finish(state).dataset.response_name == state.response == "weight"
    assert list(state.study.responses) == ["tail", "weight"]


def test_a_saved_run_can_be_uploaded_and_a_damaged_one_is_named(tmp_path):
    result = run_to_end(example_state())
    result.save(tmp_path / "mine.ess")
    state = BrowserState(local_files=False)
    state.open_saved(upload(tmp_path / "mine.ess"))
    settle(state)
    state.open_saved(InputFile("broken.ess", b"not a run"))
    settle(state)
    assert "broken.ess" in state.data_error
    np.testing.assert_array_equal(state.result.inclusion, result.inclusion)


def test_only_so_many_earlier_runs_are_kept():
    state = example_state(sweeps=5, burn_in=0)
    results = [run_to_end(state) for _ in range(MAX_RUNS_IN_MEMORY + 2)]
    assert [run.result for run in state.history.held] == results[:1:-1]


def test_an_opened_result_can_be_extended():
    result = run_to_end(example_state(seed=3))
    state = BrowserState()
    state.pace = "full"
    state.open_result(result)
    assert (state.status, state.result, state.dataset, state.settings.seed) == (
        "finished",
        result,
        result.dataset,
        3,
    )
    state.extend(100)
    unbroken = run_to_end(example_state(seed=3, sweeps=300))
    np.testing.assert_array_equal(finish(state).inclusion, unbroken.inclusion)


def test_a_paused_run_gives_its_place_to_the_next_and_queues_to_resume():
    gate = Gate(1)
    first, second = example_state(gate, sweeps=10**9), example_state(gate, sweeps=10**9)
    first.start()
    second.start()
    assert (second.status, second.queue_position) == ("queued", 1)
    first.pause()
    until(lambda: second.status == "running", second.poll)
    first.resume()
    assert first.status == "queued"
    first.stop()
    second.close()
    until(lambda: not gate.admitted and not gate.waiting, first.poll)
    assert first.status == "stopped"


def test_an_example_takes_its_prior_away_again(tmp_path):
    state = BrowserState()
    state.use_example(EXAMPLES["ex3"])
    assert state.prior == EXAMPLES["ex3"].prior != Prior()
    state.load_files([upload(path) for path in write_cross(tmp_path)])
    settle(state)
    assert (state.example, state.prior, state.dataset.p) == (None, Prior(), 40)


def test_files_may_come_in_two_drops_and_run_waits_for_them(tmp_path):
    genotypes, phenotypes = write_cross(tmp_path)
    state = example_state()
    state.load_files([upload(genotypes)])
    settle(state)
    state.add_files([upload(phenotypes)])
    settle(state)
    assert list(state.study.responses) == ["tail", "weight"]
    state.choose_response("weight")
    state.start()
    assert finish(state).inclusion.idxmax() == "m7"


def test_an_unreadable_file_leaves_the_data_in_place():
    state = example_state()
    dataset = state.dataset
    state.load_files([InputFile("empty.csv", b"")])
    settle(state)
    assert "empty.csv" in state.data_error
    assert state.dataset is dataset


def test_a_bad_option_keeps_the_files_so_that_it_can_be_mended(tmp_path):
    state = BrowserState()
    state.load_files([upload(path) for path in write_cross(tmp_path)])
    settle(state)
    state.edit(exclude=("nonesuch",))
    settle(state)
    assert state.dataset is None
    assert "nonesuch" in state.data_error
    state.edit(exclude=("m1",))
    settle(state)
    assert (state.dataset.p, state.data_error) == (39, "")


@pytest.mark.parametrize("method", ["load_files", "open_saved"])
def test_a_shared_server_opens_no_paths(tmp_path, method):
    file = InputFile(str(write_cross(tmp_path)[0]))
    state = BrowserState(local_files=False)
    getattr(state, method)([file] if method == "load_files" else file)
    settle(state)
    assert state.study is None
    assert "does not open files by their path" in state.data_error
