"""Choose several columns, whether among five or half a million."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import islice
from typing import Any

import pandas as pd
import panel as pn
import panel_material_ui as pmui

from ess_app.text import shorten
from ess_app.views.parts import set_typed, stack
from ess_app.views.sidebar.fields import LOOK

SUGGESTIONS = 50


class NamePicker:
    """A search box over a button for each chosen name. The browser is sent only the names that fit."""

    def __init__(self, label: str, description: str, choose: Callable[[tuple[str, ...]], object]) -> None:
        self._choose = choose
        self._names: pd.Index = pd.Index([], dtype=object)
        self._chosen: tuple[str, ...] = ()
        self.search = pmui.AutocompleteInput(
            label=label,
            description=description,
            placeholder="Choose, or type to search",
            restrict=False,
            min_characters=0,
            case_sensitive=False,
            search_strategy="includes",
            **LOOK,
        )
        self.buttons = pn.FlexBox(gap="6px", sizing_mode="stretch_width", margin=0, visible=False)
        self.view = stack(self.search, self.buttons, styles={"gap": "6px"})
        self.search.param.watch(self._found, "value")
        self.search.param.watch(lambda event: self._suggest(event.new or ""), "value_input")

    def show(self, names: pd.Index, chosen: Sequence[str]) -> None:
        self._names = names
        if tuple(chosen) != self._chosen:
            self._chosen = tuple(chosen)
            self.buttons.param.update(objects=list(map(self._button, chosen)), visible=bool(chosen))
        self._suggest(self.search.value_input or "")

    def _button(self, name: str) -> pmui.Button:
        return pmui.Button(
            label=shorten(name),
            end_icon="close",
            variant="outlined",
            size="small",
            margin=0,
            sx={"borderRadius": "16px", "textTransform": "none"},
            on_click=partial(self._remove, name),
        )

    def _remove(self, name: str, _: object) -> None:
        self._change(tuple(other for other in self._chosen if other != name))

    def _found(self, event: Any) -> None:
        if event.new and event.new in self._names:
            self._change(tuple(dict.fromkeys((*self._chosen, event.new))))
        else:
            self.search.error_state = bool(event.new)

    def _change(self, chosen: tuple[str, ...]) -> None:
        self.search.param.update(value="", error_state=False)
        set_typed(self.search, "")
        self.show(self._names, chosen)
        self._choose(chosen)

    def _suggest(self, typed: str) -> None:
        wanted = typed.casefold()
        fitting = (name for name in self._names.to_numpy() if wanted in name.casefold())
        exact = [typed] if typed and typed in self._names else []
        offered = dict.fromkeys([*exact, *islice(fitting, SUGGESTIONS)])
        self.search.options = [name for name in offered if name not in self._chosen]
