"""The cards that show how the samples are related. They are worked out off the event loop."""

import panel as pn
from bokeh.models import Plot

from ess_app.plots.structure import components_plot, kinship_plot
from ess_app.report.kinship import kinship_title
from ess_app.views.context import Context
from ess_app.views.parts import card, grid, stack
from ess_core.data.dataset import Dataset
from ess_core.data.kinship.structure import Structure

_Card = tuple[str, str, Plot]  # its title, its hint and its plot


class StructureCards:
    def __init__(self, context: Context) -> None:
        self._context = context
        self.view = stack(visible=False, css_classes=["structure"])
        context.watch(self._follow, "dataset")

    def _follow(self) -> None:
        dataset = self._context.state.dataset
        self._context.in_background(
            lambda: _cards(dataset) if isinstance(dataset, Dataset) else [], self._show, key="structure"
        )

    def _show(self, cards: list[_Card]) -> None:
        shown = [
            card(title, hint, pn.pane.Bokeh(plot, sizing_mode="stretch_width", margin=0))
            for title, hint, plot in cards
        ]
        self.view.param.update(objects=[grid(*shown, min_width=340)] if shown else [], visible=bool(shown))


def _cards(dataset: Dataset) -> list[_Card]:
    if (structure := Structure.of(dataset)) is None:
        return []
    shown = len(structure.samples)
    part = f" These are {shown:,} of the samples, drawn at random." if shown < dataset.n else ""
    return [
        (
            "Principal components",
            f"Relatives lie together. If they share a colour too, the trait runs in families.{part}",
            components_plot(dataset, structure),
        ),
        (
            kinship_title(dataset),
            "Relatives are put side by side, so families show as blocks. 0 is the average pair, and full "
            "siblings are near 0.5.",
            kinship_plot(structure),
        ),
    ]
