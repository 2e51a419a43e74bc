"""Controls bound to one choice each of the analysis. ess_core decides what is valid."""

import re
from collections.abc import Callable
from typing import Any

import panel as pn
import panel_material_ui as pmui

from ess_app.text.controls import WORDING
from ess_app.text.fragments import notice
from ess_app.views.context import Context
from ess_app.views.parts import Text, row, stack
from ess_app.views.widgets import FIELD
from ess_core.results.analysis import DEFAULTS

AUTO = "auto"


def read_number(text: str) -> float | str | None:
    """Read a typed number: None for "auto" or nothing.

    Other text stays text, for ess_core to refuse by name.
    """
    text = text.strip()
    if text.lower() in ("", AUTO):
        return None
    grouped = re.fullmatch(r"[1-9]\d{0,2}([, ]\d{3})+", text)
    digits = re.sub("[, ]", "", text) if grouped else text.replace(",", ".")
    for kind in (int, float):
        try:
            return kind(digits)
        except ValueError:
            pass
    return text


def write_number(value: object) -> str:
    if value is None:
        return AUTO
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def labelled(name: str) -> dict[str, str]:
    return {"label": WORDING[name].label, "description": WORDING[name].tooltip}


def menu(name: str) -> dict[str, Any]:
    """Return a choice's values by their names, as a widget takes them."""
    return {words: value for value, words in WORDING[name].values.items()}


class Form:
    """Makes controls, and keeps them and their messages in step with the state."""

    def __init__(self, context: Context) -> None:
        self.state = context.state
        self._shown: list[Callable[[], object]] = []
        self.widgets: dict[str, Any] = {}
        self._refreshing = False

    def bind(self, name: str, widget: Any, show: Callable[[], object], read: Callable[[Any], dict]) -> Any:
        """Tie a widget to a choice.

        `show()` gives the widget's value from the state; `read(value)` gives the fields to edit.
        """

        def entered(event: Any) -> None:
            if not self._refreshing:
                self.state.edit(**read(event.new))

        widget.param.watch(entered, "value")
        self.widgets[name] = widget
        self.on_refresh(lambda: setattr(widget, "value", show()))
        return widget

    def number(self, name: str) -> pmui.TextInput:
        """A text box, since the number widgets silently drop "1e5" and "20,000"."""

        def read(text: str) -> dict[str, Any]:
            value = read_number(text)
            return {name: DEFAULTS[name] if value is None else value}

        widget = pmui.TextInput(**labelled(name), **FIELD)
        return self.bind(name, widget, lambda: write_number(self.state.draft.entry(name)), read)

    def text(self, name: str, placeholder: str, read: Callable[[str], str] = str) -> pmui.TextInput:
        """Make a box for words. When it is empty, the choice is None."""
        widget = pmui.TextInput(placeholder=placeholder, **labelled(name), **FIELD)
        return self.bind(
            name,
            widget,
            lambda: self.state.draft.entry(name) or "",
            lambda t: {name: read(t.strip()) or None},
        )

    def select(self, name: str) -> pmui.Select:
        """Make a menu of the values that the wording table names. A widget has no None, so that is AUTO."""

        def key(value: object) -> str:
            return AUTO if value is None else str(value)

        values = {key(value): value for value in WORDING[name].values}
        options = {words: key(value) for words, value in menu(name).items()}
        widget = pmui.Select(options=options, **labelled(name), **FIELD)
        return self.bind(name, widget, lambda: key(self.state.draft.entry(name)), lambda v: {name: values[v]})

    def row(self, *widgets: Any) -> pn.Column:
        """Controls side by side, with any message about them beneath."""
        names = [name for name, widget in self.widgets.items() if widget in widgets]
        message = Text(styles={"font-size": "13px"})

        def show_problems() -> None:
            problems, refusal = self.state.problems, self.state.refusal
            if refusal is not None and refusal.setting:
                problems.setdefault(refusal.setting, str(refusal))
            message.show(notice(" ".join(problems[name] for name in names if name in problems), "error"))
            for name in names:
                if "error_state" in self.widgets[name].param:
                    self.widgets[name].error_state = name in problems

        self.on_refresh(show_problems)
        return stack(row(*widgets), message, styles={"gap": "6px"})

    def on_refresh(self, show: Callable[[], object]) -> None:
        self._shown.append(show)

    def refresh(self) -> None:
        self._refreshing = True
        try:
            for show in self._shown:
                show()
        finally:
            self._refreshing = False
