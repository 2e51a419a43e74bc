"""The list of files, and a box to open one by its path."""

from functools import partial

import panel_material_ui as pmui

from ess_app.text.fragments import heading
from ess_app.text.markup import Html, markup
from ess_app.views.context import Context
from ess_app.views.data.file_row import FileRow
from ess_app.views.parts import Text, card, row, stack
from ess_app.views.widgets import FIELD, button, set_typed, typed_path
from ess_core.data.files import FileReport, InputFile, clutter_among

_WHAT_OPENS = markup(
    "<p>To use your own data, choose or drop the files on the left, all at once:</p>"
    '<ul style="margin: 0; padding-left: 20px">'
    "<li>one table that holds the response and the predictors, or</li>"
    "<li>genotypes and phenotypes in separate files, matched by sample ID,</li>"
    "<li>and, if you have them, covariates and a marker map.</li>"
    "<li>Or a file of summary statistics, with a panel’s genotypes or a matrix of LD.</li></ul>"
    '<p class="hint" style="margin-top: 6px">CSV, TSV or Excel with samples in rows or columns; PLINK; VCF; '
    "HapMap; R/qtl; GEMMA; TASSEL; DArT and more. They may be compressed, or in a folder that you drop.</p>"
)


class FilesCard:
    def __init__(self, context: Context) -> None:
        self._state = context.state
        self.rows: list[FileRow] = []
        self._listed: list[tuple[InputFile, FileReport | None]] = []
        self._title, self._list = Text(), stack(styles={"gap": "10px"})
        self.path = pmui.TextInput(
            label="Path of a file on this computer",
            description="Quicker than an upload for a large file. It is added to the files above.",
            **FIELD,
        )
        self.path.param.watch(lambda _: self._open(), "enter_pressed")
        self.open = button("Open", self._open)
        by_path = row(self.path, self.open, visible=self._state.local_files, margin=(4, 0))
        self.back = button("Back to the loaded data", self._back, align="start")
        self.unfold = button("", self._unfold, align="start")
        self._is_unfolded = False
        self.view = card("", "", stack(self._title, self._list, self.unfold, self.back, by_path))
        context.watch(self._show, "study", "example", "refused")

    def _show(self) -> None:
        state = self._state
        if state.refused:
            self._listed = [(file, None) for file in state.refused]
        else:
            self._listed = [(report.file, report) for report in (state.study.files if state.study else ())]
        clutter = [] if state.refused or state.study is None else clutter_among(state.study.files)
        self._is_unfolded &= bool(clutter)
        folded = [] if self._is_unfolded else clutter
        self.unfold.param.update(label=f"Show {len(folded)} files that are not used", visible=bool(folded))
        expanded = {line.file.name for line in self.rows if line.expanded}
        self.rows = [
            FileRow(file, report, partial(self._swap, place), file.name in expanded)
            for place, (file, report) in enumerate(self._listed)
            if report not in folded
        ]
        for line in self.rows:
            line.remove.visible = len(self._listed) > 1
        self._list.param.update(objects=[line.view for line in self.rows], visible=bool(self.rows))
        self.back.visible = bool(state.refused) and state.study is not None
        self._title.show(self._heading())

    def _heading(self) -> Html:
        state = self._state
        if state.refused:
            return heading(
                "Files that could not be loaded",
                "Add or remove a file, or change its role or how it is read.",
            )
        if self._listed:
            return heading("Files", "If a role or a reading is wrong, change it here.")
        title = "A simulated example" if state.example else "Data without files"
        hint = state.example.description if state.example else "They came from a saved run or a lesson."
        return markup('{}<div style="margin-top: 8px">{}</div>', heading(title, hint), _WHAT_OPENS)

    def _swap(self, place: int, replacements: list[InputFile]) -> None:
        groups = [[file, *(report.companions if report else ())] for file, report in self._listed]
        groups[place] = [*replacements, *groups[place][1:]] if replacements else []
        self._state.change_files([file for group in groups for file in group])

    def _unfold(self) -> None:
        self._is_unfolded = True
        self._show()

    def _back(self) -> None:
        self._state.recut()

    def _open(self) -> None:
        if name := typed_path(self.path):
            self._state.add_files([InputFile(name)])
            self.path.value = ""
            set_typed(self.path, "")
