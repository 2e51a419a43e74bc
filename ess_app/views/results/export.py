"""Downloads, saving to a folder, and how to reproduce the run."""

from functools import partial
from pathlib import Path
from typing import Any

import panel_material_ui as pmui

from ess_app.report import account, needs, report_html
from ess_app.report.files import SAMPLES_IN, content, download_name, table_names
from ess_app.session.gene_state import GenesOnMap
from ess_app.text.file_names import GENES_FILE, REPORT, SAVED_RUN
from ess_app.text.fragments import heading, hint, notice
from ess_app.text.markup import Html, join, markup
from ess_app.views.context import Context
from ess_app.views.download import DownloadButton
from ess_app.views.parts import grid, row, stack, wrapping_row
from ess_app.views.results.cards import box, card, text
from ess_app.views.results.figure_list import FigureList
from ess_app.views.widgets import FIELD, button, typed_path
from ess_core.annotation.placing import PlacedGenes
from ess_core.results.data_files import DATA_FILE, MAP_FILE
from ess_core.results.gene_table import gene_table
from ess_core.results.result import Result
from ess_core.results.run_file.saving import write_run
from ess_core.support.errors import InputError
from ess_core.support.limits import size_in_words
from ess_core.support.output.folder import OutputFolder
from ess_core.support.spreadsheet import to_csv

MAX_DOWNLOAD_BYTES = 200 * 10**6  # a download passes through the page in one piece
_HINT = (
    "The report is one file that opens in any browser, offline. The saved run reopens here, with its data, "
    "and can be run for longer."
)
_PRIVACY = (
    f"Before you pass them on: the saved run holds {SAMPLES_IN[SAVED_RUN]}, and your files’ paths. "
    "The report holds no sample’s data unless you tick the box. Other tables and figures name a sample only "
    "in a caution that a signal rests on it."
)
_CONTENTS = {
    "inclusion.csv": "Every predictor’s probability",
    "signals.csv": "A row for each signal",
    "weak_signals.csv": "A row for each weaker signal",
    "credible_sets.csv": "The members of each signal",
    "effects.csv": "Effect sizes, with intervals",
    "models.csv": "The best models",
    "model_size.csv": "How many effects there are",
    "fitted.csv": "Each sample’s fitted value",
    "group_means.csv": "The response’s mean in each group of a signal",
    "variants.csv": "What became of each variant",
    "summary.json": "Settings and checks, for a script",
    DATA_FILE: "The data, as analysed",
    MAP_FILE: "The markers’ positions",
}


class Export:
    def __init__(self, result: Result) -> None:
        self._result, self._genes = result, GenesOnMap()
        self._methods, self._facts = account.methods(result), (account.data(result), account.settings(result))
        self._table = account.for_manuscript(result)

    def view(self, context: Context) -> object:
        self._context, self._message = context, text()
        self.with_samples = pmui.Checkbox(
            label="Put samples’ IDs and values, and full paths, in the report", size="small", margin=0
        )
        main = [
            self._download(REPORT, "Report", "contained"),
            self._download(SAVED_RUN, "Saved run", "outlined"),
        ]
        tables = [
            row(
                self._download(name, name, "text", width=150),
                text(hint(_about(name)), align="center"),
            )
            for name in table_names(self._result)
        ]
        self._again = stack(card(account.again(self._result)))
        self._figures = FigureList(context, self._result)
        listing = stack(*tables, self._figures.gene_download, styles={"gap": "0"})
        rows = [wrapping_row(*main), self.with_samples, listing, text(hint(_PRIVACY))]
        if context.state.local_files:
            self.folder = pmui.TextInput(label="Or save them all to a new folder", **FIELD)
            rows.append(row(self.folder, button("Save there", self._save), margin=(6, 0, 4, 0)))
        downloads = box(text(heading("Download", _HINT)), *rows, self._message)
        return stack(
            grid(downloads, self._figures.view),
            *map(card, self._table),
            card(self._methods),
            self._again,
            grid(*map(card, self._facts)),
        )

    def show_genes(self, genes: GenesOnMap, *, are_new: bool) -> None:
        self._genes = genes
        self._figures.show_genes(genes)
        self._again[:] = [card(account.again(self._result, genes.placed))]

    def _download(self, name: str, label: str, variant: str, **params: Any) -> DownloadButton:
        def make() -> bytes:
            return for_download(self._result, name, self._genes.placed, self.with_samples.value)

        return DownloadButton(
            self._context,
            make,
            self._complain,
            filename=download_name(self._result, name),
            label=label,
            variant=variant,
            **params,
        )

    def _complain(self, problem: str) -> None:
        self._message.show(notice(problem, "error"))

    def _save(self) -> None:
        typed, with_samples = typed_path(self.folder), self.with_samples.value
        self._message.show(notice("Saving…"))
        self._context.in_background(
            lambda: save_all(self._result, typed, self._genes.placed, with_samples),
            lambda folder: self._message.show(notice(f"Saved in {folder}.", "success")),
            self._complain,
        )


def _about(name: str) -> Html:
    """Say what a table is, and what it holds of single samples."""
    about = [_CONTENTS[name]] if name in _CONTENTS else []
    return join([*about, markup("<b>Holds {}</b>", SAMPLES_IN[name])] if name in SAMPLES_IN else about, ". ")


def save_all(
    result: Result, typed: str, genes: PlacedGenes | None = None, with_samples: bool = False
) -> Path:
    if not typed:
        raise InputError("Type the path of a folder first.")
    folder, names = Path(typed).expanduser().absolute(), (REPORT, *table_names(result))
    with OutputFolder.open(folder) as output:
        for name in output.files():
            raise InputError(f"{folder} already holds a {name}, so nothing was saved. Choose another folder.")
        files = {} if genes is None else {GENES_FILE: to_csv(gene_table(result, genes))}
        files |= {name: _content(result, name, genes, with_samples) for name in names}
        output.replace({SAVED_RUN: partial(write_run, result), **files})
    return folder


def _content(result: Result, name: str, genes: PlacedGenes | None, with_samples: bool) -> bytes:
    return report_html(result, genes, with_samples=with_samples) if name == REPORT else content(result, name)


def for_download(
    result: Result, name: str, genes: PlacedGenes | None = None, with_samples: bool = False
) -> bytes:
    data = result.dataset
    size = 4 * data.n * data.p if needs.samples(data) else 8 * data.p**2  # of X, or else of its correlations
    if name in (SAVED_RUN, DATA_FILE) and size > MAX_DOWNLOAD_BYTES:
        raise InputError(
            f"{name} would hold {size_in_words(size)} of data, and a download can be up to "
            f"{size_in_words(MAX_DOWNLOAD_BYTES)}. Save it to a folder, or use the command."
        )
    return _content(result, name, genes, with_samples)
