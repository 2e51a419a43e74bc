"""Choose several columns: from a list if there are few, by typing if there are half a million."""

from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any

import pandas as pd
import panel as pn
import panel_material_ui as pmui

from ess_app.views.sidebar.fields import LOOK

LONGEST_LIST = 100
SUGGESTIONS = 30
_SMALL = {"& .MuiSelect-select": {"padding": "4px 14px", "minHeight": "32px"}}  # it has no size="small"


class NamePicker:
    """The browser is only ever sent the chosen names, the first few, and those that fit what is typed."""

    def __init__(self, label: str, description: str, choose: Callable[[tuple[str, ...]], object]) -> None:
        self._choose = choose
        self._names: Any = ()
        self._showing = False
        self.chosen = pmui.MultiChoice(
            label=label, description=description, sizing_mode="stretch_width", margin=0, sx=_SMALL
        )
        self.search = pmui.AutocompleteInput(
            label=f"Find {label.lower()}",
            restrict=False,
            min_characters=1,
            case_sensitive=False,
            search_strategy="includes",
            **LOOK,
        )
        self.view = pn.Row(
            self.chosen, self.search, sizing_mode="stretch_width", margin=0, styles={"gap": "10px"}
        )
        self.chosen.param.watch(self._changed, "value")
        self.search.param.watch(self._found, "value")
        self.search.param.watch(self._suggest, "value_input")

    def show(self, names: pd.Index, chosen: Sequence[str]) -> None:
        self._names, self._showing = names.to_numpy(), True
        self.chosen.param.update(
            options=list(dict.fromkeys([*names[:LONGEST_LIST], *chosen])), value=list(chosen)
        )
        self.search.param.update(visible=len(names) > LONGEST_LIST, value="", options=[])
        self._showing = False

    def _changed(self, event: Any) -> None:
        if not self._showing:
            self._choose(tuple(event.new))

    def _found(self, event: Any) -> None:
        if event.new and not self._showing and event.new in self.search.options:
            self._choose((*self.chosen.value, event.new))

    def _suggest(self, event: Any) -> None:
        typed = (event.new or "").strip()
        if typed and not self._showing:
            wanted = typed.casefold()
            fitting = islice((name for name in self._names if wanted in name.casefold()), SUGGESTIONS)
            self.search.options = list(dict.fromkeys([*self._names[self._names == typed], *fitting]))
