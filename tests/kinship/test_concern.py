from dataclasses import replace

import numpy as np
import pytest

import ess_core
from benchmarks.checks.scoring import analyse
from benchmarks.checks.traits import simulated
from ess_app.report.checks import before_and_after
from ess_core.data.frames import dataset_from_frames
from ess_core.data.kinship import relatedness
from ess_core.data.kinship.structure import Structure
from ess_core.data.kinship_input.given import with_kinship
from ess_core.data.options import Options
from ess_core.data.wrapped import WrappedDataset
from ess_core.examples.catalogue import EXAMPLES
from ess_core.examples.families import related_samples, trait_in_families
from ess_core.results.earlier import Earlier
from ess_core.results.result import posterior_of


def run(dataset, sweeps=400):
    return ess_core.fit(dataset, sweeps=sweeps, burn_in=150, replicates=1, model="plain")


def raised(result):
    return next((c for c in posterior_of(result).review.concerns if c.kind == "relatedness"), None)


def truths(result):
    posterior, dataset = posterior_of(result), result.dataset
    signals = posterior.all_signals
    return [dataset.predictors.names[signal.members].isin(dataset.truth).any() for signal in signals]


def test_the_remedy_removes_the_false_signal_of_families_and_keeps_the_true():
    dataset = trait_in_families(np.random.default_rng(1))
    before = run(dataset, 1_500)
    assert sorted(truths(before)[: len(posterior_of(before).signals)]) == [False, True, True]
    (remedy,) = raised(before).remedies
    assert raised(before).sketch.y[-1] > 0.05  # The closest pairs are alike.
    after = run(WrappedDataset(dataset).dataset("trait", Options(**remedy.changes)), 1_500)
    assert truths(after) == [True, True]
    assert not after.concerns
    assert "a signal may be false" in before.summary and "a signal may be false" not in after.summary
    changes = before.analysis.differences(after.analysis)
    shown = str(before_and_after(after.beside(Earlier.of(posterior_of(before), before.verdict, changes))))
    assert all(words in shown for words in ("still hold", "could explain", "unproven rather than false"))


def test_a_few_effects_are_not_taken_for_a_background():
    rng = np.random.default_rng(0)
    dataset = related_samples(rng, 8, 15, 200)

    def trait():
        effects = 4 * dataset.predictors.unit[rng.choice(dataset.p, 2)].sum(axis=0)
        return replace(dataset, response=effects + rng.normal(size=dataset.n))

    assert sum(raised(run(trait())) is not None for _ in range(20)) <= 1
    assert not raised(run(EXAMPLES["cross"].dataset()))


def test_measurements_are_not_taken_for_markers():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(150, 5)) @ rng.normal(size=(5, 80)) + rng.normal(size=(150, 80))
    y = X @ rng.normal(size=80)
    assert not raised(run(dataset_from_frames(X, y)))
    assert raised(run(dataset_from_frames(np.digitize(X, [-1, 1]), y)))


def test_many_samples_are_judged_by_some_of_them(monkeypatch):
    monkeypatch.setattr(relatedness, "MOST_SAMPLES", 200)
    dataset = trait_in_families(np.random.default_rng(1))
    assert "judging by 200 of the samples" in raised(run(dataset)).message
    assert Structure.of(dataset).kinship.shape == (200, 200)


@pytest.mark.parametrize(
    ("files", "response"),
    [
        (("maize/mdp_genotype.hmp.txt.gz", "maize/mdp_traits.txt"), "dpoll"),
        (("apple/genotypes.csv.gz", "apple/phenotypes.csv"), "FF_HB"),
    ],
)
def test_real_panels_raise_it(files, response, shared_data):
    assert raised(run(ess_core.read([shared_data / name for name in files], response)))


def test_the_structure_has_the_textbook_components_and_families_side_by_side(family):
    X, traits, _, _ = family
    order = np.random.default_rng(0).permutation(len(X))
    X, dataset = X.iloc[order], dataset_from_frames(X.iloc[order], traits["height"])
    left, singular, _ = np.linalg.svd((X - X.mean()) / X.std())
    for structure in map(Structure.of, (dataset, with_kinship(dataset, "markers"))):
        expected = left[structure.samples, :2] * singular[:2] / dataset.p**0.5
        assert np.abs(structure.components) == pytest.approx(np.abs(expected), abs=1e-4)
        assert structure.shares == pytest.approx(singular[:2] ** 2 / (singular**2).sum(), abs=1e-5)
        families = dataset.sample_ids[structure.samples].str[:7]
        assert (families[1:] != families[:-1]).sum() == 5


def test_a_typing_error_is_still_caught_under_kinship():
    dataset = with_kinship(trait_in_families(np.random.default_rng(1)), "markers")
    response = dataset.response.copy()
    response[17] += 15
    (concern,) = posterior_of(run(replace(dataset, response=response))).review.concerns
    assert concern.remedies[0].changes == {"exclude_samples": (dataset.sample_ids[17],)}


@pytest.mark.parametrize("kind", ["log-normal", "6% ones"])
def test_false_signals_still_get_a_caution_under_kinship(kind):
    rng = np.random.default_rng(0)
    rare = dataset_from_frames(2 * (rng.random((150, 400)) < rng.beta(0.6, 3, 400)), rng.normal(size=150))
    genotypes = with_kinship(rare, "markers")
    runs = [analyse(simulated(rng, genotypes, kind), "plain") for _ in range(20)]
    assert sum(bool(run.signals) for run in runs) >= 4
    assert sum(not all(map(run.review.caution, run.signals)) for run in runs) <= 1


def test_the_real_effects_of_one_cross_are_not_taken_for_a_background(shared_data):
    files = ("genotypes.csv", "phenotype_means.csv", "map.csv")
    result = run(ess_core.read([shared_data / "barley" / name for name in files], "amylase"))
    assert len(truths(result)) >= 2 and not raised(result)


@pytest.mark.parametrize(("families", "words"), [(300, "show no families"), (10, "tells families apart")])
def test_many_small_effects_raise_it_with_or_without_families(families, words):
    rng = np.random.default_rng(0)
    dataset = related_samples(rng, families, 300 // families, 600)
    response = rng.normal(size=dataset.p) @ dataset.predictors.unit + 0.5 * rng.normal(size=dataset.n)
    result = ess_core.fit(
        replace(dataset, response=response), model="plain", sweeps=300, burn_in=100, replicates=1
    )
    assert words in raised(result).message
