"""A small version of benchmarks/checks, on simulated genotypes with many rare alleles."""

import numpy as np
import pytest

from benchmarks.checks.scoring import analyse, found_before_and_after_remedy, tally
from benchmarks.checks.traits import NOISES, noise, with_effects
from ess_core.data.frames import dataset_from_frames

TRAITS = 20


@pytest.fixture(scope="module")
def genotypes():
    rng = np.random.default_rng(0)
    return dataset_from_frames(2 * (rng.random((200, 800)) < rng.beta(0.6, 3, 800)), rng.normal(size=200))


@pytest.mark.parametrize("kind", [kind for kind in NOISES if kind != "normal"])
def test_false_signals_get_a_caution(genotypes, kind):
    rng = np.random.default_rng(1)
    counts = tally(analyse(noise(rng, genotypes, kind)) for _ in range(TRAITS))
    assert counts.with_signal >= 4 and counts.with_unwarned_signal <= 0.05 * TRAITS


def test_true_signals_are_left_alone(genotypes):
    rng = np.random.default_rng(1)
    counts = tally(analyse(with_effects(rng, genotypes, 2)) for _ in range(2 * TRAITS))
    assert counts.with_concern <= 0.05 * counts.traits
    assert counts.true_signals >= 50 and counts.cautioned_true_signals <= 0.02 * counts.true_signals


def test_the_remedy_finds_the_effect_that_a_typing_error_hid(genotypes):
    rng = np.random.default_rng(1)
    before, after = np.sum([found_before_and_after_remedy(rng, genotypes) for _ in range(8)], axis=0)
    assert before < after == 8
