"""The pieces that the sections of the Mixing tab are made of."""

from collections.abc import Iterable, Sequence
from typing import Any

import panel as pn
import panel_material_ui as pmui
from bokeh.models import Plot

from ess_app.plots.mixing.curves import Curve, CurvePlot
from ess_app.plots.style import ORANGE, VERMILION
from ess_app.text.fragments import STYLESHEET
from ess_app.text.markup import Html, join, markup
from ess_app.views.parts import Text, card, grid

WIDE = {"grid-column": "1 / -1"}


class PlotCard:
    """A plot under what to look for in it, and over a line on what this run shows."""

    def __init__(self, title: str, hint: object, figure: Plot, **params: Any) -> None:
        self._pane = pn.pane.Bokeh(figure, sizing_mode="stretch_width", margin=0)
        self._caption = Text(styles={"padding-top": "4px"})
        self.view = card(title, hint, self._pane, self._caption, **params)

    def say(self, caption: object = "", drawn: bool = True) -> None:
        self._pane.visible = drawn
        self._caption.show(caption if drawn else markup('<p class="hint empty">{}</p>', caption))


class TableCard:
    """A table under what to look for in it."""

    def __init__(self, title: str, hint: object, style: str = "", **params: Any) -> None:
        self._content = Text(styles={"padding-top": "4px"}, stylesheets=[STYLESHEET, style])
        self.view = card(title, hint, self._content, **params)

    def show(self, *tables: Html, caption: object = "") -> None:
        blocks = (markup('<div style="padding-top: 6px">{}</div>', b) for b in (*tables, caption) if b)
        self._content.show(join(blocks))


class CurveCard(PlotCard):
    def __init__(self, title: str, hint: object, plot: CurvePlot) -> None:
        super().__init__(title, hint, plot.figure)
        self.plot = plot

    def draw(self, curves: Sequence[Curve], otherwise: str = "", caption: object = None) -> None:
        """Draw the curves. Without a caption, a key to the colours stands in for one."""
        self.plot.show(curves)
        caption = key(curves) if caption is None else caption
        self.say(caption if curves else otherwise, drawn=bool(curves))


def card_grid(*cards: pn.Column, min_width: int = 400) -> pn.Column:
    """Lay cards out in rows, each of one height."""
    for one in cards:
        one.styles = {**one.styles, "height": "100%"}
    return grid(*cards, min_width=min_width)


def coloured(words: object, colour: str) -> Html:
    return markup('<b style="color: {}">{}</b>', colour, words)


def keyed(symbol: str, colour: str, words: object) -> Html:
    """Words after a sample of what they name. They keep the page's ink, since orange is faint on white."""
    return markup('<span style="white-space: nowrap">{} {}</span>', coloured(symbol, colour), words)


MARK, DIAMOND = keyed("┃", ORANGE, "mark"), keyed("◆", VERMILION, "diamond")


def key(curves: Iterable[Curve]) -> Html:
    return join((keyed("━", curve.colour, curve.label) for curve in curves), " &emsp;")


def picker(label: str, width: int) -> pmui.Select:
    return pmui.Select(label=label, size="small", width=width, margin=(6, 0, 0, 0))


def pair_labels(chains: int) -> list[str]:
    return [f"{rung} and {rung + 1}" for rung in range(1, chains)]
