"""Text with links that call back. A long table of them is far lighter than a widget for each."""

from collections.abc import Callable, Mapping
from importlib.resources import files
from typing import Any, ClassVar

import param
from markupsafe import escape
from panel.custom import JSComponent

from ess_app.text.fragments import STYLESHEET
from ess_app.text.markup import Html, join, markup
from ess_app.views.context import Context


def link(words: object, action: str, key: object = "") -> Html:
    """Make a link for a `ClickableText`, which calls this action with this key."""
    return markup('<button data-action="{}" data-key="{}">{}</button>', action, key, words)


def links(*parts: Html) -> Html:
    return markup('<span class="actions">{}</span>', join(parts))


def text_box(text: str, label: str, action: str, key: str) -> Html:
    """Enter calls the action. A `ClickableText` holds one box at most."""
    box = '<input value="{}" aria-label="{}" data-action="{}" data-key="{}">'
    return markup(box, text, label, action, key)


class ClickableText(JSComponent):
    """Text with links that call back.

    Each of `actions` is called with its link's key. `typed` is then what the text box held.
    """

    html = param.String()

    _esm = files(__package__).joinpath("clickable.js").read_text(encoding="utf-8")
    _stylesheets: ClassVar = [STYLESHEET, files(__package__).joinpath("clickable.css").read_text("utf-8")]

    def __init__(
        self, context: Context, actions: Mapping[str, Callable[[str], object]], **params: Any
    ) -> None:
        super().__init__(sizing_mode="stretch_width", margin=0, visible=False, **params)
        self._page, self._actions, self.typed = context.page, actions, ""

    def show(self, content: object) -> None:  # type: ignore[override]  # Panel's would start a server
        text = str(escape(content))
        self.param.update(html=text, visible=bool(text))

    def reveal(self) -> None:
        """Scroll the page to it."""
        self._send_msg({})

    def _handle_msg(self, data: Any) -> None:
        self.typed = str(data["text"])
        self._page.soon(lambda: self._actions[data["action"]](str(data["key"])))
