"""Small pieces that every view uses. All of them escape what they are given, unless it is `Html`."""

from importlib.resources import files
from typing import Any, Literal

import panel as pn
from panel.util import edit_readonly

from ess_app.text import Html, escape, markup

STYLESHEET = files("ess_app.views").joinpath("parts.css").read_text(encoding="utf-8")
GAP = 12
# Every Column ends in a hidden button, which would count as an item when spacing or placing the others.
_NO_SCROLL_BUTTON = ".scroll-button { display: none; }"

Severity = Literal["info", "success", "warning", "error"]


class Text(pn.pane.HTML):
    """Text, or `Html` from ess_app.text, in the page's style. It takes no room while it is empty."""

    def __init__(self, content: object = "", **params: Any) -> None:
        defaults = {"sizing_mode": "stretch_width", "margin": 0, "stylesheets": [STYLESHEET]}
        super().__init__(disable_math=True, **{**defaults, **params})
        self.show(content)

    def show(self, content: object) -> None:  # type: ignore[override]  # Panel's would start a server
        text = str(escape(content))
        if text != self.object or self.visible != bool(text):
            self.param.update(object=text, visible=bool(text))


def set_typed(box: Any, text: str) -> None:
    """Replace what has been typed into a box but not yet entered."""
    with edit_readonly(box):
        box.value_input = text


def notice(message: object, severity: Severity = "info") -> Html:
    """A coloured box for a `Text` to show. No message, no box."""
    if message == "":
        return Html("")
    role = "alert" if severity == "error" else "status"
    return markup('<div class="notice {}" role="{}">{}</div>', severity, role, message)


def meter(share: float | None, kind: str = "") -> Html:
    """A bar that is filled to this share, or striped if the share is not known."""
    kind, share = (f"{kind} unknown", 1) if share is None else (kind, share)
    return markup('<div class="meter {}"><div style="width: {}%"></div></div>', kind, round(100 * share, 1))


def heading(title: object, hint: object = "") -> Html:
    """A title, over a line that says how to read what follows."""
    return markup('<h3>{}</h3><p class="hint">{}</p>', title, hint)


def empty_state(title: object, hint: object = "") -> Html:
    """What to show where there is nothing to show yet."""
    return markup('<div class="empty">{}</div>', heading(title, hint))


def card(title: object, hint: object, *content: Any, **params: Any) -> pn.Column:
    """An outlined box under a heading."""
    styles = {
        "border": "1px solid var(--mui-palette-divider)",
        "border-radius": "10px",
        "padding": "10px 14px",
        "min-width": "0",
        **params.pop("styles", {}),
    }
    defaults = {"sizing_mode": "stretch_width", "margin": 0, "styles": styles}
    return pn.Column(*([Text(heading(title, hint))] if title else []), *content, **{**defaults, **params})


def stack(*content: Any, **params: Any) -> pn.Column:
    """Things one below another, evenly spaced."""
    styles = {"gap": f"{GAP}px", **params.pop("styles", {})}
    defaults = {"sizing_mode": "stretch_width", "margin": 0, "stylesheets": [_NO_SCROLL_BUTTON]}
    return pn.Column(*content, **{**defaults, "styles": styles, **params})


def grid(*content: Any, min_width: int = 420, **params: Any) -> pn.Column:
    """As many equal columns as fit."""
    columns = f"repeat(auto-fit, minmax(min({min_width}px, 100%), 1fr))"
    # On a short screen the rows must scroll, and not squeeze their cards.
    styles = {"display": "grid", "grid-template-columns": columns, "grid-auto-rows": "max-content"}
    return stack(*content, styles=styles, **params)
