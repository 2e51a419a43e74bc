"""A small version of benchmarks/checks, on simulated genotypes with many rare alleles."""

import numpy as np
import pytest

from benchmarks.checks.genotypes import genotypes_of
from benchmarks.checks.scoring import analyse, by_hand, tally
from benchmarks.checks.traits import NOISES, simulated
from ess_core.choosing.choose import choose_model
from ess_core.data.frames import dataset_from_frames
from ess_core.model.priors.prior import Prior
from ess_core.sampling.settings import Settings

TRAITS = 20
BROKEN = [kind for kind in NOISES if kind != "normal"]


@pytest.fixture(scope="module")
def genotypes():
    rng = np.random.default_rng(0)
    return dataset_from_frames(2 * (rng.random((200, 800)) < rng.beta(0.6, 3, 800)), rng.normal(size=200))


@pytest.mark.parametrize("kind", BROKEN)
def test_noise_that_misleads_the_plain_model_gives_no_finding(genotypes, kind):
    rng = np.random.default_rng(1)
    traits = [simulated(rng, genotypes, kind) for _ in range(TRAITS)]
    assert any(tally([analyse(trait, "plain")]).with_finding for trait in traits)
    assert tally(map(analyse, traits)).with_finding <= 0.05 * TRAITS


@pytest.mark.parametrize("kind", ["log-normal", "typing error", "t, 3 df"])
def test_the_plain_model_at_least_cautions_its_false_signals(genotypes, kind):
    rng = np.random.default_rng(1)
    runs = [analyse(simulated(rng, genotypes, kind), "plain") for _ in range(TRAITS)]
    unwarned = [run for run in runs if not all(map(run.review.caution, run.signals))]
    assert sum(bool(run.signals) for run in runs) >= 4 and len(unwarned) <= 0.05 * TRAITS


def test_true_effects_are_found_as_with_the_right_remedy(genotypes):
    rng = np.random.default_rng(1)
    traits = [(simulated(rng, genotypes, kind, 2), kind) for kind in BROKEN for _ in range(5)]
    auto, hand = tally(analyse(trait) for trait, _ in traits), tally(by_hand(*each) for each in traits)
    assert auto.true_signals >= max(0.9 * hand.true_signals, 0.93 * auto.signals, 30)


def test_sound_traits_are_left_alone(genotypes):
    rng = np.random.default_rng(1)
    traits = [simulated(rng, genotypes, "normal", 2) for _ in range(2 * TRAITS)]
    runs = list(map(analyse, traits))
    counts = tally(runs, with_concerns=True)
    assert max(counts.changed, counts.with_concern) <= 0.05 * counts.traits and counts.true_signals >= 50
    kept = next(place for place, run in enumerate(runs) if not run.dataset.choices)
    np.testing.assert_array_equal(runs[kept].inclusion, analyse(traits[kept], "plain").inclusion)


def test_effects_that_add_up_among_rare_cases_seldom_pass_for_a_pair_or_for_relatives(shared_data):
    genotypes, rng = genotypes_of(shared_data, "human"), np.random.default_rng(0)
    traits = (simulated(rng, genotypes, "6% ones", 3) for _ in range(50))
    kinds = [each.kind for trait in traits for each in choose_model(trait, Prior(), Settings()).data.choices]
    assert kinds.count("pairs") + kinds.count("dominance") <= 2 and kinds.count("relatedness") <= 7
