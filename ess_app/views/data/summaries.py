"""The Data tab's cards for summary statistics: their choices, and what became of their variants."""

import panel_material_ui as pmui

from ess_app.report import summaries
from ess_app.session.favouring import region_to_favour
from ess_app.session.gene_state import GenesOnMap
from ess_app.text.command_line import join_names, split_names
from ess_app.text.controls import WORDING
from ess_app.text.markup import join, markup
from ess_app.views.context import Context
from ess_app.views.form import Form, labelled
from ess_app.views.parts import Text, card, grid, stack
from ess_app.views.results import cards
from ess_app.views.widgets import FIELD
from ess_core.data.summaries.data import SummaryData
from ess_core.data.summaries.study import SummaryStudy


class SummaryChoicesCard:
    def __init__(self, context: Context) -> None:
        state = self._state = context.state
        form = self._form = Form(context)
        self.fields = form.widgets

        def listing(name: str, placeholder: str) -> pmui.TextInput:
            return form.bind(
                name,
                pmui.TextInput(placeholder=placeholder, **labelled(name), **FIELD),
                lambda: (
                    join_names(getattr(state.options, name)).strip('"')
                    if getattr(state.options, name)
                    else ""
                ),
                lambda text: {name: split_names([text])},
            )

        in_sample = form.bind(
            "in_sample",
            pmui.Checkbox(label=WORDING["in_sample"].label, size="small", margin=0),
            lambda: state.options.in_sample,
            lambda is_on: {"panel_size": None, "in_sample": is_on},
        )
        controls = stack(
            form.row(form.text("region", "7:5000000-6000000"), form.number("n")),
            form.row(in_sample, form.number("panel_size")),
            form.row(listing("exclude", "rs123,rs456"), form.number("min_maf")),
            form.row(
                form.text("favour", "7:5200000-5300000, or a gene", self._region_of), form.number("favour_by")
            ),
            form.row(listing("columns", "beta=EFFECT,effect_allele=A2")),
            margin=(12, 0, 4, 0),
            styles={"gap": "16px"},
        )
        self.view = card("Summary statistics", "These choices apply to the next run.", controls)
        context.watch(self._show, "study", "draft", "dataset", "loading", "refusal")

    def _show(self) -> None:
        state = self._state
        self.view.visible = isinstance(state.study, SummaryStudy)
        if self.view.visible and state.loading is None:
            self.fields["panel_size"].disabled = state.options.in_sample
            self.fields["favour_by"].visible = bool(state.draft.entry("favour"))
            self._form.refresh()

    def _region_of(self, text: str) -> str:
        return region_to_favour(text, GenesOnMap.of(self._state.annotation, self._state.dataset).placed)


class VariantCards:
    def __init__(self, context: Context) -> None:
        self._state = context.state
        self.view = stack(visible=False, css_classes=["variants"])
        context.watch(self._show, "dataset")

    def _show(self) -> None:
        data, shown = self._state.dataset, []
        if isinstance(data, SummaryData):
            notes = Text(join(markup('<p style="margin: 6px 0 0">{}</p>', note) for note in data.notes))
            account = card(
                "What became of the variants", "variants.csv, among the results, lists them all.", notes
            )
            shown = [grid(*map(cards.card, summaries.consistency(data)), account, min_width=440)]
        self.view.param.update(objects=shown, visible=bool(shown))
