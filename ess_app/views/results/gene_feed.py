"""Lays the browser's genes on the map of the result in view, and hands them to its sections."""

from typing import Protocol, runtime_checkable

from ess_app.session.gene_state import GenesOnMap
from ess_app.views.context import Context
from ess_core.results.result import Result


@runtime_checkable
class ShowsGenes(Protocol):
    def show_genes(self, genes: GenesOnMap, *, are_new: bool) -> None:
        """Show these genes. They `are_new` if the user added them while this result was in view."""


class GeneFeed:
    def __init__(self, context: Context) -> None:
        self._context, self._state = context, context.state
        self._result: Result | None = None
        self._genes, self._sections = GenesOnMap(), list[ShowsGenes]()
        context.watch(self._place, "result", "annotation")

    def add(self, section: object) -> None:
        """Hand the genes to a section of the result in view, until the result changes."""
        if isinstance(section, ShowsGenes):
            self._sections.append(section)
            section.show_genes(self._genes, are_new=False)

    def _place(self) -> None:
        result, annotation = self._state.result, self._state.annotation
        are_new, self._result = result is self._result, result
        if not are_new:
            self._genes, self._sections = GenesOnMap(), []

        def hand_over(genes: GenesOnMap) -> None:
            if genes != self._genes and result is self._result:
                self._genes = genes
                for section in self._sections:
                    section.show_genes(genes, are_new=are_new)

        if result is not None:
            self._context.in_background(
                lambda: GenesOnMap.of(annotation, result.dataset), hand_over, key="genes"
            )
