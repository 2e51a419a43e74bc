"""Ex1 to Ex6: the paper's sampler and shotgun search on the same simulated data."""

import time

import numpy as np

from benchmarks.study.measures import Measures, best_models, fit_measures, run_measures, run_to_end
from benchmarks.study.published import SETUPS
from benchmarks.study.shotgun import Visited, shotgun_search
from ess_core.diagnostics.paper_measures import TOP_VISITS, TopFit, overlap_index, swap_frequency
from ess_core.examples.catalogue import EXAMPLES, paper_prior
from ess_core.model.priors.prior import Prior
from ess_core.model.spectrum import Spectrum
from ess_core.model.target import Target
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import PRESETS, Settings
from ess_core.sampling.warm_up import warm_up

SWEEPS, BURN_IN, CHAINS = 20_000, 2_000, 5
TIE = 1e-4  # log posteriors this close are of one model, or of its duplicate


def simulate(setup: str, replicates: int) -> list[Measures]:
    warm_up()
    return [_replicate(*SETUPS[setup], seed) for seed in range(1, replicates + 1)]


def _replicate(key: str, size_mean: float | None, seed: int) -> Measures:
    dataset = EXAMPLES[key].dataset(seed)
    prior = paper_prior(dataset.p, size_mean) if size_mean else EXAMPLES[key].prior
    # The paper gives rates for add, delete and swap moves where n > p, so it made them there.
    moves = PRESETS["paper"].moves + (("mc3",) if dataset.n > dataset.p else ())
    settings = Settings(
        model="plain",
        sampler="paper",
        sweeps=SWEEPS,
        burn_in=BURN_IN,
        chains=CHAINS,
        replicates=1,
        seed=seed,
        moves=moves,
    )
    start = time.process_time()
    record = run_to_end(Sampler(dataset, prior, settings))
    middle = time.process_time()
    shotgun = shotgun_search(dataset, prior, SWEEPS, burn_in=BURN_IN, seed=seed)
    end = time.process_time()

    target = Target.of(dataset)
    truth = np.flatnonzero(dataset.predictors.names.isin(dataset.truth))
    best = Spectrum.of(target, best_models(record, 1)[0], prior.coefficients)
    lead = record.replicates[0].models.log_posterior.max() - shotgun.log_posterior[0]
    return {
        **run_measures(record),
        **fit_measures("SSS", _shotgun_fit(target, prior, shotgun)),
        **{f"Chain {i + 1}": share for i, share in enumerate(swap_frequency(record))},
        **{f"Chains {i + 1}, {i + 2}": index for i, index in enumerate(overlap_index(record))},
        "Ladder ratio": record.replicates[0].temperatures[1],
        "Size of best": len(best.members),
        "Best, unshrunk": _unshrunk_r_squared(best),
        "Truth, unshrunk": _unshrunk_r_squared(Spectrum.of(target, truth, prior.coefficients)),
        "ESS ahead": float(lead > TIE),
        "SSS ahead": float(lead < -TIE),
        "ESS seconds": middle - start,
        "SSS seconds": end - middle,
    }


def _shotgun_fit(target: Target, prior: Prior, found: Visited) -> TopFit:
    count = int(np.searchsorted(found.visits.cumsum(), TOP_VISITS)) + 1
    tau = prior.tau_prior(target.data.n).value
    residuals = [
        Spectrum.of(target, model, prior.coefficients).residual(tau) for model in found.models[:count]
    ]
    r_squared = 1 - np.array(residuals) / (target.samples.y @ target.samples.y)
    return TopFit.of(found.log_posterior[:count], r_squared, found.visits[:count])


def _unshrunk_r_squared(model: Spectrum) -> float:
    return 1 - model.least_squares_residual / float(model.products.yy.trace())
