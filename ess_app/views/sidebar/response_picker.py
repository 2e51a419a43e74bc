"""Choose the response: from a list if there are few, by typing if there are thousands."""

from typing import Any

import panel_material_ui as pmui

from ess_app.views.context import Context
from ess_app.views.parts import stack
from ess_app.views.sidebar.fields import labelled
from ess_app.views.widgets import FIELD, flag_unchosen, search_box, set_typed, suggestions

LONGEST_LIST = 100


class ResponsePicker:
    def __init__(self, context: Context) -> None:
        self._state = context.state
        self._list = pmui.Select(**labelled("response"), **FIELD)
        self._search = search_box(**labelled("response"))
        self.view = stack(self._list, self._search, margin=(6, 0, 0, 0))
        self._names: list[str] = []
        self._showing = False
        context.watch(self._show, "study", "response", "example")
        self._list.param.watch(self._chosen, "value")
        self._search.param.watch(self._chosen, "value")
        self._search.param.watch(lambda event: self._suggest(event.new or ""), "value_input")

    def _show(self) -> None:
        state = self._state
        self._names = [] if state.study is None else state.study.responses.tolist()
        if state.response is not None and state.response not in self._names and state.dataset is not None:
            self._names.insert(0, state.response)
        few = len(self._names) <= LONGEST_LIST
        self.view.visible = state.example is None and bool(self._names)
        self._list.visible, self._search.visible = few, not few
        self._showing = True
        if few:
            self._list.param.update(options=self._names, value=state.response)
        else:
            self._search.value = state.response
            set_typed(self._search, state.response or "")
            self._suggest("")
        self._showing = False

    def _suggest(self, text: str) -> None:
        self._search.options = suggestions(text, self._names)
        flag_unchosen(self._search, text not in ("", self._state.response))

    def _chosen(self, event: Any) -> None:
        if event.new and not self._showing and (event.new != self._state.response or self._state.loading):
            self._state.choose_response(event.new)
