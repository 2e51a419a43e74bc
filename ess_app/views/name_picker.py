"""Choose several columns, whether among five or half a million."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import pandas as pd
import panel_material_ui as pmui

from ess_app.text.markup import short_label
from ess_app.views.context import Context
from ess_app.views.form import labelled
from ess_app.views.parts import stack, wrapping_row
from ess_app.views.widgets import button, flag_unchosen, search_box, set_typed, suggestions, typed_name


class NamePicker:
    """A search box over a button for each chosen name. The browser is sent only the names that fit."""

    def __init__(self, context: Context, name: str, choose: Callable[[tuple[str, ...]], object]) -> None:
        self._choose = choose
        self._names: pd.Index = pd.Index([], dtype=object)
        self._chosen: tuple[str, ...] = ()
        self.search = search_box(**labelled(name))
        self.buttons = wrapping_row(visible=False)
        self.view = stack(self.search, self.buttons, styles={"gap": "6px"})
        self.search.param.watch(self._found, "value")
        self.search.param.watch(lambda event: self._suggest(event.new or ""), "value_input")
        context.page.before_a_run.append(self._take_typed)

    def show(self, names: pd.Index, chosen: Sequence[str]) -> None:
        self._names = names
        if tuple(chosen) != self._chosen:
            self._chosen = tuple(chosen)
            self.buttons.param.update(objects=list(map(self._button, chosen)), visible=bool(chosen))
        self._suggest(self.search.value_input or "")

    def clear_search(self) -> None:
        self.search.value = ""
        set_typed(self.search, "")

    def _button(self, name: str) -> pmui.Button:
        remove = partial(self._remove, name)
        return button(short_label(name), remove, end_icon="close", size="small", sx={"borderRadius": "16px"})

    def _remove(self, name: str) -> None:
        self._change(tuple(other for other in self._chosen if other != name))

    def _found(self, event: Any) -> None:
        if event.new and event.new in self._names:
            self._change(tuple(dict.fromkeys((*self._chosen, event.new))))

    def _take_typed(self) -> None:
        if self.view.visible and (name := typed_name(self.search, self._names)):
            self._change(tuple(dict.fromkeys((*self._chosen, name))))

    def _change(self, chosen: tuple[str, ...]) -> None:
        self.clear_search()
        self.show(self._names, chosen)
        self._choose(chosen)

    def _suggest(self, typed: str) -> None:
        exact = [typed] if typed and typed in self._names else []
        offered = dict.fromkeys([*exact, *suggestions(typed, self._names.to_numpy())])
        self.search.options = [name for name in offered if name not in self._chosen]
        flag_unchosen(self.search, bool(typed) and typed not in self._chosen)
