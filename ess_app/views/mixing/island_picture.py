"""A picture of islands, with chains on them or at sea. It is imported with the page, so it stays light."""

from importlib.resources import files
from typing import ClassVar

import param
from panel.custom import JSComponent

from ess_app.text.fragments import STYLESHEET


class IslandPicture(JSComponent):
    """Made of plain elements: a plot would be repainted at each move of a chain, and cannot wrap a name."""

    islands = param.List(doc="For each: its size, figure, name, note and title, and whether it is missed.")
    chains = param.List(doc="From the cold one up: its island or -1, its colour and its title.")

    _esm = files(__package__).joinpath("islands.js").read_text(encoding="utf-8")
    _stylesheets: ClassVar = [STYLESHEET, files(__package__).joinpath("islands.css").read_text("utf-8")]
