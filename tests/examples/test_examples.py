import numpy as np
import pytest

from benchmarks.genome_wide import genome_wide
from ess_core.examples import genotypes
from ess_core.examples.catalogue import DEFAULT_EXAMPLE, EXAMPLES
from ess_core.examples.designs import MODES
from ess_core.model.exact.enumeration import Enumeration, model_number
from ess_core.model.target import Target
from tests.support.oracle import penalty_and_residual

SHAPES = {
    "disease": (600, 600, 3),  # samples, predictors, true effects
    "cross": (250, 800, 5),
    "families": (320, 600, 2),
    "intercross": (400, 102, 4),
    "two-modes": (200, 16, 8),
    "eqtl": (29, 1421, 2),
    "tissues": (200, 600, 3),
    "mqtl": (50, 10_000, 2),
    "ex1": (120, 60, 5),
    "ex2": (300, 30, 8),
    "ex3": (120, 60, 45),
    "ex4": (120, 300, 16),
    "ex5": (200, 1000, 15),
    "ex6": (120, 775, 10),
}


def correlations(dataset):
    return dataset.predictors.unit @ dataset.predictors.unit.T


def true_columns(dataset):
    return [dataset.predictors.names.get_loc(name) for name in dataset.truth]


@pytest.mark.parametrize("key", [key for key in EXAMPLES if key != "summaries"])  # which has no samples
def test_an_example_is_seeded_and_ready_to_sample(key):
    example = EXAMPLES[key]
    dataset = example.dataset(seed=3)
    assert (dataset.n, dataset.p, len(true_columns(dataset))) == SHAPES[key]
    np.testing.assert_allclose(np.linalg.norm(dataset.predictors.unit, axis=1), 1, rtol=1e-5)
    assert example.prior.size_prior(dataset.p).notice is None
    assert np.array_equal(dataset.response, example.dataset(seed=3).response)
    assert not np.array_equal(dataset.response, example.dataset(seed=4).response)


@pytest.mark.parametrize(("key", "mean", "sd"), [("ex1", 0.864, 0.029), ("ex2", 0.975, 0.003)])
def test_the_true_model_fits_as_well_as_the_papers_best(key, mean, sd):
    fits = []
    for seed in range(25):
        target = Target.of(EXAMPLES[key].dataset(seed))
        _, residual = penalty_and_residual(target.data, true_columns(target.data), 1, "independent")
        fits.append(1 - residual / (target.samples.y @ target.samples.y))
    # Four standard errors of the difference between two means of 25.
    assert np.mean(fits) == pytest.approx(mean, abs=4 * sd * np.sqrt(2 / 25))


def test_ex2_has_the_papers_near_duplicates_in_independent_blocks():
    r = correlations(EXAMPLES["ex2"].dataset())
    assert [r[0, 1], r[2, 3], r[4, 5], r[15, 16]] == pytest.approx([0.998] * 4, abs=0.001)
    assert np.abs(r[:15, 15:]).max() < 0.25


@pytest.mark.parametrize("seed", range(1, 6))
def test_two_modes_has_two_peaks_and_a_valley(seed):
    example = EXAMPLES["two-modes"]
    probability = Enumeration(example.dataset(seed), example.prior).posterior().probability
    first, second = (np.subtract(group, 1) for group in MODES)
    peaks = probability[[model_number(first), model_number(second)]]
    assert peaks.min() > 0.1
    assert probability[model_number([*first, *second])] < 1e-6 * peaks.min()


def test_linkage_fades_with_distance_and_stops_between_chromosomes():
    dataset = EXAMPLES[DEFAULT_EXAMPLE].dataset()
    r, chromosome = correlations(dataset), dataset.marker_map["chromosome"].cat.codes.to_numpy()
    assert np.diag(r, 1).mean() > 0.85 > np.diag(r, 10).mean() > 0.3 > np.diag(r, 40).mean()
    assert abs(np.diag(r, 1)[np.diff(chromosome) > 0].mean()) < 4 / np.sqrt(7 * dataset.n)
    assert (np.diff(dataset.marker_map["position"])[np.diff(chromosome) == 0] > 0).all()
    assert set(dataset.predictors.values(range(dataset.p)).round(4).ravel()) == {0, 1, 2}


def test_chunks_leave_no_seam(monkeypatch):
    whole = genome_wide(40, 300)
    monkeypatch.setattr(genotypes, "CHUNK_VALUES", 40 * 7)
    assert np.array_equal(genome_wide(40, 300).predictors.unit, whole.predictors.unit)


def test_rare_alleles_leave_no_constant_marker():
    genome = genotypes.Genome(chromosomes=1, spacing=1, breaks=1, frequencies=(0.001, 0.002))
    predictors, _ = genome.markers(np.random.default_rng(0), 5, 50)
    assert (predictors.length > 0).all()


def test_genome_wide_effects_stand_out():
    dataset = genome_wide(500, 3000)
    strongest = np.argsort(-np.abs(dataset.predictors.unit @ dataset.response))[:12]
    assert len(dataset.truth) == 5
    assert set(true_columns(dataset)) <= set(strongest)
