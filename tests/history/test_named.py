"""What the user has named is never lost, and what cannot be opened leaves nothing misleading on show."""

import numpy as np
import pytest

from ess_app.session.history.history import MAX_RUNS_IN_MEMORY
from ess_app.views.context import Context
from ess_app.views.history.offer import reopen
from ess_app.views.page import Page
from ess_app.views.sidebar.data_section import DataSection
from ess_core.data.files import InputFile
from tests.history.test_keeping import reopened, run, seeds, settled, started, with_cross
from tests.support.annotations import annotation_of
from tests.support.app import finish, until


def saved_runs(tmp_path, *seeds):
    state = with_cross(None, tmp_path)
    for seed in seeds:
        run(state, seed=seed).save(tmp_path / "saved.ess")
        yield InputFile(f"{seed}.ess", (tmp_path / "saved.ess").read_bytes())


def drop(state, *files):
    page = Page(state)
    DataSection(Context(page))._load._receive(list(files))
    settled(state)
    return page


def test_an_opened_file_that_is_renamed_is_there_after_a_restart(folder, tmp_path):
    state = started(folder)
    state.annotation = annotation_of("1  5  9  gene\n", "genes.bed")
    drop(state, *saved_runs(tmp_path, 3))
    assert started(folder).entries == ()
    state.history.rename(state.run_key, "from a colleague")
    assert settled(state).entries[0].is_kept
    again = reopened(folder)
    until(lambda: again.genes_loading is None, again.poll)
    assert [(e.name, e.outcome) for e in again.entries] == [("from a colleague", state.result.verdict)]
    np.testing.assert_array_equal(again.result.inclusion, state.result.inclusion)
    assert len(again.annotation.genes) == 1


def test_a_name_that_cannot_be_kept_says_so(folder, tmp_path):
    folder.limit = 100
    drop(state := started(folder), *saved_runs(tmp_path, 3))
    state.history.rename(state.run_key, "too large")
    assert "--keep-gb" in settled(state).history_trouble and state.entries[0].name == "too large"


@pytest.mark.parametrize("named_by", ["this browser", "another browser", "a server that keeps nothing"])
def test_running_longer_leaves_a_named_run_as_it_was(folder, tmp_path, named_by):
    state = with_cross(None if "nothing" in named_by else folder, tmp_path)
    first, key = run(state), state.run_key
    namer = started(folder) if "another" in named_by else state
    namer.history.rename(key, "figure 2")
    settled(namer)
    for _ in range(2):
        state.extend(10)
        finish(state)
    assert [(entry.name, entry.sweeps) for entry in settled(state).entries] == [("", 80), ("figure 2", 60)]
    state.reopen(key)
    np.testing.assert_array_equal(settled(state).result.inclusion, first.inclusion)


def test_a_named_run_in_memory_outlasts_any_number_of_others(tmp_path, monkeypatch):
    state = with_cross(None, tmp_path)
    first = run(state, seed=0, sweeps=5, burn_in=0)
    state.history.rename(state.run_key, "mine")
    for seed in range(1, MAX_RUNS_IN_MEMORY + 3):
        run(state, seed=seed)
    assert seeds(state) == [*range(MAX_RUNS_IN_MEMORY + 2, 2, -1), 0]
    assert state.history.result(state.entries[-1].key) is first

    monkeypatch.setattr("ess_app.session.history.history.MAX_NAMED_IN_MEMORY", 1)
    state.history.rename(state.run_key, "one too many")
    assert "Delete one" in settled(state).history_trouble and state.entries[0].name == ""


def test_of_files_dropped_together_each_is_opened_or_named_as_unread(tmp_path):
    one, two = saved_runs(tmp_path, 1, 2)
    page = drop(state := started(None), one, InputFile("cut.ess", b"PK"), two, InputFile("more.csv", b"a,b"))
    assert seeds(state) == [2, 1] and page.query["tab"] == "results"
    assert "cut.ess" in state.data_error and "more.csv" in state.data_error
    assert drop(state, InputFile("cut.ess", b"PK")).query == {}
    drop(state := started(None), *[one] * (MAX_RUNS_IN_MEMORY + 1))
    assert len(state.entries) == MAX_RUNS_IN_MEMORY + 1


def test_a_damaged_run_does_not_lead_to_the_results_of_another(folder, tmp_path):
    state = with_cross(folder, tmp_path)
    run(state, seed=1), run(state, seed=2)
    damaged = state.entries[1].key
    (folder.path / damaged / "run.ess").write_bytes(b"PK")
    page = Page(state := reopened(folder), {"tab": "history"})
    reopen(Context(page), damaged)
    assert "could not be opened" in settled(state).history_trouble
    assert (page.query["tab"], state.data_error) == ("history", "")
