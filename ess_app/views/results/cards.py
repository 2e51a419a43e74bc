"""The report's blocks as cards on the page."""

from typing import Any

import panel as pn
from bokeh.models import LayoutDOM

from ess_app.report import passages
from ess_app.report.blocks import Block
from ess_app.text.fragments import STYLESHEET, heading
from ess_app.views.parts import Text, stack
from ess_app.views.parts import card as outlined


def text(content: object = "", **params: Any) -> Text:
    return Text(content, stylesheets=[STYLESHEET, passages.STYLESHEET], **params)


def panes(block: Block) -> list[pn.viewable.Viewable]:
    content = [
        pn.pane.Bokeh(part, sizing_mode="stretch_width", margin=0)
        if isinstance(part, LayoutDOM)
        else text(part)
        for part in block.content
    ]
    return [text(heading(block.title, block.hint)), *content]


def plots_in(view: pn.viewable.Viewable) -> list[LayoutDOM]:
    return [pane.object for pane in view.select() if isinstance(pane, pn.pane.Bokeh)]


def card(block: Block) -> pn.Column:
    return box(*panes(block))


def box(*content: Any) -> pn.Column:
    return outlined("", "", stack(*content, styles={"gap": "8px"}))


def side_by_side(*columns: tuple[pn.Column, int]) -> pn.Column:
    """Lay out cards with their least widths in pixels.

    They grow in proportion, and wrap if they do not fit.
    """
    for column, width in columns:
        column.styles = {**column.styles, "flex": f"{width} 1 {width}px", "min-width": "0", "width": "auto"}
    return stack(*(column for column, _ in columns), styles={"flex-flow": "row wrap"})
