"""A small version of benchmarks/calibration."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from benchmarks.calibration.scoring import calibration, our_answer, score_sets
from benchmarks.calibration.simulate import from_prior, linked_genotypes
from ess_core import Prior
from ess_core.sampling.settings import Settings

PRIOR = Prior(tau=100)


@pytest.fixture(scope="module")
def answers():
    rng = np.random.default_rng(0)
    genotypes, settings = linked_genotypes(rng, 100, 100), Settings(sweeps=600, burn_in=100, replicates=1)
    return [
        our_answer(from_prior(rng, genotypes, PRIOR), PRIOR, replace(settings, seed=i)) for i in range(80)
    ]


def worst_gap(answers):
    return max(abs(each.observed - each.claimed) / each.error for each in calibration(answers))


def test_sets_hold_a_true_predictor(answers):
    score = score_sets(answers)
    assert score.sets > 100 and score.mean_size > 1.5
    assert score.coverage >= stats.binom.ppf(0.001, score.sets, 0.95) / score.sets


def test_inclusion_probabilities_are_calibrated(answers):
    assert worst_gap(answers) < 4


def test_overconfidence_would_be_caught(answers):
    squared_odds = [a.inclusion**2 / (a.inclusion**2 + (1 - a.inclusion) ** 2) for a in answers]
    assert worst_gap([replace(a, inclusion=bold) for a, bold in zip(answers, squared_odds, strict=True)]) > 4
