"""Given exact draws, every estimate must match what plain algebra on all models gives."""

import numpy as np
import pytest
from scipy import optimize, stats

from ess_core import Prior
from ess_core.model.exact.enumeration import model_number
from ess_core.posterior.effects.variance import variance_lost
from ess_core.results.result import posterior_of
from tests.support.exact_results import DRAWS, ExactRun
from tests.support.problems import small_problem

CASES = [
    ("plain", Prior(tau="fixed")),
    ("plain", Prior(coefficients="independent", tau="exponential:2")),
    ("covariates", Prior()),
    ("covariates", Prior(coefficients="independent", tau=0.5)),
    ("dependent", Prior(tau="hyper-g")),
    ("wide", Prior(coefficients="independent", tau=1, size_mean=4)),
]
Z = 4.5  # standard errors: one false alarm in 150,000 comparisons


@pytest.fixture(scope="module", params=CASES, ids=lambda case: f"{case[0]}-{case[1].coefficients}")
def run(request):
    kind, prior = request.param
    return ExactRun(small_problem(kind), prior)


@pytest.fixture(scope="module")
def student(run):
    """Location and scale matrix by model and tau, from the textbook formulas in the user's units."""
    dataset, tau = run.dataset, np.exp(run.log_tau)
    X, fixed = dataset.predictors.values(range(dataset.p)), np.c_[np.ones(dataset.n), dataset.covariates]
    dof = dataset.n - np.linalg.matrix_rank(fixed)
    x_sd, y_sd = X.std(axis=0, ddof=1), dataset.response.std(ddof=1)
    X, y = (v - fixed @ np.linalg.lstsq(fixed, v)[0] for v in (X / x_sd, dataset.response / y_sd))
    location = np.zeros((*run.joint.shape, dataset.p))
    spread = np.zeros((*location.shape, dataset.p))
    for model, holds in enumerate(run.included[1:], 1):
        gram, along = X[:, holds].T @ X[:, holds], X[:, holds].T @ y
        if run.prior.coefficients == "g":
            values, axes = np.linalg.eigh(gram)
            inverse = (axes[:, values > 1e-8] / values[values > 1e-8]) @ axes[:, values > 1e-8].T
            covariance = (tau / (1 + tau))[:, None, None] * inverse
        else:
            covariance = np.linalg.inv(gram + np.eye(len(gram)) / tau[:, None, None])
        mean = covariance @ along
        noise = (2e-3 + y @ y - mean @ along) / (dof + 2e-6)
        location[model][:, holds] = mean
        spread[model][:, *np.ix_(holds, holds)] = noise[:, None, None] * covariance
    units = y_sd / x_sd
    return location * units, spread * np.outer(units, units), dof + 2e-6


@pytest.fixture(scope="module")
def conditionals(student):
    """The same for each predictor alone."""
    location, spread, dof = student
    return location, np.sqrt(np.linalg.diagonal(spread)), dof


def mean_and_sd(values, weights):
    mean = np.average(values, weights=weights)
    return mean, np.sqrt(np.average((values - mean) ** 2, weights=weights))


def test_effects(run, conditionals):
    for j, row in enumerate(run.result.effects.itertuples()):
        location, holds = conditionals[0][..., j], run.included[:, j]
        mean, sd = mean_and_sd(location, run.joint)
        assert row.effect == pytest.approx(mean, abs=Z * sd / np.sqrt(DRAWS) + 1e-7)
        mean, sd = mean_and_sd(location[holds], run.joint[holds])
        assert row.effect_if_included == pytest.approx(mean, abs=Z * sd / np.sqrt(DRAWS * row.pip) + 1e-7)


def test_intervals(run, conditionals):
    location, scale, dof = conditionals
    for j, row in enumerate(run.result.effects.itertuples()):
        matters = run.included[:, j, None] & (run.joint > 1e-9)
        centres, scales = location[matters, j], scale[matters, j]
        if scales.min() < 1e-6:  # the predictor that is also a covariate, under the g-prior
            assert abs(row.lower_95) < 1e-5 and abs(row.upper_95) < 1e-5
            continue
        for end, level in ((row.lower_95, 0.025), (row.upper_95, 0.975)):
            below, sd = mean_and_sd(stats.t.cdf((end - centres) / scales, dof), run.joint[matters])
            assert below == pytest.approx(level, abs=Z * sd / np.sqrt(min(2_000, DRAWS * row.pip)) + 1e-4)


def assert_share_of_variance(run, student, members, found):
    """Against draws from the exact posterior, in each of which the other predictors are fitted again."""
    dataset, (location, spread, dof), rng = run.dataset, student, np.random.default_rng(1)
    fixed = np.c_[np.ones(dataset.n), dataset.covariates]
    X, y = (
        v - fixed @ np.linalg.lstsq(fixed, v)[0]
        for v in (dataset.predictors.values(range(dataset.p)), dataset.response)
    )
    weights = run.joint * run.included[:, members].any(axis=1, keepdims=True)
    cells = rng.choice(weights.size, 2_000, p=weights.ravel() / weights.sum())
    shares = []
    for model, node in zip(*np.unravel_index(cells, weights.shape), strict=True):
        centre, factor = location[model, node], dof / rng.chisquare(dof)
        noise = factor * (2e-3 * dataset.response.var(ddof=1) + y @ y - centre @ X.T @ y) / dof
        fitted = X @ rng.multivariate_normal(centre, factor * spread[model, node], check_valid="ignore")
        others = X[:, np.setdiff1d(np.flatnonzero(run.included[model]), members)]
        lost = fitted - others @ np.linalg.lstsq(others, fitted, rcond=1e-5)[0]
        shares.append(lost @ lost / (fitted @ fitted + dof * noise))

    error = np.sqrt(1 / (500 * weights.sum()) + 1 / len(cells))  # The product uses about 500 draws.
    assert found[0] == pytest.approx(np.mean(shares), abs=Z * np.std(shares) * error + 1e-6)
    for end, level in zip(found[1:], (0.025, 0.975), strict=True):
        slack = Z * np.sqrt(0.025 * 0.975) * error
        assert (
            np.mean(np.less(shares, end - 1e-6)) - slack
            < level
            < np.mean(np.less(shares, end + 1e-6)) + slack
        )


def test_variance_explained_by_any_group(run, student):
    posterior, groups = posterior_of(run.result), [np.array([0]), np.array([1, 3, 4])]
    found = variance_lost(posterior.target, run.prior.coefficients, posterior.draws, groups)
    for members, figures in zip(groups, found[:, 0], strict=True):
        assert_share_of_variance(run, student, members, figures)


def test_variance_explained_in_the_table_of_signals(run, student):
    table = run.result.signals.filter(like="variance_explained").to_numpy()
    for signal, figures in zip(posterior_of(run.result).signals, table, strict=True):
        assert_share_of_variance(run, student, signal.predictors, figures)
    assert len(table) or run.exact.inclusion.max() < 0.95


def test_predictions(run, conditionals):
    dataset, rng = run.dataset, np.random.default_rng(0)
    X, fixed = dataset.predictors.values(range(dataset.p)), np.c_[np.ones(dataset.n), dataset.covariates]
    new_X, new_fixed = (
        rng.normal(size=(3, dataset.p)),
        np.c_[np.ones(3), rng.normal(size=fixed[:3, 1:].shape)],
    )
    found = run.result.predict(new_X, new_fixed[:, 1:] if fixed.shape[1] > 1 else None)
    for rows, covariates, values in ((new_X, new_fixed, found), (X, fixed, run.result.predict())):
        carried = covariates @ np.linalg.pinv(fixed)
        for row, weights, value in zip(rows, carried, values, strict=True):
            mean, sd = mean_and_sd(
                weights @ dataset.response + conditionals[0] @ (row - weights @ X), run.joint
            )
            assert value == pytest.approx(mean, abs=Z * sd / np.sqrt(DRAWS) + 1e-6)


def test_top_models(run):
    table, names = run.result.models, run.dataset.predictors.names
    numbers = [model_number(names.get_indexer(members)) for members in table["predictors"]]
    exact = run.exact.probability
    assert exact[numbers[:10]] == pytest.approx(np.sort(exact)[::-1][:10], rel=1e-4)
    # The one estimated number is the share of the draws in the best models.
    share = exact[numbers].sum()
    assert table["probability"].to_numpy() == pytest.approx(
        exact[numbers], rel=Z * np.sqrt((1 - share) / (share * DRAWS)) + 1e-4
    )
    odds = np.log(exact) - run.enumeration.log_prior
    laplace_error = np.log10(1.05)
    assert table["log10_bayes_factor"].to_numpy() == pytest.approx(
        (odds[numbers] - odds[0]) / np.log(10), abs=laplace_error
    )


def test_r_squared_is_that_of_least_squares_after_the_covariates(run):
    dataset, best = run.dataset, run.result.models.iloc[0]
    fixed = np.c_[np.ones(dataset.n), dataset.covariates]
    X = dataset.predictors.values(dataset.predictors.names.get_indexer(best["predictors"]))
    before, after = (
        np.sum((dataset.response - design @ np.linalg.lstsq(design, dataset.response, 1e-6)[0]) ** 2)
        for design in (fixed, np.c_[fixed, X])
    )
    assert best["r_squared"] == pytest.approx(1 - after / before, abs=1e-6)


def test_median_model(run):
    members = np.flatnonzero(run.exact.inclusion >= 0.5)
    assert set(run.result.median_model) == set(run.dataset.predictors.names[members])
    described = posterior_of(run.result).median_model
    assert described.probability == pytest.approx(run.exact.probability[model_number(members)], rel=0.05)


def test_probabilities_of_sets(run):
    posterior = posterior_of(run.result)
    for signal in posterior.signals + posterior.weak_signals:
        exact = run.exact.probability[run.included[:, signal.members].any(axis=1)].sum()
        assert signal.probability == pytest.approx(exact, abs=Z * 0.5 / np.sqrt(DRAWS))
    assert posterior.signals + posterior.weak_signals or run.exact.inclusion.max() < 0.8


def test_renormalised_inclusion_is_exact_if_every_model_was_visited():
    run = ExactRun(small_problem("covariates", p=5), Prior(tau=3, size_mean=2.5))
    assert len(run.result.record.replicates[0].models.size) == 2**5
    assert posterior_of(run.result).renormalised_inclusion == pytest.approx(run.exact.inclusion)


@pytest.mark.parametrize("dof", [2, 7, 5000])
def test_quantiles_of_mixtures_match_scipy(dof):
    from ess_core.posterior.effects.mixtures import mixture_quantiles

    location, scale = np.array([3.0, -1, 0, 8]), np.array([2.0, 0.5, 1, 0.3])
    single, mixed = mixture_quantiles(np.array([0, 1]), location, scale, dof, (0.025, 0.975)).T
    assert single == pytest.approx(stats.t.interval(0.95, dof, 3, 2), rel=1e-3)
    exact = [
        optimize.brentq(lambda x, q=q: stats.t.cdf(x, dof, location[1:], scale[1:]).mean() - q, -99, 99)
        for q in (0.025, 0.975)
    ]
    assert mixed == pytest.approx(exact, rel=1e-3)
