"""The map of the modes, against enumeration and on draws whose modes are known."""

import numpy as np
import pytest

from ess_core import Prior
from ess_core.data.frames import dataset_from_frames
from ess_core.examples.catalogue import EXAMPLES
from ess_core.model.exact.enumeration import Enumeration
from ess_core.posterior.modes import AT_SEA, ModeMap
from ess_core.running.fit import fit_dataset
from ess_core.running.yardstick import make_yardstick
from ess_core.sampling.settings import Settings

TWO_MODES = EXAMPLES["two-modes"]
A, B = (0, 1, 2, 3), (8, 9, 10, 11)


def mapped(**settings):
    return ModeMap.of(fit_dataset(TWO_MODES.dataset(), TWO_MODES.prior, Settings(**settings)).diagnosis)


def exact_sizes():
    enumeration = Enumeration(TWO_MODES.dataset(), TWO_MODES.prior)
    probability = enumeration.posterior().probability
    return [probability[enumeration.included[:, group].all(axis=1)].sum() for group in (A, B)]


@pytest.mark.parametrize(("settings", "missed"), [({}, 0), ({"chains": 1, "replicates": 1}, 1)])
def test_two_rival_explanations_are_two_islands_of_the_exact_sizes(settings, missed):
    islands = mapped(**settings).islands
    assert [(island.holds, island.lacks) for island in islands] == [(A, B), (B, A)]
    assert [island.probability for island in islands] == pytest.approx(exact_sizes(), abs=0.05)
    assert sum(island.is_missed for island in islands) == missed


def test_a_crossing_is_from_one_island_to_another_whatever_lies_between():
    modes = mapped(sweeps=2_000)
    path = [A, (*A, 5), A + B, A, (), B, (0, 1, 8, 9), (*B, 0), A]
    assert modes.locate([np.array(model, int) for model in path]).tolist() == [
        *(0, 0, AT_SEA, 0, AT_SEA, 1, AT_SEA, 1, 0)
    ]
    table = np.array([[*model, *[-1] * (8 - len(model))] for model in path])
    visits = modes.visits([table, table[5:6]])
    assert visits.crossings == 2 and visits.shares == pytest.approx([0.4, 0.3])


def exact_map(columns, y):
    return make_yardstick(dataset_from_frames(np.column_stack(columns), y), Prior(tau="fixed"), None).modes


def test_linked_markers_and_a_doubtful_effect_are_one_mode():
    rng = np.random.default_rng(0)
    strong, weak, idle, noise, *jitter = np.linalg.qr(rng.normal(size=(200, 7)))[0].T * np.sqrt(200)
    linked = [strong + 0.05 * each for each in jitter]
    modes = exact_map([*linked, weak, idle], strong + 0.18 * weak + noise)
    assert len(modes.islands) == 1 and modes.shared[0] in range(3)
    assert modes.locate([np.array([j]) for j in range(5)]).tolist() == [0, 0, 0, AT_SEA, AT_SEA]


def test_a_pair_that_helps_only_together_is_an_island_beside_the_models_without_it():
    rng = np.random.default_rng(0)
    common, contrast, strong, noise = np.linalg.qr(rng.normal(size=(200, 4)))[0].T * np.sqrt(200)
    modes = exact_map(
        [common + 0.1 * contrast, common - 0.1 * contrast, strong], strong + 0.26 * contrast + noise
    )
    assert [(island.holds, island.lacks) for island in modes.islands] == [((), (0, 1)), ((0, 1), ())]
    assert modes.shared == (2,)


def test_data_without_an_effect_have_one_island_of_no_predictor():
    *columns, y = np.linalg.qr(np.random.default_rng(0).normal(size=(100, 4)))[0].T
    modes = exact_map(columns, y)
    assert [island.probability for island in modes.islands] == [1] and modes.shared == ()
