"""What a personal server keeps on disk, and what a new start finds there."""

import errno
import json
import os
import shutil

import numpy as np
import pytest

from ess_app.serving.keeping import KeepingOptions
from ess_app.session.history.folder import HistoryFolder
from ess_app.session.state import BrowserState
from ess_core.data.files import InputFile
from ess_core.examples.catalogue import EXAMPLES
from tests.support.annotations import tiled_gff
from tests.support.app import finish, until, write_cross


def settled(state):
    until(lambda: state.loading is None and state.history.wait(0), state.poll)
    state.poll()
    return state


def started(folder):
    """As a browser finds the server after a start."""
    state = BrowserState(keep_in=folder)
    state.pace = "full"
    return settled(state)


def with_cross(folder, tmp_path, uploaded=True):
    state = started(folder)
    files = [InputFile(p.name, p.read_bytes()) if uploaded else InputFile(p) for p in write_cross(tmp_path)]
    state.load_files(files, "weight")
    state.edit(sweeps=60, burn_in=20, chains=2)
    return settled(state)


def run(state, **changes):
    state.edit(**changes)
    state.start()
    result = finish(state)
    settled(state)
    return result


def reopened(folder, place=0):
    state = started(folder)
    state.reopen(state.entries[place].key)
    return settled(state)


def seeds(state):
    return [entry.analysis.settings.seed for entry in state.entries]


def bytes_in(folder):
    return sum({p.stat().st_ino: p.stat().st_size for p in folder.path.glob("*/*")}.values())


def test_an_uploaded_study_comes_back_whole_and_its_run_goes_on(folder, tmp_path):
    state = with_cross(folder, tmp_path)
    state.edit(exclude=("m1",))
    result = run(settled(state), seed=4)
    state.extend()
    longer = finish(state)
    assert settled(state).entries[0].sweeps == 120 and len(state.entries) == 1
    for path in tmp_path.glob("*.csv"):
        path.unlink()

    again = reopened(folder)
    np.testing.assert_array_equal(again.result.inclusion, longer.inclusion)
    assert (list(again.study.responses), again.options.exclude) == (["tail", "weight"], ("m1",))
    assert again.settings == result.settings and again.dataset is again.result.dataset
    assert not again.choices_changed
    again.extend(30)
    assert finish(again).record.kept == settled(again).entries[0].sweeps == 150
    assert len(again.entries) == 1
    if os.name == "posix":
        assert folder.path.stat().st_mode & 0o077 == 0


@pytest.mark.parametrize(("fate", "traits"), [("same", 2), ("gone", 1), ("changed", 1)])
def test_files_by_path_are_read_again_only_if_they_give_the_same_data(folder, tmp_path, fate, traits):
    result = run(with_cross(folder, tmp_path, uploaded=False))
    assert not list(folder.path.glob("*/upload-*"))
    if fate == "gone":
        (tmp_path / "genotypes.csv").unlink()
    elif fate == "changed":
        write_cross(tmp_path, seed=1)
    again = reopened(folder)
    assert (len(again.study.responses), again.data_error) == (traits, "")
    np.testing.assert_array_equal(again.dataset.response, result.dataset.response)


def test_genes_that_were_added_after_a_run_come_back_with_it(folder, tmp_path):
    run(state := with_cross(folder, tmp_path))
    state.add_files([InputFile("genes.gff3", tiled_gff(["1"], 9_000, 1_000).encode())])
    until(lambda: state.annotation, state.poll)
    settled(state)
    again = reopened(folder)
    until(lambda: again.genes_loading is None, again.poll)
    assert again.annotation.genes.equals(state.annotation.genes)


def test_an_example_comes_back_as_that_example(folder):
    state = started(folder)
    state.use_example(EXAMPLES["two-modes"])
    run(state, sweeps=20, burn_in=0, size_mean=3)
    again = reopened(folder)
    assert (again.example.key, again.prior.size_mean) == ("two-modes", 3)


def test_runs_share_one_copy_of_an_upload_which_goes_with_the_last(folder, tmp_path):
    state = with_cross(folder, tmp_path)
    run(state, seed=1), run(state, seed=2)
    assert len({path.stat().st_ino for path in folder.path.glob("*/upload-*")}) == 2  # two files, two runs
    state.history.delete(state.entries[1].key)
    assert seeds(settled(state)) == [2] and len(state.history.held) == 1
    assert len(reopened(folder).study.responses) == 2
    state.history.delete(state.entries[0].key)
    assert (settled(state).entries, list(folder.path.iterdir())) == ((), [])


def test_past_the_limit_the_oldest_go_but_no_named_run_and_no_other_file(folder, tmp_path):
    state = with_cross(folder, tmp_path)
    run(state, seed=1)
    state.history.rename(state.entries[0].key, "  for the\npaper ")
    (folder.path / "run-notes").mkdir()
    os.utime(folder.path / "run-notes", (0, 0))
    folder.limit = 3.5 * bytes_in(folder)
    for seed in range(2, 7):
        run(state, seed=seed)
    assert seeds(started(folder)) == [6, 5, 1] and started(folder).entries[-1].name == "for the paper"
    assert bytes_in(folder) <= folder.limit and (folder.path / "run-notes").exists()
    assert [entry.is_kept for entry in state.entries] == [True, True, False, False, False, True]

    for entry in started(folder).entries:
        state.history.rename(entry.key, "precious")
    folder.limit = bytes_in(folder)
    run(state, seed=7)
    assert "named take all the room" in state.history_trouble and seeds(started(folder)) == [6, 5, 1]


def test_a_run_too_large_to_keep_says_so_and_stays_in_the_list(folder, tmp_path):
    folder.limit = 10_000
    state = with_cross(folder, tmp_path)
    run(state)
    assert "--keep-gb" in state.history_trouble and not folder.path.exists()
    assert [(entry.is_kept, bool(entry.outcome)) for entry in state.entries] == [(False, True)]


def test_a_full_disk_loses_neither_the_run_on_show_nor_what_was_kept(folder, tmp_path, monkeypatch):
    state = with_cross(folder, tmp_path)
    run(state, seed=1)

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        state.extend()
        finish(state)
        assert run(state, seed=2) is not None
        assert "No space left" in state.history_trouble and len(list(folder.path.iterdir())) == 1
        assert reopened(folder).result.record.kept == 60
    run(state, seed=3)
    assert (state.history_trouble, seeds(started(folder))) == ("", [3, 1])


def test_a_file_in_the_folders_place_stops_nothing(folder, tmp_path):
    folder.path.write_text("mine")
    state = with_cross(folder, tmp_path)
    run(state)
    assert str(folder.path) in state.history_trouble and folder.path.read_text() == "mine"


DAMAGED = [
    b"",
    b"\xff\x00",
    b"[1]",
    b"[" * 10**5,
    json.dumps({"time": 1e300, "choices": 3, "recipe": {}}).encode(),
]


def test_damage_to_one_entry_reaches_no_other(folder, tmp_path):
    result = run(with_cross(folder, tmp_path))
    (sound,) = folder.path.iterdir()
    for number, description in enumerate(DAMAGED):
        shutil.copytree(sound, copy := folder.path / f"run-20200101-000000-00000{number}")
        (copy / "about.json").write_bytes(description)
    (copy / "run.ess").write_bytes((sound / "run.ess").read_bytes()[:500])
    state = started(folder)
    assert len(state.entries) == 1 + len(DAMAGED)
    for entry in state.entries:
        state.reopen(entry.key)
        if entry.key == copy.name:
            assert "damaged" in settled(state).history_trouble
        else:
            assert settled(state).run_key == entry.key
            np.testing.assert_array_equal(state.result.inclusion, result.inclusion)


def test_two_servers_share_the_folder(folder, tmp_path):
    one, other = (with_cross(HistoryFolder(folder.path, folder.limit), tmp_path) for _ in range(2))
    other.edit(seed=2)
    one.start(), other.start()
    finish(one), finish(other), settled(one), settled(other)
    one.history.refresh()
    assert sorted(seeds(settled(one))) == [1, 2]
    one.history.delete(other.run_key)
    settled(one)
    assert seeds(started(folder)) == [1]
    other.history.rename(other.run_key, "wanted after all")
    assert (settled(other).history_trouble, sorted(seeds(started(folder)))) == ("", [1, 2])


def test_a_run_that_is_going_on_is_kept_as_the_server_stops(folder, tmp_path):
    state = with_cross(folder, tmp_path)
    state.edit(sweeps=10**9)
    state.start()
    until(lambda: state.run.progress().sweep > 20, state.poll)
    state.close()
    state.keep_the_rest(200)
    assert reopened(folder).status == "stopped"


def test_without_a_folder_runs_are_listed_and_reopened_from_memory(tmp_path):
    state = with_cross(None, tmp_path)
    first = run(state, seed=1)
    state.choose_response("tail")
    second = run(settled(state), seed=2)
    state.reopen(state.entries[1].key)
    assert (state.result, state.response, state.settings.seed) == (first, "weight", 1)
    assert [past.result for past in state.history.held] == [first, second] and seeds(settled(state)) == [2, 1]


def test_a_classroom_and_the_flag_keep_nothing():
    assert KeepingOptions().folder(is_shared=True) is None
    assert KeepingOptions(keep_nothing=True).folder(is_shared=False) is None
    assert "ess-explorer" in KeepingOptions().folder(is_shared=False).path.parts


def test_a_run_whose_model_was_chosen_comes_back_with_it_and_with_its_own_study(folder):
    state = started(folder)
    state.use_example(EXAMPLES["families"])
    before = run(state, sweeps=60, burn_in=20)
    state = reopened(folder)
    assert state.result.model == before.model and state.result.background_share == before.background_share > 0
    assert state.result.dataset.as_given is state.dataset and state.example.key == "families"
