"""Text, cards and layouts, which every view is built of."""

from typing import Any

import panel as pn
from markupsafe import escape

from ess_app.text.fragments import STYLESHEET, heading

GAP = 12
# Every Column ends in a hidden button, which would count as an item when spacing or placing the others.
_NO_SCROLL_BUTTON = ".scroll-button { display: none; }"
_LEVEL = ":host > div { min-height: 100%; }"  # cards side by side end at one height


class Text(pn.pane.HTML):
    """Text, or `Html` from ess_app.text.markup, in the page's style. It takes no room while it is empty."""

    def __init__(self, content: object = "", **params: Any) -> None:
        defaults = {"sizing_mode": "stretch_width", "margin": 0, "stylesheets": [STYLESHEET]}
        super().__init__(disable_math=True, **{**defaults, **params})
        self.show(content)

    def show(self, content: object) -> None:  # type: ignore[override]  # Panel's would start a server
        text = str(escape(content))
        if text != self.object or self.visible != bool(text):
            self.param.update(object=text, visible=bool(text))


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


def row(*content: Any, gap: int = 10, **params: Any) -> pn.Row:
    """Things side by side, evenly spaced."""
    defaults = {"sizing_mode": "stretch_width", "margin": 0, "styles": {"gap": f"{gap}px"}}
    return pn.Row(*content, **{**defaults, **params})


def headed_row(words: Text, *controls: Any, **params: Any) -> pn.Row:
    """Words with controls beside them, or beneath them where the words would be squeezed."""
    words.stylesheets = [*words.stylesheets, ":host { flex-basis: 300px !important; }"]
    return row(words, *controls, styles={"gap": "8px", "flex-wrap": "wrap"}, **params)


def wrapping_row(*content: Any, **params: Any) -> pn.FlexBox:
    """Things side by side, on as many lines as they need."""
    return pn.FlexBox(
        *content, gap="6px", align_items="center", sizing_mode="stretch_width", margin=0, **params
    )


def grid(*content: Any, min_width: int = 420, **params: Any) -> pn.Column:
    """Lay cards out in as many equal columns as fit."""
    columns = f"repeat(auto-fit, minmax(min({min_width}px, 100%), 1fr))"
    # On a short screen the rows must scroll, and not squeeze their cards.
    styles = {"display": "grid", "grid-template-columns": columns, "grid-auto-rows": "max-content"}
    styles["max-height"] = "none"  # Bokeh's cap would let a tall grid run into what follows it.
    return stack(*content, styles=styles, stylesheets=[_NO_SCROLL_BUTTON, _LEVEL], **params)
