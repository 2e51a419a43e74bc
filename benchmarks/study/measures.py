"""What both halves of the study measure, under the names that the tables use."""

import numpy as np

from ess_core.diagnostics.paper_measures import TopFit, acceptance, top_fit
from ess_core.sampling.records import RunRecord
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import CROSSOVERS, MOVES

Measures = dict[str, float]

RATES = {
    "Crossover": CROSSOVERS,
    **{MOVES[name]: (name,) for name in CROSSOVERS},
    "Delayed rejection": ("delayed-rejection",),
    "All-exchange": ("all-exchange",),
    "τ acceptance": ("tau",),
}


def run_to_end(sampler: Sampler) -> RunRecord:
    sampler.advance(sampler.burn_in + (sampler.settings.sweeps or 0))
    return sampler.record()


def run_measures(record: RunRecord) -> Measures:
    """Acceptance rates of the moves that were used, and the fit of the best models."""
    moves = acceptance(record)
    counts = {name: moves[moves.index.isin(family)] for name, family in RATES.items()}
    rates = {
        name: rows["accepted"].sum() / rows["proposed"].sum() for name, rows in counts.items() if len(rows)
    }
    tally = record.replicates[0].tally
    if "mc3" in moves.index:
        rates["MC³, cold chain"] = tally.accepted["mc3"][0] / tally.proposed["mc3"][0]
    return rates | fit_measures("ESS", top_fit(record))


def fit_measures(search: str, fit: TopFit) -> Measures:
    return {f"{search} best R²": fit.best, f"{search} top R²": fit.mean, f"{search} stability": fit.stability}


def best_models(record: RunRecord, count: int) -> list[list[int]]:
    """Of the first replicate, the best first."""
    models = record.replicates[0].models
    return [row[row >= 0].tolist() for row in models.members[np.argsort(-models.log_posterior)[:count]]]
