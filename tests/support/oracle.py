"""The likelihood in slow, dense algebra, straight from its definition. It shares no code with the product."""

import numpy as np
from scipy.linalg import orth

A_SIGMA, B_SIGMA = 1e-6, 1e-3


def standardised(values):
    return (values - values.mean(axis=0)) / values.std(axis=0, ddof=1)


def whitened(dataset, members, share=0.0):
    """The members and the responses at unit variance, a column each, with products u'Pv. Then half the log
    volume, and the degrees of freedom."""
    X = dataset.predictors.unit[np.asarray(members, dtype=int)].T.astype(float) * np.sqrt(dataset.n - 1)
    Y = standardised(np.column_stack(list(dataset.responses.values())))
    W = orth(np.column_stack([np.ones(dataset.n), dataset.covariates.to_numpy(dtype=float)]))
    log_volume = 0.0
    if dataset.kinship is not None:
        factor = np.linalg.cholesky(share * dataset.kinship.matrix + (1 - share) * np.eye(dataset.n))
        X, Y, W = (np.linalg.solve(factor, part) for part in (X, Y, W))
        log_volume = np.log(factor.diagonal()).sum() + np.linalg.slogdet(W.T @ W).logabsdet / 2
    X, Y = (part - W @ np.linalg.solve(W.T @ W, W.T @ part) for part in (X, Y))
    return X, Y, log_volume, dataset.n - W.shape[1]


def penalty_and_residual(dataset, members, tau, coefficients, share=0.0):
    """The penalty in the shape of `tau`, and S with two more axes."""
    (X, Y, _, _), tau = whitened(dataset, members, share), np.asarray(tau, dtype=float)
    size, taus = X.shape[1], tau[..., None, None]
    if coefficients == "g":
        left, singular, _ = np.linalg.svd(X, full_matrices=False)
        along_span = left[:, singular**2 > 1e-9 * (dataset.n - 1)].T @ Y
        return size / 2 * np.log1p(tau), Y.T @ Y - taus / (1 + taus) * (along_span.T @ along_span)
    precision = np.eye(size) + taus * (X.T @ X)
    explained = taus * (Y.T @ X @ np.linalg.solve(precision, X.T @ Y))
    return np.linalg.slogdet(precision).logabsdet / 2, Y.T @ Y - explained


def log_likelihood(dataset, members, tau, coefficients, share=0.0):
    """log p(Y | model, tau, h), in the shape of `tau`."""
    _, _, log_volume, dof = whitened(dataset, [], share)
    penalty, residual = penalty_and_residual(dataset, members, tau, coefficients, share)
    log_misfit = np.linalg.slogdet(2 * B_SIGMA * np.eye(dataset.q) + residual).logabsdet
    return -dataset.q * (penalty + log_volume) - (A_SIGMA + dof / 2) * log_misfit
