"""Can the heated chains lower the variance? python -m benchmarks.importance_tempering

Each rung's draws are weighted back to the posterior. The rungs are then pooled in proportion to their
effective numbers of draws, which is Gramacy, Samworth and King's rule.
"""

import numpy as np

import ess_core
from benchmarks.hard import workloads
from benchmarks.real_data import DEFAULT_FOLDER, REAL_DATA, real_case
from benchmarks.report import hardware, table
from ess_core.kernel.recording import LOG_POSTERIOR
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import Settings

SEEDS, SWEEPS, CHAINS = 20, 1500, 4


def estimates(dataset, prior, preset, seed):
    """Inclusion from the cold chain's visits, from all the chains' visits, and as the sampler reports it."""
    settings = Settings(sampler=preset, shared_tau=False, chains=CHAINS, replicates=1, seed=seed)
    sampler = Sampler(dataset, prior, settings)
    while sampler.sweep < sampler.burn_in:
        sampler.advance(sampler.burn_in - sampler.sweep)
    replicate = sampler.replicates[0]
    buffers = replicate.recorder.buffers
    held, scores = np.zeros((SWEEPS, CHAINS, dataset.p), bool), np.empty((SWEEPS, CHAINS))
    for sweep in range(SWEEPS):
        sampler.advance(1)
        scores[sweep] = buffers.trace[(sampler.sweep - 1) >> buffers.trace_doublings, :, LOG_POSTERIOR]
        for rung, chain in enumerate(map(replicate.chain, range(CHAINS))):
            held[sweep, rung, chain.members[: chain.size]] = True
    weights = np.exp((1 - replicate.population.betas) * (scores - scores.max(axis=0)))
    weights /= weights.sum(axis=0)
    worth = 1 / np.square(weights).sum(axis=0)
    pooled = np.einsum("sr,srp->p", weights * worth / worth.sum(), held)
    return held[:, 0].mean(axis=0), pooled, sampler.inclusion()


def main():
    problems = {name: real_case(DEFAULT_FOLDER, name)[:2] for name in REAL_DATA}
    maize = workloads.load("maize", DEFAULT_FOLDER)
    problems["maize"] = ess_core.read(maize.files, maize.response), ess_core.Prior()
    rows = []
    for name, problem in problems.items():
        for preset in ("paper", "tuned"):
            runs = np.array([estimates(*problem, preset, seed) for seed in range(SEEDS)])
            cold, pooled, reported = runs.var(axis=0).sum(axis=1)
            rows.append([name, f"`{preset}`", f"{pooled / cold:.2f}", f"{reported / cold:.2f}"])
    print(table(["Data", "Sampler", "Importance tempering", "What the sampler reports"], rows))
    print(f"\nVariances over those of the cold chain's frequencies.\n{hardware()}")


if __name__ == "__main__":
    main()
