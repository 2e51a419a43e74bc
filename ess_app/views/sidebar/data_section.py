"""Which data the next run uses."""

from collections.abc import Callable
from typing import Any

import panel_material_ui as pmui

from ess_app.session.saved import is_saved_run
from ess_app.text.controls import WORDING, options_in_words
from ess_app.text.fragments import hint, notice, under_way
from ess_app.text.markup import join
from ess_app.views.context import Context
from ess_app.views.form import labelled
from ess_app.views.genes_line import GenesLine
from ess_app.views.parts import Text, row, stack
from ess_app.views.sidebar.response_picker import LONGEST_LIST, ResponsePicker
from ess_app.views.sidebar.upload import UploadButton
from ess_app.views.widgets import FIELD
from ess_core.data.files import InputFile
from ess_core.examples.catalogue import EXAMPLES
from ess_core.support.limits import size_in_words
from ess_core.support.wording import count, some

_PAST_LOCAL_LIMIT = "Type its path on the Data tab instead."
_PAST_SHARED_LIMIT = "Compress it, or run ESS Explorer on your own computer."


class DataSection:
    def __init__(self, context: Context) -> None:
        self._context, self._state = context, context.state
        self._choice = pmui.Select(**labelled("data"), **FIELD)
        self._summary = Text(css_classes=["data-summary"])
        self._load = self._upload_button("load", self._state.load_files)
        self._add = self._upload_button("add", self._state.add_files)
        buttons = row(self._load, self._add)
        picker = ResponsePicker(context).view
        genes = GenesLine(context).view
        self.view = stack(self._choice, picker, self._summary, genes, buttons, styles={"gap": "8px"})
        self._showing = False
        context.watch(self._show_choice, "example", "study", "refused")
        context.watch(self._show_summary, "example", "dataset", "draft", "loading", "data_error")
        self._choice.param.watch(self._chosen, "value")

    def _show_choice(self) -> None:
        state = self._state
        used = [r for r in (state.own.study.files if state.own else ()) if r.role != "ignored"]
        names = [
            report.file.label
            for report in sorted(used, key=lambda r: r.role not in ("predictors", "statistics"))
        ]
        has_own = state.own is not None or state.example is None
        label = some(names, 1) or "Your data"
        own = f"own: {label}"  # the menu shows a new label only if its value changes too
        options = {label: own} if has_own else {}
        options |= {example.title: key for key, example in EXAMPLES.items()}
        self._showing = True
        self._choice.param.update(options=options, value=own if state.example is None else state.example.key)
        self._showing = False
        self._add.visible = (state.example is None and bool(names)) or bool(state.refused)
        self._load.takes_any_drop = not self._add.visible
        self._load.label = WORDING["load"].label if self._add.visible else "Choose or drop your own files"

    def _show_summary(self) -> None:
        state, dataset = self._state, self._state.dataset
        if state.loading is not None:
            self._summary.show(under_way(*state.loading))
            return
        summary = ""
        if state.example is not None:
            summary = state.example.description
        elif dataset is not None:
            summary = f"{count(dataset.n, 'sample')} and {count(dataset.p, 'predictor')}."
            if state.study is not None and (responses := len(state.study.responses)) > LONGEST_LIST:
                summary += f" Type above to choose among {responses:,} responses."
        applied = options_in_words(state.analysis)
        lines = [hint(summary), hint(f"In use: {applied}.") if applied else ""]
        if state.answers:
            lines.append(notice("The data raise a question. Answer it on the Data tab.", "warning"))
        else:
            lines.append(notice(state.data_error, "error"))
        self._summary.show(join(lines))

    def _chosen(self, event: Any) -> None:
        if self._showing:
            return
        if event.new in EXAMPLES:
            self._state.use_example(EXAMPLES[event.new])
        elif self._state.own is not None:
            self._state.use(self._state.own)

    def _upload_button(self, name: str, load: Callable[[list[InputFile]], None]) -> UploadButton:
        def receive(files: list[InputFile]) -> None:
            if not (files := self._state.take_genes(files)):
                return  # Genes alone change neither the data nor the tab.
            if any(map(is_saved_run, files)):
                self._state.open_saved(*files, opened=lambda: self._context.go_to(tab="results"))
            else:
                load(files)
                self._context.go_to(tab="data")

        label, description = WORDING[name][:2]
        limit = self._state.upload_limit
        return UploadButton(
            receive,
            self._state.refuse_data,
            limit,
            _PAST_LOCAL_LIMIT if self._state.local_files else _PAST_SHARED_LIMIT,
            label=label,
            description=f"{description} Up to {size_in_words(limit)}.",
            css_classes=[f"{name}-files"],
        )
