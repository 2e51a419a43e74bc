"""A line that says which genes are loaded and whether they fit the map. Without any it takes no room."""

from ess_app.session.gene_state import GenesOnMap
from ess_app.text.fragments import hint, notice, under_way
from ess_app.text.markup import join, short_label
from ess_app.views.context import Context
from ess_app.views.parts import Text, row, stack
from ess_app.views.widgets import button
from ess_core.support.wording import count


class GenesLine:
    def __init__(self, context: Context) -> None:
        self._context, self._state = context, context.state
        self._loaded, self._doubts = Text(align="center"), Text()
        small = {"fontSize": 12.5, "padding": "0 4px", "minWidth": 0}
        self.remove = button("Remove", self._state.forget_genes, variant="text", sx=small)
        self.view = stack(
            row(self._loaded, self.remove), self._doubts, styles={"gap": "4px"}, css_classes=["genes"]
        )
        context.watch(self._show, "annotation", "genes_loading", "genes_error", "example", "dataset")

    def _show(self) -> None:
        state = self._state
        annotation, dataset, error = state.annotation, state.dataset, notice(state.genes_error, "error")
        if state.example is not None and state.own is not None:  # They go with the user's own data.
            annotation = None
        self.view.visible = bool(annotation or state.genes_loading or error)
        self._doubts.show(error)
        if state.genes_loading is not None:
            self._loaded.show(under_way(*state.genes_loading))
        elif annotation is None:
            self._loaded.show(hint("No genes are loaded."))
        else:
            self._loaded.show(
                hint(f"{count(len(annotation.genes), 'gene')} from {short_label(annotation.source)}.")
            )

        def judge(genes: GenesOnMap) -> None:
            doubts = (genes.problem,) if genes.placed is None else genes.placed.warnings
            if (annotation, dataset) == (state.annotation, state.dataset) and state.genes_loading is None:
                self._doubts.show(join([error, *(notice(doubt, "warning") for doubt in doubts)]))

        if annotation is not None and state.genes_loading is None:
            self._context.in_background(lambda: GenesOnMap.of(annotation, dataset), judge, key="genes")
