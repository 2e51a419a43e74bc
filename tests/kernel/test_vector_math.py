import numba
import numpy as np

from ess_core.kernel.runtime.pipeline import EntryCompiler
from ess_core.kernel.runtime.vector_math import exponentiate, largest, locate, series_log

called_from_python = numba.njit(pipeline_class=EntryCompiler)


def test_series_log_matches_numpy():
    x = np.exp(np.random.default_rng(0).uniform(-600, 600, 2000) / np.repeat([1, 600], 1000))
    log = called_from_python(lambda value: series_log(value))
    np.testing.assert_allclose([log(value) for value in x], np.log(x), rtol=1e-14, atol=1e-14)


def test_weights_match_numpy_and_impossible_ones_are_never_drawn():
    @called_from_python
    def draw(values, share):
        return locate(values, share * exponentiate(values, largest(values)))

    scores = np.random.default_rng(0).normal(-40, 5, 301)
    scores[[0, 63, 64, 299, 300]] = -np.inf
    expected = np.exp(scores - scores.max())
    for share in (0, 0.1, 0.5, 0.9, 0.999):
        weights = scores.copy()
        assert draw(weights, share) == np.searchsorted(
            expected.cumsum(), share * expected.sum(), side="right"
        )
        np.testing.assert_allclose(weights, expected, rtol=1e-13)
    assert draw(scores.copy(), 1.001) == 298
