"""What follows from a run with kinship, against dense algebra and against GEMMA."""

import gzip
import itertools

import numpy as np
import pandas as pd
import pytest

import ess_core
from benchmarks.kinship.__main__ import MICE
from ess_core import InputFile, Prior
from ess_core.data.frames import dataset_from_frames
from ess_core.diagnostics.probe.landscape import Landscape
from ess_core.model.spectrum import most_likely_share
from ess_core.model.target import Target
from ess_core.posterior.samples.single_tests import single_predictor_scores
from ess_core.results.partial_residuals import partial_residuals
from ess_core.results.result import posterior_of
from tests.support import oracle
from tests.support.needs import program
from tests.support.problems import small_problem, widened

TAU, TRAINED = 20.0, 50


def gls(columns, y, H):
    weighted = np.linalg.solve(H, columns)
    return np.linalg.solve(weighted.T @ columns, weighted.T @ y)


@pytest.fixture(scope="module")
def region_run(family, tmp_path_factory):
    """Few enough predictors to enumerate, with a covariate, and kinship from all of the markers."""
    X, traits, marker_map, _ = family
    X = X.loc[:, X.iloc[:TRAINED].std() > 0]
    paths = [tmp_path_factory.mktemp("region") / f"{name}.csv" for name in ("geno", "pheno", "map")]
    for frame, path in zip((X.iloc[:TRAINED], traits.iloc[:TRAINED], marker_map), paths, strict=True):
        frame.to_csv(path)
    low, high = marker_map.loc[X.columns[[29, 33]], "position"]
    options = {"covariates": ["weight"], "kinship": "markers", "region": f"3:{low}-{high}"}
    dataset = ess_core.read(paths, "height", **options)
    return X, traits, ess_core.fit(dataset, prior=Prior(tau=TAU, size_mean=1.5), sweeps=8_000)


def test_effects_fitted_values_and_genomic_prediction(region_run):
    X, traits, result = region_run
    dataset, y = result.dataset, traits["height"].to_numpy()[:TRAINED]
    assert 3 <= dataset.p <= 6
    Z = ((X - X.iloc[:TRAINED].mean()) / X.iloc[:TRAINED].std()).to_numpy()
    K = Z @ Z[:TRAINED].T / Z.shape[1]
    W, own = np.column_stack([np.ones(len(X)), traits["weight"]]), X[dataset.predictors.names].to_numpy()
    by_size, scores, values = result.prior.size_prior(dataset.p).probabilities(dataset.p), [], []
    for size, h in itertools.product(range(dataset.p + 1), (np.arange(40) + 0.5) / 40):
        H, models = (
            h * K[:TRAINED] + (1 - h) * np.eye(TRAINED),
            [*itertools.combinations(range(dataset.p), size)],
        )
        for members in map(list, models):
            scores.append(
                oracle.log_likelihood(dataset, members, TAU, "g", h) + np.log(by_size[size] / len(models))
            )
            whitened_x, whitened_y, _, _ = oracle.whitened(dataset, members, h)
            effects = np.zeros(dataset.p)
            effects[members] = TAU / (1 + TAU) * np.linalg.lstsq(whitened_x, whitened_y[:, 0])[0]
            effects *= y.std() / own[:TRAINED].std(axis=0)
            mean = own @ effects + W @ gls(W[:TRAINED], y - own[:TRAINED] @ effects, H)
            values.append([h, *effects, *(mean + h * K @ np.linalg.solve(H, y - mean[:TRAINED]))])
    weights = np.exp(scores - np.max(scores))
    (share,), effects, expected = np.split(weights @ np.array(values) / weights.sum(), [1, 1 + dataset.p])
    assert result.background_share == pytest.approx(share, abs=0.01)
    assert posterior_of(result).effects.averaged == pytest.approx(effects, abs=0.03)
    assert result.predict().to_numpy() == pytest.approx(expected[:TRAINED], abs=0.03)
    predicted = result.predict(X, traits[["weight"]]).to_numpy()
    assert predicted == pytest.approx(expected, abs=0.03)


def test_models_bayes_factors_and_sets(region_run):
    result = region_run[2]
    dataset, names = result.dataset, result.dataset.predictors.names
    models = [m for size in range(dataset.p + 1) for m in itertools.combinations(range(dataset.p), size)]
    shares = (np.arange(40) + 0.5) / 40
    fits = [[oracle.log_likelihood(dataset, model, TAU, "g", h) for h in shares] for model in models]
    evidence = np.logaddexp.reduce(np.array(fits), axis=1)
    log_prior = result.prior.size_prior(dataset.p).log_model_prior(dataset.p)[list(map(len, models))]
    chances = np.exp(evidence + log_prior - np.logaddexp.reduce(evidence + log_prior))
    for model in result.models.head(8).itertuples():
        place = models.index(tuple(names.get_indexer(model.predictors)))
        assert model.probability == pytest.approx(chances[place], abs=0.01)
        assert model.log10_bayes_factor == pytest.approx(
            (evidence[place] - evidence[0]) / np.log(10), abs=0.01
        )
    holds = np.array([np.isin(range(dataset.p), model) for model in models])
    assert result.inclusion.to_numpy() == pytest.approx(chances @ holds, abs=0.01)
    (signal,) = posterior_of(result).signals
    assert signal.probability == pytest.approx(chances @ holds[:, signal.members].any(axis=1), abs=0.01)


@pytest.mark.parametrize("coefficients", ["g", "independent"])
def test_the_probe_scores_its_steps_under_kinship(coefficients):
    dataset, prior = widened(small_problem("covariates"), "kinship"), Prior(coefficients=coefficients)
    log_prior = prior.size_prior(8).log_model_prior(8)

    def score(*model):
        return float(oracle.log_likelihood(dataset, model, TAU, coefficients, 0.6)) + log_prior[len(model)]

    here = Landscape(Target.of(dataset).at(0.6), prior, np.arange(8), TAU, 8).around(np.array([0, 2]))
    expected = np.array([score(0, 2, 3), score(2), score(0, 5)]) - score(0, 2)
    assert [here.add[3], here.delete[0], here.swap[1, 5]] == pytest.approx(expected, abs=1e-3)


def test_partial_residuals_lose_what_relatives_predict_and_follow_the_mixed_models_slope(region_run):
    posterior = posterior_of(region_run[2])
    dataset, lead = posterior.dataset, int(posterior.inclusion.argmax())
    partial, h = partial_residuals(posterior, lead), posterior.background_share[0]
    assert not partial.other_signals
    x, H = dataset.predictors.values([lead]), h * dataset.kinship.matrix + (1 - h) * np.eye(dataset.n)
    columns = np.column_stack([x, np.ones(dataset.n), dataset.covariates])
    coefficients = gls(columns, dataset.response, H)
    y, fixed, noise = dataset.response - x[:, 0] * coefficients[0], columns[:, 1:], []
    for i, rest in enumerate(~np.eye(dataset.n, dtype=bool)):
        left = y - fixed @ gls(fixed[rest], y[rest], H[rest][:, rest])
        noise.append(left[i] - H[i, rest] @ np.linalg.solve(H[rest][:, rest], left[rest]))
    assert partial.slope == pytest.approx(coefficients[0], rel=1e-5)
    assert np.ptp(partial.values - x[:, 0] * coefficients[0] - noise) < 1e-4


def test_a_given_matrix_adds_the_background_to_fitted_values_only(family):
    X, traits, _, K = family
    results = [ess_core.fit(X, traits["height"], kinship=given, sweeps=300) for given in (K, "markers")]
    assert results[0].predict().to_numpy() == pytest.approx(results[1].predict().to_numpy(), abs=0.15)
    effects = posterior_of(results[0]).effects.averaged
    assert results[0].predict(X).to_numpy() == pytest.approx(
        traits["height"].mean() + (X - X.mean()) @ effects
    )


def test_p_values_are_those_of_generalised_least_squares(family):
    from scipy import stats

    X, traits, _, K = family
    target = Target.of(dataset_from_frames(X, traits["height"], traits[["weight"]], K))
    h, scores = most_likely_share(target), single_predictor_scores(target)
    assert 0.05 < h < 0.99
    for j in (3, 30, 77):
        x, y, _, dof = oracle.whitened(target.data, [j], h)
        explained = (x.T @ y).item() ** 2 / (x.T @ x * (y.T @ y)).item()
        expected = stats.f.sf(explained / (1 - explained) * (dof - 1), 1, dof - 1)
        assert scores[j] == pytest.approx(-np.log10(expected), abs=1e-4)


needs_mice = pytest.mark.skipif(not MICE.exists(), reason="needs Debian's gemma-doc")


@needs_mice
@pytest.mark.parametrize(("kind", "matrix"), [(1, "output/m.cXX.txt"), (2, "output/m.sXX.txt")])
def test_gemmas_own_matrix_gives_its_share_and_p_values(kind, matrix, tmp_path):
    """On a fifth of its mice. GEMMA would fit h again for each marker, so its second run is held to one."""
    for part in ("bed", "bim", "fam"):
        (tmp_path / f"all.{part}").write_bytes(
            gzip.decompress((MICE.parent / f"mouse_hs1940.{part}.gz").read_bytes())
        )
    mice = [line.split()[:6] for line in (tmp_path / "all.fam").read_text().splitlines()]
    (tmp_path / "all.fam").write_text("".join(" ".join(mouse) + "\n" for mouse in mice))
    (tmp_path / "keep").write_text("".join(f"{mouse[0]} {mouse[1]}\n" for mouse in mice[::5]))
    flags = "--bfile all --keep keep --autosome --thin-count 1500 --seed 1 --make-bed --out m"
    program("plink1.9", *flags.split(), folder=tmp_path)
    program("gemma", "-bfile", "m", "-gk", kind, "-o", "m", folder=tmp_path)
    test = ["-bfile", "m", "-k", matrix, "-lmm", "1", "-o", "m"]
    program("gemma", *test, folder=tmp_path)
    files = [tmp_path / "m.bed", InputFile(tmp_path / matrix)]
    target = Target.of(ess_core.read(files, "PHENOTYPE"))
    log = (tmp_path / "output/m.log.txt").read_text()
    share = float(log.partition("pve estimate in the null model =")[2].split()[0])
    assert most_likely_share(target) == pytest.approx(share, abs=0.002)
    genetic, noise = (
        float(log.partition(f"## {v} estimate in the null model =")[2].split()[0]) for v in ("vg", "ve")
    )
    held = ["-lmin", 0.9999 * genetic / noise, "-lmax", 1.0001 * genetic / noise]
    program("gemma", *test, *held, folder=tmp_path)
    theirs = -np.log10(pd.read_csv(tmp_path / "output/m.assoc.txt", sep="\t", index_col="rs")["p_wald"])
    ours = pd.Series(single_predictor_scores(target), target.data.predictors.names)[theirs.index]
    assert ours.to_numpy() == pytest.approx(theirs.to_numpy(), abs=0.002)


@needs_mice
def test_the_likelihood_of_h_peaks_where_gemmas_does_on_all_the_mice():
    dataset = ess_core.read(MICE, "PHENOTYPE1", kinship="markers", region="19")
    assert most_likely_share(Target.of(dataset)) == pytest.approx(0.598, abs=0.002)
