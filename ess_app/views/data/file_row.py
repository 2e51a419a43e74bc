"""One file: what was made of it, its role, and the overrides of how it is read."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import panel_material_ui as pmui

from ess_app.text.fragments import hint, notice
from ess_app.text.markup import Html, join, markup
from ess_app.views.parts import Text, grid, row, stack
from ess_app.views.widgets import FIELD, button
from ess_core.data.files import FORMAT_NAMES, OVERRIDES, FileReport, InputFile
from ess_core.data.lost_files import is_stand_in
from ess_core.support.errors import InputError
from ess_core.support.wording import count, some

DETECT = "Detect"
ROLES = {
    "Predictors": "predictors",
    "Phenotypes": "phenotypes",
    "Covariates": "covariates",
    "Marker map": "map",
    "Kinship": "kinship",
    "Prior weights": "weights",
    "Statistics": "statistics",
    "LD": "ld",
    "Not used": "ignored",
}
_LISTS: dict[str, tuple[str, dict[str, str]]] = {
    "format": ("Format", {label: key for key, label in FORMAT_NAMES.items()}),
    "orientation": ("Samples are in", {"Rows": "rows", "Columns": "columns"}),
    "ids": ("Match IDs", {"Exactly": "exact", "If alike": "alike"}),
    "decimal": ("Decimal mark", {"Point": "point", "Comma": "comma"}),
}
_BOXES = {
    "id_column": ("ID column", "a name, or none"),
    "missing": ("Also missing", "such as -1,-3"),
    "genotype_codes": ("Genotype codes", "such as A,H,B"),
    "encoding": ("Encoding", "such as cp1250"),
}

# Given the files that are to stand in this one's place.
Replace = Callable[[list[InputFile]], object]


class FileRow:
    """The row of one file. `report` is None if it could not be loaded."""

    def __init__(self, file: InputFile, report: FileReport | None, swap: Replace, expanded: bool) -> None:
        self.file, self._report, self._swap = file, report, swap
        roles = ROLES if report else {DETECT: DETECT, **ROLES}
        role = report.role if report else file.role or DETECT
        self.role = pmui.Select(label="Role", options=roles, value=role, size="small", width=135, margin=0)
        self.role.param.watch(partial(self._override, "role"), "value")
        self.toggle = _icon("tune", "Change how this file is read", self._toggle, "file-options")
        self.toggle.visible = not is_stand_in(file)  # Only its numbers are left, so it cannot be read anew.
        self.remove = _icon("close", "Remove this file", lambda: swap([]), "file-remove")
        self.overrides: dict[str, Any] = {}
        self._more, self._problem = stack(visible=False), Text()
        description = Text(_description(file, report), styles={"min-width": "0"})
        top = row(description, self.role, self.toggle, self.remove, gap=6)
        notes = Text(join(hint(note) for note in (report.notes if report else ())))
        styles = {"gap": "4px", "padding": "10px 0 0", "border-top": "1px solid var(--mui-palette-divider)"}
        self.view = stack(top, notes, self._more, self._problem, styles=styles, css_classes=["file-row"])
        if expanded:
            self._toggle()

    @property
    def expanded(self) -> bool:
        return bool(self._more.visible)

    def _toggle(self) -> None:
        if not self.overrides:  # built on request, as each control takes the browser a while to draw
            self._more.objects = [grid(*self._controls(), min_width=125, margin=(8, 0, 0, 0))]
        self._more.visible = not self._more.visible

    def _controls(self) -> list[Any]:
        sheets = self._report.sheets if self._report else ()
        lists = _LISTS | ({"sheet": ("Sheet", {sheet: sheet for sheet in sheets})} if sheets else {})
        widget: pmui.Select | pmui.TextInput
        for setting in OVERRIDES:
            value = getattr(self.file, setting)
            if setting in lists:
                label, options = lists[setting]
                widget = pmui.Select(
                    label=label, options={DETECT: DETECT, **options}, value=value or DETECT, **FIELD
                )
            elif setting in _BOXES:
                label, example = _BOXES[setting]
                widget = pmui.TextInput(label=label, placeholder=example, value=value or "", **FIELD)
            else:
                continue
            widget.param.watch(partial(self._override, setting), "value")
            self.overrides[setting] = widget
        if not sheets:
            return list(self.overrides.values())
        self.another_sheet = button("Add a sheet", self._add_sheet, **FIELD)
        return [*self.overrides.values(), self.another_sheet]

    def _override(self, setting: str, event: Any) -> None:
        change: dict[str, Any] = {setting: None if event.new in (DETECT, "") else event.new}
        try:
            self._swap([replace(self.file, **change)])
        except InputError as error:
            self._problem.show(notice(error, "error"))

    def _add_sheet(self) -> None:
        """The same workbook again, at the next sheet, for one that has predictors and phenotypes apart."""
        assert self._report is not None and self._report.sheet is not None
        sheets, sheet = self._report.sheets, self._report.sheet
        following = sheets[(sheets.index(sheet) + 1) % len(sheets)]
        self._swap([replace(self.file, sheet=sheet), replace(self.file, sheet=following, role=None)])


def _description(file: InputFile, report: FileReport | None) -> Html:
    facts = []
    if report is not None and report.role == "kinship":
        facts.append(f"Kinship of {count(report.samples, 'sample')}")
        facts += [f"with {part.label}" for part in report.companions[:1]]
    elif report is not None and report.role == "statistics":
        facts.append("Summary statistics")
    elif report is not None and report.role == "ld" and report.format is None:
        facts.append(f"Correlations of {count(report.variables, 'variant')}")
    elif report is not None and report.format is not None:
        facts.append(FORMAT_NAMES[report.format] + (f", sheet {report.sheet}" if report.sheet else ""))
        if report.role == "map":
            facts.append(count(report.variables, "marker"))
        elif report.role == "weights":
            facts.append(count(report.variables, "weight"))
        else:
            facts.append(f"{count(report.samples, 'sample')} × {count(report.variables, 'variable')}")
        if report.id_column:
            facts.append(f"IDs in “{report.id_column}”")
        if report.companions:
            facts.append(f"with {some([part.label for part in report.companions], 2)}")
    return markup('<b title="{}">{}</b><p class="hint">{}</p>', file.name, file.label, " · ".join(facts))


def _icon(icon: str, description: str, act: Callable[[], object], name: str) -> pmui.IconButton:
    return pmui.IconButton(
        icon=icon,
        description=description,
        on_click=lambda _: act(),
        size="small",
        color="default",
        margin=(3, 0, 0, 0),
        css_classes=[name],
    )
