"""The part of a browser's state that holds its genes.

They are kept apart from the data, so that adding them after a run leaves that run the current one.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import param

from ess_app.session.background import Task, explain
from ess_app.session.watched import watched
from ess_core.data.files import InputFile
from ess_core.support.errors import InputError

if TYPE_CHECKING:
    from ess_core.annotation.genes import Annotation
    from ess_core.annotation.placing import PlacedGenes
    from ess_core.data.base import Data


class GenesOnMap(NamedTuple):
    """The genes on one data set's map, or else why there are none. Without an annotation it has neither."""

    placed: PlacedGenes | None = None
    problem: str = ""

    @classmethod
    def of(cls, annotation: Annotation | None, dataset: Data | None) -> GenesOnMap:
        from ess_core.annotation.placing import place_genes

        if annotation is None or dataset is None:
            return cls()
        if dataset.truth:
            return cls(None, f"These data are simulated, so the genes of {annotation.source} are not shown.")
        try:
            placed = place_genes(annotation, dataset.marker_map)
        except InputError as error:
            return cls(None, str(error))
        annotation.find([])  # This builds its index of names, which would otherwise slow the first click.
        return cls(placed)


class GeneState(param.Parameterized):
    annotation: Annotation | None = watched(doc="The genes that the user has loaded.")
    genes_loading: tuple[float, str] | None = watched(doc="While they load: the share done, and of what.")
    genes_error: str = watched("", doc="Why the last annotation could not be read.")

    _reading_genes: Task[Annotation] | None = None
    _genes_progress = (0.0, "")

    def take_genes(self, files: Sequence[InputFile]) -> list[InputFile]:
        """Start to read any annotation among these files, and return the others."""
        from ess_core.annotation.reading import is_annotation

        annotations = list(filter(is_annotation, files))
        if len(annotations) > 1:
            self.genes_error = "Several of these files list genes. Add just one of them."
        elif annotations:
            self._read_genes(annotations[0])
        return [file for file in files if file not in annotations]

    def forget_genes(self) -> None:
        self._reading_genes = None
        self.param.update(annotation=None, genes_loading=None, genes_error="")

    def poll(self) -> None:
        """Catch up with the thread that reads the genes."""
        task = self._reading_genes
        if task is None:
            return
        if not task.future.done():
            self.genes_loading = self._genes_progress
            return
        self._reading_genes, error = None, task.future.exception()
        if error is None:
            self.param.update(annotation=task.future.result(), genes_loading=None)
        else:
            self.param.update(genes_error=explain(error), genes_loading=None)

    def _read_genes(self, file: InputFile) -> None:
        from ess_core.annotation.reading import read_annotation

        def report(share: float, message: str) -> None:
            if self._reading_genes is not task:
                raise InputError("Other genes have taken the place of these.")
            self._genes_progress = (share, message)

        task = self._reading_genes = Task(lambda: read_annotation(file, report))
        self._genes_progress = (0.0, f"Reading {file.label}")
        self.param.update(genes_loading=self._genes_progress, genes_error="")
        task.start()
