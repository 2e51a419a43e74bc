"""Choose the response: from a list if there are few, by typing if there are thousands.

Further responses, for a joint run, are behind one quiet button until they are wanted.
"""

from typing import Any

import pandas as pd
import panel_material_ui as pmui

from ess_app.views.context import Context
from ess_app.views.form import labelled
from ess_app.views.name_picker import NamePicker
from ess_app.views.parts import stack
from ess_app.views.widgets import FIELD, button, flag_unchosen, search_box, set_typed, suggestions, typed_name

LONGEST_LIST = 100
_QUIET = {"variant": "text", "size": "small", "align": "start", "sx": {"fontSize": 13, "padding": "0 4px"}}


class ResponsePicker:
    def __init__(self, context: Context) -> None:
        self._state = context.state
        self._list = pmui.Select(**labelled("response"), **FIELD)
        self._search = search_box(**labelled("response"))
        self.others = NamePicker(context, "more_responses", self._others_chosen)
        self.others.view.margin = (8, 0, 0, 0)
        self.add = button("Add responses", self._offer_others, icon="add", **_QUIET)
        self.view = stack(
            self._list, self._search, self.add, self.others.view, margin=(6, 0, 0, 0), styles={"gap": "4px"}
        )
        self._names: list[str] = []
        self._showing = False
        self._shown: object = None
        context.watch(self._show, "study", "draft", "dataset", "example")
        context.page.before_a_run.append(self._take_typed)
        self._list.param.watch(self._chosen, "value")
        self._search.param.watch(self._chosen, "value")
        self._search.param.watch(lambda event: self._suggest(event.new or ""), "value_input")

    def _show(self) -> None:
        state = self._state
        subject = (state.study, state.analysis.responses, state.dataset is None)
        if subject == self._shown:  # Any other edit leaves alone what is being typed here.
            return
        self._shown = subject
        self._names = [] if state.study is None else state.study.responses.tolist()
        if state.response is not None and state.response not in self._names and state.dataset is not None:
            self._names.insert(0, state.response)
        few = len(self._names) <= LONGEST_LIST
        self.view.visible = len(self._names) > (state.example is not None)
        self._list.visible, self._search.visible = few, not few
        self._showing = True
        if few:
            self._list.param.update(options=self._names, value=state.response)
        else:
            self._search.value = state.response
            set_typed(self._search, state.response or "")
            self._suggest("")
        self._showing = False
        others = state.options.more_responses
        self.others.show(pd.Index(self._names, dtype=object).drop([state.response], errors="ignore"), others)
        self.others.view.visible, self.add.visible = bool(others), not others and len(self._names) > 1

    def _offer_others(self) -> None:
        self.others.view.visible, self.add.visible = True, False

    def _others_chosen(self, names: tuple[str, ...]) -> None:
        if self._state.response is not None:
            self._state.edit(responses=(self._state.response, *names))

    def _suggest(self, text: str) -> None:
        self._search.options = suggestions(text, self._names)
        flag_unchosen(self._search, text not in ("", self._state.response))

    def _chosen(self, event: Any) -> None:
        if event.new and not self._showing and event.new != self._state.response:
            self._state.choose_response(event.new)

    def _take_typed(self) -> None:
        if self._search.visible and (name := typed_name(self._search, self._names)):
            self._state.choose_response(name)
