"""A fault of the cache of machine code must cost a compilation, and never a run."""

import errno
import os

import numba
import numpy as np
import pytest

from ess_core.kernel.runtime import cache


def double_first(values):
    return 2 * values[0]


def compilations(folder):
    """Call a fresh copy of a function, as a new process would."""
    dispatcher = numba.njit(double_first)
    dispatcher._cache = cache.CodeCache(double_first, folder)
    assert dispatcher(np.array([21.0])) == 42
    return sum(dispatcher.stats.cache_misses.values())


@pytest.mark.parametrize("kept", [0, 0.5])
def test_a_file_that_was_cut_short_is_made_again(kept, tmp_path):
    assert [compilations(tmp_path), compilations(tmp_path)] == [1, 0]
    (file,) = tmp_path.iterdir()
    os.truncate(file, int(kept * file.stat().st_size))
    assert [compilations(tmp_path), compilations(tmp_path)] == [1, 0]


def test_a_full_disk_leaves_no_file_and_ends_no_run(tmp_path, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr("pathlib.Path.replace", fail)
    assert [compilations(tmp_path), compilations(tmp_path)] == [1, 1]
    assert not list(tmp_path.iterdir())


def test_each_processor_has_its_own_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    folders = []
    for processor, features in (("skylake", "+avx2"), ("skylake", "-avx2"), ("znver3", "+avx2")):
        monkeypatch.setattr(numba.config, "CPU_NAME", processor)
        monkeypatch.setattr(numba.config, "CPU_FEATURES", features)
        folders.append(cache.cache_folder())
        assert processor in folders[-1].name
    assert len(set(folders)) == 3


def test_a_folder_that_cannot_be_made_means_no_cache(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file"))
    assert cache.cache_folder() is None
