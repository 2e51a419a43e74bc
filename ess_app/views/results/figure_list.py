"""The card of the Export section that offers every figure, and the table of genes."""

import panel as pn

from ess_app.figures.catalogue import all_figures
from ess_app.session.gene_state import GenesOnMap
from ess_app.text.file_names import GENES_FILE, for_trait
from ess_app.text.fragments import heading, hint, notice
from ess_app.views.context import Context
from ess_app.views.download import DownloadButton
from ess_app.views.parts import row, stack
from ess_app.views.results.cards import box, text
from ess_app.views.results.figure_buttons import FigureButtons, width_choice
from ess_core.results.gene_table import gene_table
from ess_core.results.result import Result
from ess_core.support.spreadsheet import to_csv

_MOST_REGIONS = 5
_HINT = (
    "At the width of one column or two. The SVG and PDF keep their text editable, and the PNG has 300 dpi. "
    "For any other region, open it under Signals."
)


class FigureList:
    def __init__(self, context: Context, result: Result) -> None:
        self._context, self._result = context, result
        self._width, self._figures = width_choice(context), stack(styles={"gap": "0"})
        self.view = box(text(heading("Figures for a paper", _HINT)), self._width, self._figures)
        self.gene_download = stack(visible=False)

    def show_genes(self, genes: GenesOnMap) -> None:
        drawings = all_figures(self._result, genes.placed, _MOST_REGIONS)
        self._figures[:] = [
            FigureButtons(self._context, each.title, self._width).offer(each).view for each in drawings
        ]
        parts = self._gene_download(genes)
        self.gene_download.param.update(objects=parts, visible=bool(parts))

    def _gene_download(self, genes: GenesOnMap) -> list[pn.viewable.Viewable]:
        result, placed, problem = self._result, genes.placed, text()
        if placed is None:
            return []
        download = DownloadButton(
            self._context,
            lambda: to_csv(gene_table(result, placed)),
            lambda message: problem.show(notice(message, "error")),
            filename=for_trait(result.dataset.title, GENES_FILE),
            label=GENES_FILE,
            width=150,
        )
        return [row(download, text(hint("The genes in or near each signal"), align="center")), problem]
