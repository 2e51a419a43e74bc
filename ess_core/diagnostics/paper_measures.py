"""The measures by which Bottolo and Richardson (2010) judge a run. Each covers all replicates of a record."""

from dataclasses import astuple, dataclass

import numpy as np
import pandas as pd

from ess_core.kernel.catalogue import STEPS
from ess_core.kernel.moves import tau
from ess_core.sampling.records import RunRecord, VisitedModels
from ess_core.sampling.tuning.ladder import GEOMETRIC_TARGET
from ess_core.support.arrays import Floats, Ints

TARGET_ACCEPTANCE = {"delayed-rejection": GEOMETRIC_TARGET, "tau": tau.TARGET_ACCEPTANCE}
TOP_VISITS = 1_000


@dataclass(frozen=True)
class TopFit:
    """R² over the 1,000 visits with the highest posterior, where a model counts once for each visit."""

    best: float  # of the best model
    mean: float
    stability: float  # the standard deviation: small if the search stays among the best models

    @classmethod
    def of(cls, log_posterior: Floats, r_squared: Floats, visits: Ints) -> "TopFit":
        """Measure it from distinct models. All NaN if there are none."""
        order = np.argsort(-log_posterior, kind="stable")
        counted = np.diff(np.minimum(np.cumsum(visits[order]), TOP_VISITS), prepend=0)
        top = np.repeat(r_squared[order], counted)
        if not len(top):
            return cls(np.nan, np.nan, np.nan)
        return cls(float(top[0]), float(top.mean()), float(top.std()))


def acceptance(record: RunRecord) -> pd.DataFrame:
    """A row for each move that was tried, over all chains: label, proposed, accepted, rate and target.

    The target is NaN for a move that the paper does not tune.
    """
    tallies = [replicate.tally for replicate in record.replicates]
    labels = pd.Series(STEPS)
    table = pd.DataFrame({"label": labels}).rename_axis("move")
    table["proposed"] = [sum(int(np.sum(t.proposed.get(move, 0))) for t in tallies) for move in table.index]
    table["accepted"] = [sum(int(np.sum(t.accepted.get(move, 0))) for t in tallies) for move in table.index]
    table["rate"] = table["accepted"] / table["proposed"]
    table["target"] = pd.Series(TARGET_ACCEPTANCE)
    return table[table["proposed"] > 0]


def swap_frequency(record: RunRecord) -> Floats:
    """Each chain's share in the accepted exchanges, the cold one first. NaN if there were none.

    If only neighbours swapped, and all pairs equally, each end would have half the share of an inner chain.
    """
    pairs = np.sum([replicate.tally.swaps_accepted for replicate in record.replicates], axis=0)
    taken_part = pairs.sum(axis=0) + pairs.sum(axis=1)
    return taken_part / (taken_part.sum() or np.nan)


def overlap_index(record: RunRecord) -> Floats:
    """V(f) (1/t' - 1/t)² for each pair of neighbours, with f the log posterior of the colder one.

    About 1 is right, and much more means a gap in the ladder. NaN until a few sweeps after burn-in.
    """
    indices = []
    for replicate in record.replicates:
        kept = replicate.trace.log_posterior[replicate.trace.sweep > record.burn_in, :-1]
        variance = kept.var(axis=0, ddof=1) if len(kept) > 1 else np.nan
        indices.append(variance * np.diff(1 / replicate.temperatures) ** 2)
    return np.mean(indices, axis=0)


def top_fit(record: RunRecord, sweeps: int | None = None) -> TopFit:
    """Return the mean over replicates, for all the kept sweeps or for the first few.

    If tau varies, a model counts with the best tau at which it was visited.
    """
    fits = []
    for models in (replicate.models for replicate in record.replicates):
        visits = models.visits if sweeps is None else _early_visits(models, record, sweeps)
        fits.append(astuple(TopFit.of(models.log_posterior, models.r_squared, visits)))
    return TopFit(*np.mean(fits, axis=0).tolist())


def _early_visits(models: VisitedModels, record: RunRecord, sweeps: int) -> Ints:
    """Count each model's visits in the first kept sweeps. Its later ones are taken as evenly spread."""
    found = models.first_sweep - record.burn_in
    later = (models.visits - 1) * (sweeps - found) / np.maximum(record.kept - found, 1)
    return np.where(found <= sweeps, 1 + np.round(later).astype(np.int64), 0)


def accumulated_mass(*records: RunRecord) -> list[pd.Series]:
    """Return, for each replicate, the posterior mass of the distinct models that it had found, by sweep.

    Mass is a share of what all the replicates found between them, so the records must be of the same data and
    prior. If tau varies, a model counts with the best tau at which any replicate visited it.
    """
    found = [replicate.models for record in records for replicate in record.as_sampled.replicates]
    keys = [[np.sort(row[row >= 0]).tobytes() for row in models.members] for models in found]
    best: dict[bytes, float] = {}
    for models, its_keys in zip(found, keys, strict=True):
        for key, value in zip(its_keys, models.log_posterior.tolist(), strict=True):
            best[key] = max(value, best.get(key, -np.inf))
    log_total = np.logaddexp.reduce(list(best.values()), initial=-np.inf)
    return [
        pd.Series(
            np.exp([best[key] - log_total for key in its_keys]), pd.Index(models.first_sweep, name="sweep")
        )
        .sort_index()
        .cumsum()
        for models, its_keys in zip(found, keys, strict=True)
    ]
