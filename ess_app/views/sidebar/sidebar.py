"""The sidebar's sections, in the order in which a user meets them."""

from typing import Any

import panel_material_ui as pmui

from ess_app.text.markup import markup
from ess_app.views.context import Context
from ess_app.views.form import Form
from ess_app.views.parts import Text, stack
from ess_app.views.sidebar.data_section import DataSection
from ess_app.views.sidebar.model_section import ModelSection
from ess_app.views.sidebar.prior_section import PriorSection
from ess_app.views.sidebar.sampler_section import ADVANCED, advanced_settings, everyday_settings


class Sidebar:
    def __init__(self, context: Context) -> None:
        self._state = context.state
        self._form = Form(context)
        self._advanced = stack(visible=False)
        self._toggle = pmui.Button(
            label="Advanced",
            end_icon="expand_more",
            variant="text",
            size="small",
            margin=(-8, 0),
            on_click=lambda _: context.page.soon(lambda: self._open_advanced(not self._advanced.visible)),
        )
        self.view = stack(
            _section("Data", DataSection(context).view),
            _section(
                "Model and prior", ModelSection(context, self._form).view, PriorSection(self._form).view
            ),
            _section("Search", everyday_settings(self._form)),
            self._toggle,
            self._advanced,
            styles={"gap": "18px", "padding": "12px 14px"},
        )
        context.watch(self._refresh, "draft", "dataset", "refusal")

    def _refresh(self) -> None:
        refusal = self._state.refusal
        if {*self._state.problems, refusal and refusal.setting} & set(ADVANCED):
            self._open_advanced(True)
        self._form.refresh()

    def _open_advanced(self, is_open: bool) -> None:
        if is_open and not self._advanced.objects:  # built on demand, so that the page loads sooner
            controls = advanced_settings(self._form)
            self._form.refresh()
            self._advanced.append(controls)
        self._advanced.visible = is_open
        self._toggle.end_icon = "expand_less" if is_open else "expand_more"


def _section(title: str, *content: Any) -> Any:
    return stack(Text(markup("<h4>{}</h4>", title)), *content)
