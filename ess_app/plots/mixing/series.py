"""What a record's curves are: pure functions, from the record to lines of bounded length."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ess_app.plots.live_trace import chain_name
from ess_app.plots.mixing.curves import Curve
from ess_app.plots.style import category_colour, chain_colours
from ess_core.diagnostics.convergence import FEWEST_DRAWS, QUANTITIES, autocorrelation, monitored_draws
from ess_core.diagnostics.paper_measures import accumulated_mass
from ess_core.sampling.records import ReplicateRecord, RunRecord, Trace

_MAX_POINTS = 200
_MAX_REPLICATES = 6
_FADED = 0.05  # an autocorrelation below this has died away
_BINS = 160


def ladder_curves(replicate: ReplicateRecord, burn_in: int) -> list[Curve]:
    """Each chain's temperature through burn-in, and a little beyond."""
    ladders, done = replicate.ladders, int(replicate.trace.sweep[-1])
    sweeps = np.linspace(0, min(burn_in, done), len(ladders) + 1)[1:]
    if done > burn_in:
        sweeps = np.append(sweeps, [burn_in, min(done, 1.2 * burn_in or done)])
        ladders = np.vstack([ladders, replicate.temperatures, replicate.temperatures])
    known = ~np.isnan(ladders[:, 0])
    return [
        Curve(chain_name(rung), sweeps[known], ladders[known, rung], colour)
        for rung, colour in enumerate(chain_colours(ladders.shape[1]))
    ]


def density_curves(trace: Trace, burn_in: int) -> list[Curve]:
    """Each chain's smoothed histogram of log posterior, scaled to the same height.

    After burn-in if there are such sweeps, and otherwise over the later half of those so far.
    """
    kept = trace.log_posterior[trace.sweep > burn_in]
    values = kept if len(kept) >= FEWEST_DRAWS else trace.log_posterior[len(trace.sweep) // 2 :]
    narrowest = max(np.ptp(values) / 400, 0.1)
    curves = []
    for rung, colour in enumerate(chain_colours(values.shape[1])):
        own = values[:, rung]
        # From the spacing of the deciles, which a second hump does not inflate as it would the variance.
        spacing = np.median(np.diff(np.quantile(own, np.linspace(0, 1, 11))))
        width = max(0.8 * spacing, np.ptp(own) / _BINS, narrowest)
        counts, edges = np.histogram(own, _BINS, (own.min() - 3 * width, own.max() + 3 * width))
        x = (edges[1:] + edges[:-1]) / 2
        density = np.exp(-0.5 * ((x[:, None] - x) / width) ** 2) @ counts
        curves.append(Curve(chain_name(rung), x, density / density.max(), colour))
    return curves


def autocorrelation_curves(record: RunRecord) -> list[Curve]:
    """Return each varying quantity's autocorrelation, to twice the lag at which the slowest has faded."""
    found = {
        name: autocorrelation(draws)
        for name, draws in monitored_draws(record).items()
        if draws.shape[1] >= FEWEST_DRAWS and np.ptp(draws) > 0
    }
    if not found:
        return []
    slowest = np.max(list(found.values()), axis=0)
    faded = int(np.append(slowest < _FADED, True).argmax())
    lags = _spread(max(2 * faded, 20), len(slowest) // 2)
    return [
        Curve(label, lags * record.replicates[0].draws.stride, found[name][lags], category_colour(index))
        for index, (name, label) in enumerate(QUANTITIES.items())
        if name in found
    ]


def running_curves(record: RunRecord, predictor: int) -> list[Curve]:
    """Each replicate's estimate of one inclusion probability, as it stood after each batch."""
    curves = []
    for index, replicate in enumerate(record.replicates[:_MAX_REPLICATES]):
        batches = np.arange(1, len(replicate.batch_inclusion) + 1)
        estimate = replicate.batch_inclusion[:, predictor].cumsum() / batches
        curves.append(_of_replicate(index, batches * replicate.batch_length, estimate))
    return curves if len(curves[0].x) > 1 else []


def share_curves(record: RunRecord) -> list[Curve]:
    """Each replicate's draws of h, by sweep after burn-in."""
    curves = []
    for index, replicate in enumerate(record.replicates[:_MAX_REPLICATES]):
        shares = replicate.draws.background_share
        rows = _spread(len(shares), len(shares))
        curves.append(_of_replicate(index, (rows + 1) * replicate.draws.stride, shares[rows]))
    return curves


def mass_curves(record: RunRecord) -> list[Curve]:
    """The accumulated posterior mass of each replicate, by sweep after burn-in."""
    sweeps = np.unique(np.linspace(0, record.kept, _MAX_POINTS).round())
    return [
        _of_replicate(index, sweeps, _mass_by(mass, sweeps + record.burn_in))
        for index, mass in enumerate(accumulated_mass(record)[:_MAX_REPLICATES])
    ]


def paired_mass_curves(
    labels: Sequence[str], colours: Sequence[str], records: Sequence[RunRecord], length: int
) -> list[Curve]:
    """Each run's accumulated mass through its first `length` kept sweeps, as a mean over its replicates."""
    sweeps, masses = np.unique(np.linspace(0, length, _MAX_POINTS).round()), iter(accumulated_mass(*records))
    means = [
        np.mean([_mass_by(next(masses), sweeps + record.burn_in) for _ in record.replicates], axis=0)
        for record in records
    ]
    return [Curve(label, sweeps, y, colour) for label, y, colour in zip(labels, means, colours, strict=True)]


def size_curve(label: str, model_size: pd.Series, colour: str) -> Curve:
    """The outline of a histogram."""
    visited = np.flatnonzero(model_size.to_numpy())
    sizes = np.arange(visited[0], visited[-1] + 1)
    return Curve(
        label, (sizes[:, None] + [-0.5, 0.5]).ravel(), model_size.to_numpy()[sizes].repeat(2), colour
    )


def _mass_by(mass: pd.Series, sweeps: np.ndarray) -> np.ndarray:
    return np.append(0, mass)[np.searchsorted(mass.index, sweeps, side="right")]


def _of_replicate(index: int, x: np.ndarray, y: np.ndarray) -> Curve:
    return Curve(f"Replicate {index + 1}", x, y, category_colour(index))


def _spread(wanted: int, available: int) -> np.ndarray:
    """Evenly spaced indices among the first `wanted`."""
    count = min(wanted, available)
    return np.unique(np.linspace(0, count - 1, min(count, _MAX_POINTS)).round().astype(int))
