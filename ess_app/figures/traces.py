"""The plots of the Run tab: the inclusion probabilities, and every chain's path through the search."""

from string import ascii_lowercase
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ess_app.figures import genome, paper
from ess_app.plots.live_trace import START_SHARE, chain_name
from ess_app.plots.predictor_axis import PredictorAxis
from ess_app.plots.results.genome_labels import signal_bars
from ess_app.plots.style import GREY, chain_colours
from ess_core.results.loci import cautions_by_lead
from ess_core.results.result import Result, posterior_of
from ess_core.sampling.records import Trace
from ess_core.support.arrays import Floats
from ess_core.support.wording import shorten

_MOST_POINTS = 400  # of a line
_MOST_CHAINS_NAMED = 5
_BURN_IN = (GREY, 0.16)


class _Quantity(NamedTuple):
    """A row for each sweep and a column for each chain. `low` and `high` span the sweeps between the rows."""

    label: str
    values: Floats
    low: Floats
    high: Floats
    is_whole: bool = False


def _quantities(result: Result, trace: Trace) -> list[_Quantity]:
    quantities = [
        _Quantity("Log posterior", trace.log_posterior, trace.log_posterior_low, trace.log_posterior_high),
        _Quantity("Model size", trace.size, trace.size_low, trace.size_high, is_whole=True),
    ]
    if not result.prior.tau_prior(result.dataset.n).is_fixed:
        steps = trace.tau_proposal_sd[:, : 1 if result.settings.scheme.shared_tau else None]
        quantities.append(_Quantity("Proposal SD, log τ", steps, steps, steps))
    if result.background_share is not None:
        shares = trace.background_share
        quantities.append(_Quantity("Background share, h", shares, shares, shares))
    return quantities


def draw(width_mm: float, result: Result) -> Figure:
    trace, narrow = result.record.replicates[0].trace, paper.is_narrow(width_mm)
    quantities, axis = _quantities(result, trace), PredictorAxis.of(result.dataset)
    cautions = cautions_by_lead(result)
    bars = signal_bars(posterior_of(result), axis, cautions)
    notes = paper.footnotes(result, genome.doubts(bars, cautions))
    figure = paper.new_page(width_mm, 66 + 28 * len(quantities) if narrow else 104, notes)
    names = [quantity.label for quantity in quantities]
    layout: Any = (
        [["inclusion"], *([name] for name in names)] if narrow else [["inclusion"] * len(names), names]
    )
    panels = figure.subplot_mosaic(layout, height_ratios=[1.7, *[1] * len(names)] if narrow else [1, 1])
    upper = panels["inclusion"]
    upper.set_title(paper.plain(shorten(result.dataset.title, 50)), fontweight="bold")
    key = genome.draw_inclusion(upper, posterior_of(result), axis, bars)
    genome.put_axis(upper, axis, narrow)
    for quantity in quantities:
        _draw_trace(panels[quantity.label], quantity, trace, result.record.burn_in)
    if narrow:  # The traces then lie one above another, and the lowest one's label serves for all.
        for name in names[:-1]:
            panels[name].set_xlabel("")
    for name, axes in zip(ascii_lowercase, panels.values(), strict=False):
        paper.letter(axes, name)
    key |= _chains_key(trace.size.shape[1]) | {"Burn-in": Patch(color=_BURN_IN, linewidth=0)}
    paper.add_key(figure, key, 3 if narrow else len(key) if len(key) <= 7 else 5)
    figure.align_ylabels()
    paper.settle(figure)
    genome.name_chromosomes(upper, axis)
    genome.label_signals(upper, axis, bars)
    return figure


def _draw_trace(axes: Axes, quantity: _Quantity, trace: Trace, burn_in: int) -> None:
    """A pale band spans the values that thinning leaves out of each line, so that no spike is lost."""
    starts = np.arange(0, len(trace.sweep), -(-len(trace.sweep) // _MOST_POINTS))
    ends = np.append(starts[1:], len(trace.sweep)) - 1
    low, high = np.minimum.reduceat(quantity.low, starts), np.maximum.reduceat(quantity.high, starts)
    sweeps = trace.sweep[ends]
    for rung, colour in reversed(list(enumerate(chain_colours(quantity.values.shape[1])))):
        axes.fill_between(sweeps, low[:, rung], high[:, rung], color=colour, alpha=0.15, linewidth=0)
        axes.plot(sweeps, quantity.values[ends, rung], color=colour, linewidth=0.35 if rung else 0.6)
    axes.axvspan(0, burn_in, color=_BURN_IN, linewidth=0, zorder=0)
    bulk = np.concatenate([part[int(START_SHARE * len(part)) :] for part in (low, high)])
    bulk = bulk[np.isfinite(bulk)]
    if len(bulk):
        margin = 0.06 * np.ptp(bulk) or 0.5
        axes.set_ylim(bulk.min() - margin, bulk.max() + margin)
    axes.set(xlim=(0, sweeps[-1]), xlabel="Sweep", ylabel=quantity.label)
    paper.plain_numbers(axes.xaxis, 4, whole=True)
    paper.plain_numbers(axes.yaxis, 5, whole=quantity.is_whole)


def _chains_key(chains: int) -> dict[str, Artist]:
    """Make the key to the chains: of many, only the coldest and the hottest."""
    named = range(chains) if chains <= _MOST_CHAINS_NAMED else (0, chains - 1)
    colours = chain_colours(chains)
    return {
        chain_name(rung) + (" (hottest)" if 0 < rung == chains - 1 else ""): Line2D(
            [], [], color=colours[rung], linewidth=1
        )
        for rung in named
    }
