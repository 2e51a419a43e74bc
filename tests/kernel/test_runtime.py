"""The kernel's own compiler passes and vectors, against NumPy."""

import numba
import numpy as np
import pytest

from ess_core.kernel.runtime import lanes
from ess_core.kernel.runtime.compiling import compiled
from ess_core.kernel.runtime.lanes import WIDTH, load, store
from ess_core.kernel.runtime.pipeline import EntryCompiler
from ess_core.kernel.runtime.struct import FloatVector, IntVector, Struct
from ess_core.kernel.runtime.vector_math import series_exp, series_log

called_from_python = numba.njit(pipeline_class=EntryCompiler, error_model="numpy")


def test_entries_and_rows_are_where_numpy_has_them():
    def shuffle(cube, order, result):
        for i in range(len(cube)):
            plane = cube[order[i]]
            for j in range(len(plane)):
                row = cube[i, j]
                for k in range(len(row)):
                    result[i, j, k] = plane[j, k] + 100 * row[k] + 10_000 * cube[i, j, len(row) - 1 - k]

    cube, order = np.arange(60, dtype=np.float32).reshape(3, 4, 5), np.array([2, 0, 1], np.int32)
    result = np.zeros(cube.shape, np.int64)
    called_from_python(shuffle)(cube, order, result)
    np.testing.assert_array_equal(result, cube[order] + 100 * cube + 10_000 * cube[..., ::-1])


class TwoViews(Struct):
    first: FloatVector
    second: FloatVector
    counts: IntVector
    total: int


@compiled
def write_and_read_back(views):
    before = views.second[1]
    store(views.first, 0, 7.0)
    views.total += 1
    views.counts[0] += views.total
    return views.second[1] - before


def test_a_store_is_seen_through_another_array_over_the_same_memory():
    shared = np.ones(WIDTH)
    views = TwoViews(first=shared, second=shared, counts=np.array([10]), total=2)
    assert called_from_python(lambda views: write_and_read_back(views))(views) == 6
    assert (views.total, views.counts[0]) == (3, 13)


def test_lanes_compute_what_numpy_does():
    @called_from_python
    def compute(a, b, rows):
        x, y = load(a, 0), load(b, 0)
        store(rows[0], 0, (x - 2) * y + 1 / y - (3 - x))
        store(rows[1], 0, lanes.where(x > y, x, 0.5))
        store(rows[2], 0, lanes.running_sums(x))
        store(rows[3], 0, series_log(y))
        store(rows[4], 0, series_exp(x))
        store(rows[5], 0, x)
        lanes.set_entry(rows[5], 5, -9.0)
        return lanes.sum_lanes(x), lanes.count_true(x <= a[2]), lanes.count_true(x < a[2])

    rng = np.random.default_rng(0)
    a, b, rows = rng.normal(size=WIDTH), rng.random(WIDTH), lanes.aligned_zeros(6, WIDTH)
    total, at_most, below = compute(a, b, rows)
    changed = np.where(np.arange(WIDTH) == 5, -9, a)
    expected = [
        (a - 2) * b + 1 / b - (3 - a),
        np.where(a > b, a, 0.5),
        a.cumsum(),
        np.log(b),
        np.exp(a),
        changed,
    ]
    np.testing.assert_allclose(rows, expected, rtol=1e-13)
    assert (total, at_most, below) == (rows[2, -1], (a <= a[2]).sum(), (a < a[2]).sum())


@pytest.mark.parametrize("shape", [(1,), (13,), (3, 16), (100_001,)])
def test_aligned_arrays_start_on_a_cache_line(shape):
    arrays = [lanes.aligned_zeros(*shape) for _ in range(8)]
    assert {(array.shape, array.ctypes.data % 64) for array in arrays} == {(shape, 0)}


def test_bounds_are_checked_on_request(monkeypatch):
    def read(values, index):
        return values[index]

    monkeypatch.setattr(numba.config, "BOUNDSCHECK", 1)
    checked = called_from_python(read)
    assert checked(np.arange(3.0), 2) == 2
    for index in (3, -1):
        with pytest.raises(IndexError):
            checked(np.arange(3.0), index)
