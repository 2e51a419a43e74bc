"""The rat eQTL data: the paper's sampler whole, with one local move at a time, and with one crossover."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.real_data import real_case
from benchmarks.study.measures import Measures, best_models, run_measures, run_to_end
from benchmarks.study.simulations import TIE
from ess_core.data.dataset import Dataset
from ess_core.diagnostics.paper_measures import accumulated_mass
from ess_core.model.exact.bayes_factors import log_bayes_factors
from ess_core.model.priors.prior import Prior
from ess_core.model.target import Target
from ess_core.sampling.records import RunRecord
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import CROSSOVERS, PRESETS, Settings

SWEEPS, BURN_IN = 20_000, 5_000
RESCORED = 50  # of a run's best models, with tau integrated out

_PAPER = PRESETS["paper"].moves
_GLOBAL = tuple(move for move in _PAPER if move not in ("fast-scan", "gibbs-scan"))
_NO_CROSSOVER = tuple(move for move in _PAPER if move not in CROSSOVERS)
VARIANTS = {
    "all": _PAPER,
    **{local: (local, *_GLOBAL) for local in ("fast-scan", "mc3")},
    **{crossover: (crossover, *_NO_CROSSOVER) for crossover in CROSSOVERS},
}


def compare_moves(folder: Path, tau: str | float, replicates: int) -> dict[str, list[Measures]]:
    """The measures of each replicate, by variant."""
    dataset, reference_prior, reference = real_case(folder, "hopx")
    prior = Prior(tau=tau, size_mean=4, size_variance=2)
    cost = {
        local: _run(dataset, prior, local, 0).replicates[0].tally.evaluations
        for local in ("fast-scan", "mc3")
    }
    stretch = {"mc3": cost["fast-scan"] / cost["mc3"]}  # so that the two evaluate as many models
    records = {
        variant: [
            _run(dataset, prior, variant, seed + 1, stretch.get(variant, 1)) for seed in range(replicates)
        ]
        for variant in VARIANTS
    }
    everything = [record for group in records.values() for record in group]
    best = np.array([_best_score(dataset, prior, record) for record in everything])
    rows = []
    for record, score, mass in zip(everything, best, accumulated_mass(*everything), strict=True):
        replicate = record.replicates[0]
        row = run_measures(record) | {
            "Reached best": float(score > best.max() - TIE),
            "Modal size": float(replicate.size_counts.argmax()),
            "Mean τ": float(np.exp(replicate.draws.log_tau).mean()),
            "Thousand sweeps": record.kept / 1000,
            "Thousand models": replicate.tally.evaluations / 1000,
        }
        if tau == reference_prior.tau:  # where the reference applies, and a model's mass is one number
            row |= {"Mass found": mass.iloc[-1], "Largest error": np.abs(record.inclusion - reference).max()}
        rows.append(row)
    return {variant: rows[i * replicates : (i + 1) * replicates] for i, variant in enumerate(VARIANTS)}


def _run(dataset: Dataset, prior: Prior, variant: str, seed: int, stretch: float = 1) -> RunRecord:
    settings = Settings(
        model="plain", sampler="paper", chains=4, replicates=1, seed=seed, moves=VARIANTS[variant]
    )
    settings = replace(settings, sweeps=round(SWEEPS * stretch), burn_in=round(BURN_IN * stretch))
    return run_to_end(Sampler(dataset, prior, settings))


def _best_score(dataset: Dataset, prior: Prior, record: RunRecord) -> float:
    models = best_models(record, RESCORED)
    log_prior = prior.size_prior(dataset.p).log_model_prior(record.max_size)[[len(model) for model in models]]
    return float(np.max(log_bayes_factors(Target.of(dataset), prior, models, laplace=False) + log_prior))
