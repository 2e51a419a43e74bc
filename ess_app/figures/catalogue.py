"""Which figures a result has. Nothing heavy loads until one is drawn."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from ess_app.figures.formats import DEFAULT_WIDTH, WIDTHS_MM, Format, Width
from ess_app.text.file_names import in_file_name

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ess_core.annotation.placing import PlacedGenes
    from ess_core.results.loci import Locus
    from ess_core.results.result import Result
    from ess_core.scan.results import ScanResults

MOST_REGIONS = 20


@dataclass(frozen=True)
class Drawing:
    """A figure that can be drawn.

    Attributes:
        subject: What it is of, for the name of a download.
        name: Of its file, without the suffix.
        module: The one in this package whose `draw(width_mm, *arguments())` makes it.
    """

    subject: str
    name: str
    title: str
    module: str
    arguments: Callable[[], tuple[object, ...]]

    def content(self, kind: Format, width: Width = DEFAULT_WIDTH) -> bytes:
        """The figure as a file."""
        from ess_app.figures.paper import printed

        return printed(self._drawer(width), kind)

    def figure(self, width: Width = DEFAULT_WIDTH) -> Figure:
        """The figure itself, for a user to show, change and save."""
        from ess_app.figures.paper import drawn

        return drawn(self._drawer(width))

    def _drawer(self, width: Width) -> Callable[[], Figure]:
        draw, arguments = import_module(f"{__package__}.{self.module}").draw, self.arguments()
        return lambda: draw(WIDTHS_MM[width], *arguments)


def genome_figure(result: Result) -> Drawing:
    return Drawing(result.dataset.title, "genome", "Genome", "genome", lambda: (result,))


def effects_figure(result: Result, response: int = 0) -> Drawing:
    suffix = f"_{in_file_name(result.dataset.response_names[response])}" if result.dataset.q > 1 else ""
    return Drawing(result.dataset.title, f"effects{suffix}", "Effects", "effects", lambda: (result, response))


def forest_figure(result: Result) -> Drawing:
    """Return the figure of each signal's effects, for a joint run that has a signal."""
    return Drawing(result.dataset.title, "effects", "Effects", "forest", lambda: (result,))


def usual_effects_figure(result: Result) -> Drawing:
    """The signals' effects on every response of a joint run, or else the likeliest predictors' effects."""
    from ess_core.results.result import posterior_of

    is_forest = result.dataset.q > 1 and posterior_of(result).signals
    return forest_figure(result) if is_forest else effects_figure(result)


def scan_figure(scan: ScanResults) -> Drawing:
    return Drawing("scan", "scan", "Scan", "scan", lambda: (scan,))


def traces_figure(result: Result) -> Drawing:
    return Drawing(result.dataset.title, "traces", "Traces", "traces", lambda: (result,))


def region_figure(locus: Locus, window: Callable[[], tuple[float, float] | None] = lambda: None) -> Drawing:
    """Return the figure of a region.

    `window()` gives the two ends in the unit that is shown, where the user may have moved them.
    """
    number = 0 if locus.own is None else locus.own.number
    name = number or in_file_name(locus.result.dataset.predictors.names[locus.lead])
    title = f"Signal {number}" if number else "Region"
    return Drawing(locus.result.dataset.title, f"region_{name}", title, "region", lambda: (locus, window()))


def all_figures(result: Result, genes: PlacedGenes | None, most_regions: int = MOST_REGIONS) -> list[Drawing]:
    from ess_core.results.loci import Locus
    from ess_core.results.result import posterior_of

    signals = posterior_of(result).signals[:most_regions]
    regions = [region_figure(Locus(result, signal.lead, genes)) for signal in signals]
    return [genome_figure(result), *regions, usual_effects_figure(result), traces_figure(result)]
