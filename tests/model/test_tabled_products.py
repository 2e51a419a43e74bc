"""Products that are looked up equal those that are worked out from the samples."""

from dataclasses import replace

import numpy as np
import pytest

from ess_core.data.frames import dataset_from_frames
from ess_core.model.products.regression import Regression
from ess_core.model.products.tabled import TabledRegression

N, P = 1100, 30


def study(covariates, responses=1):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(N, P)).cumsum(axis=1)
    X[:, 20] = X[:, 3]
    Y = X[:, [2, 9]][:, :responses] + 3 * rng.normal(size=(N, responses))
    return dataset_from_frames(X, Y, X[:, [5, 11]] if covariates else None)


@pytest.mark.parametrize("responses", [1, 2])
@pytest.mark.parametrize("covariates", [False, True])
def test_every_product_equals_that_from_the_samples(covariates, responses):
    dataset = study(covariates, responses)
    tabled, direct = TabledRegression.of(dataset), Regression.of(dataset)
    models, everyone = np.array([[2, 20, 3], [9, 0, 29]]), np.arange(P)

    def answers(products):
        of_models, with_rest = products.of_models(models), products.with_residuals(models[0])
        yield from (of_models.xx / N, of_models.xy / N, of_models.yy / N, with_rest @ with_rest.T)
        yield products.correlations(everyone[::-2], everyone)
        yield products.correlations_among(everyone[3:])(np.array([17, 2]))
        yield products.rough_correlations(np.array([20, 5]))
        yield from products.links()

    for looked_up, worked_out in zip(answers(tabled), answers(direct), strict=True):
        np.testing.assert_allclose(looked_up, worked_out, atol=2e-6)


def test_what_is_kept_for_one_response_is_not_given_for_another():
    dataset = study(covariates=True)
    others = (
        replace(dataset, response=dataset.response**2),
        replace(dataset, covariates=dataset.covariates**2),
    )
    for each in (dataset, *others):
        looked_up, worked_out = (
            kind.of(each).of_models(np.arange(4)) for kind in (TabledRegression, Regression)
        )
        np.testing.assert_allclose(looked_up.xx, worked_out.xx, atol=1e-6)
        np.testing.assert_allclose(looked_up.xy, worked_out.xy, atol=1e-6)


def test_covariates_that_are_all_but_dependent_get_an_orthonormal_basis():
    a, b, c, y = np.random.default_rng(0).normal(size=(4, 200))
    covariates = np.column_stack([a, a + 2e-4 * b, b + c, a + b + c])
    basis = Regression.of(dataset_from_frames(np.column_stack([y**2, y**3]), y, covariates)).basis
    np.testing.assert_allclose(basis.T @ basis, np.eye(3), atol=1e-12)
