import io
import json
import subprocess
import sys
import zipfile
from dataclasses import replace

import numpy as np
import pytest

import ess_core
from ess_core import InputError, Prior
from ess_core.results.export import OUTPUT_FILES, output
from ess_core.results.reopening import read_run
from ess_core.results.run_file import saving
from ess_core.results.run_file.record_storage import flatten
from ess_core.running.fit import fit_dataset
from ess_core.running.run import Run
from ess_core.sampling.settings import Settings
from ess_core.support import archive


@pytest.fixture(scope="module")
def content(result):
    file = io.BytesIO()
    saving.write_run(result, file)
    return file.getvalue()


def reopen(content):
    return read_run(io.BytesIO(content), "run.ess")


def rewritten(content, name, change):
    """A sound archive in which one member is changed, or left out if `change` gives None."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new:
        for member in old.namelist():
            if (data := change(old.read(member)) if member == name else old.read(member)) is not None:
                new.writestr(member, data)
    return file.getvalue()


def with_manifest(content, **changes):
    return rewritten(content, "manifest.json", lambda text: json.dumps(json.loads(text) | changes))


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def assert_same_sampling(a, b):
    ours, theirs = {}, {}
    assert flatten(a.record.replicates, "", ours) == flatten(b.record.replicates, "", theirs)
    np.testing.assert_equal(ours, theirs)


def test_a_reopened_run_gives_the_same_files(result, tmp_path):
    result.save(tmp_path / "new folder" / "run.ess")
    reopened = ess_core.load(tmp_path / "new folder" / "run.ess")
    assert (reopened.prior, reopened.settings) == (result.prior, result.settings)
    assert reopened.dataset.truth == result.dataset.truth
    assert_same_sampling(reopened, result)
    np.testing.assert_equal(reopened.state, result.state)
    for name in OUTPUT_FILES:
        assert output(reopened, name) == output(result, name)


@pytest.mark.parametrize("sampler", ["tuned", "paper"])
def test_extending_a_reopened_run_equals_an_unbroken_run(result, tmp_path, sampler):
    settings = Settings(sampler=sampler, sweeps=700, burn_in=200)
    fit_dataset(result.dataset, Prior(), replace(settings, sweeps=301)).save(tmp_path / "run.ess")
    run = Run.from_result(ess_core.load(tmp_path / "run.ess"))
    run.extend(399)
    run.wait()
    assert_same_sampling(run.result(), fit_dataset(result.dataset, Prior(), settings))


@pytest.mark.parametrize("sweep", [7, 400, 1_111])
def test_a_checkpoint_resumes_to_the_end_of_an_unbroken_run(result, stopped_at, tmp_path, sweep):
    stopped_at(sweep).save(tmp_path / "a")
    run = Run.from_result(ess_core.load(tmp_path / "a"))
    run.resume()
    run.wait()
    assert_same_sampling(run.result(), result)


def test_opening_needs_no_compiler(content, tmp_path):
    (tmp_path / "run.ess").write_bytes(content)
    script = "import sys, ess_core; ess_core.load('run.ess').summary; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path).returncode == 0


def test_a_failed_save_leaves_the_old_file(result, tmp_path, monkeypatch):
    def fill_the_disk(file, *_):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    (tmp_path / "run.ess").write_bytes(b"old")
    monkeypatch.setattr(saving, "write_archive", fill_the_disk)
    with pytest.raises(InputError, match=r"Cannot write .*run\.ess: No space left"):
        result.save(tmp_path / "run.ess")
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("run.ess", b"old")]


def test_other_files_are_named_as_such(content, tmp_path):
    with pytest.raises(InputError, match="No such file"):
        ess_core.load(tmp_path / "absent.ess")
    for other in (b"", b"sample,y\n1,2\n", rewritten(content, "manifest.json", lambda _: None)):
        with pytest.raises(InputError, match="not a run saved by ESS Explorer"):
            reopen(other)


def test_a_newer_file_asks_for_an_upgrade(content):
    with pytest.raises(InputError, match=r"newer ESS Explorer \(9\.0, format 99\).*upgrade"):
        reopen(with_manifest(content, format_version=99, version="9.0", record="laid out anew"))


@pytest.mark.parametrize("end", [4, 1_000, -30_000, -1])
def test_a_file_cut_short_is_damaged(content, end):
    with pytest.raises(InputError, match="damaged"):
        reopen(content[:end])


@pytest.mark.parametrize("where", ["anywhere", "the directory"])
def test_a_changed_byte_is_caught_or_harmless(result, content, where):
    rng, caught = np.random.default_rng(0), 0
    first = 0 if where == "anywhere" else zipfile.ZipFile(io.BytesIO(content)).start_dir
    for place in rng.integers(first, len(content), 12):
        altered = bytearray(content)
        altered[place] ^= rng.integers(1, 256)
        try:
            reopened = reopen(bytes(altered))
        except InputError:
            caught += 1
        else:
            assert_same_sampling(reopened, result)
            np.testing.assert_equal(reopened.state, result.state)
    assert caught


@pytest.mark.parametrize(
    ("member", "replacement"),
    [
        ("data/unit.npy", None),
        ("data/response.npy", npy(np.zeros(3))),
        ("data/mean.npy", npy(np.array([{"pickled": 1}], dtype=object))),
        ("data/mean.npy", npy(np.zeros(40)).replace(b"(40,), }" + b" " * 10, b"(400000000000,), }")),
        ("record/replicates/0/inclusion.npy", npy(np.full(40, np.nan))),
        ("record/replicates/1/draws/members.npy", npy(np.full((2_000, 2), 40, np.int32))),
        ("manifest.json", b"[1, 2"),
    ],
    ids=["missing", "short", "pickle", "false size", "nan", "no such predictor", "not json"],
)
def test_contents_that_do_not_fit_are_damaged(content, member, replacement):
    with pytest.raises(InputError, match=r"run\.ess is damaged"):
        reopen(rewritten(content, member, lambda _: replacement))


def test_impossible_settings_are_damage(content):
    with pytest.raises(InputError, match=r"damaged.*Chains must be"):
        reopen(with_manifest(content, settings={"chains": 10**6}))


def test_a_file_too_large_for_the_memory_is_refused_unread(content, monkeypatch):
    monkeypatch.setattr(archive, "_HARMLESS_BYTES", 0)
    monkeypatch.setattr(archive, "free_memory", lambda: 1_000)
    with pytest.raises(InputError, match="of memory, but only 1 kB is free"):
        reopen(content)
    monkeypatch.setattr(archive, "MAX_PACKING_RATIO", 1)
    with pytest.raises(InputError, match=r"Unpacked, run\.ess is at least"):
        reopen(content)
