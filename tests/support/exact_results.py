"""Results whose draws the test chooses, so that what is made of them is judged apart from the sampler."""

from dataclasses import replace

import numpy as np

from ess_core import Prior
from ess_core.model.exact.enumeration import Enumeration
from ess_core.running.fit import fit_dataset
from ess_core.sampling.records import Draws, VisitedModels
from ess_core.sampling.settings import Settings

DRAWS = 16_000


def result_with_draws(dataset, included, prior=None, log_tau=0.0, inclusion=None, shares=0.0):
    """`included` has a row of booleans for each draw."""
    settings = Settings(sweeps=1, burn_in=0, chains=1, replicates=1)
    result = fit_dataset(dataset, prior or Prior(), settings)
    size, nothing = included.sum(axis=1), np.zeros(len(included))
    order = np.argsort(~included, axis=1, kind="stable")[:, : size.max()]
    members = np.where(np.arange(size.max()) < size[:, None], order, -1).astype(np.int32)
    _, first, visits = np.unique(included, axis=0, return_index=True, return_counts=True)
    batches = included[: len(included) // 20 * 20].reshape(20, -1, dataset.p)
    replicate = replace(
        result.record.replicates[0],
        inclusion=included.mean(axis=0) if inclusion is None else inclusion,
        batch_inclusion=batches.mean(axis=1, dtype=np.float32),
        batch_length=batches.shape[1],
        size_counts=np.bincount(size, minlength=result.record.max_size + 1),
        mean_log_tau=np.mean(log_tau),
        draws=Draws(1, members, size, nothing + log_tau, nothing, nothing, nothing + shares),
        models=VisitedModels(members[first], size[first], visits, first, np.log(visits), nothing[first]),
    )
    return replace(result, record=replace(result.record, replicates=(replicate,), kept=len(included)))


class ExactRun:
    """Independent draws from `joint`, the exact posterior by model and node of log tau."""

    def __init__(self, dataset, prior):
        self.dataset, self.prior, self.enumeration = dataset, prior, Enumeration(dataset, prior)
        self.included, self.exact = self.enumeration.included, self.enumeration.posterior()
        matters = self.exact.log_tau_probability > 1e-9
        self.log_tau = self.exact.log_tau[matters]
        logs = self.enumeration.log_likelihood(np.exp(self.log_tau)) + self.enumeration.log_prior[:, None]
        joint = np.exp(logs - np.logaddexp.reduce(logs)) * self.exact.log_tau_probability[matters]
        self.joint = joint / joint.sum()
        cells = np.random.default_rng(0).choice(joint.size, DRAWS, p=self.joint.ravel())
        model, node = np.unravel_index(cells, joint.shape)
        self.result = result_with_draws(
            dataset, self.included[model], prior, self.log_tau[node], self.exact.inclusion
        )
