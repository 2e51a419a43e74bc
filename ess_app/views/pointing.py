"""Two things that only the browser can do: tell which row of a table was clicked, and scroll to a card."""

from collections.abc import Callable
from typing import Any

import param
from panel.custom import Child, JSComponent


class ClickableRows(JSComponent):
    """A click anywhere in a row calls `clicked` with the `data-predictor` of an element in it."""

    table = Child()

    _esm = """
    export function render({model}) {
      const holder = document.createElement("div")
      holder.append(model.get_child("table"))
      holder.addEventListener("click", (event) => {
        const row = event.composedPath().find((node) => node.tagName == "TR")
        const predictor = row?.querySelector("[data-predictor]")?.dataset.predictor
        if (predictor != null) model.send_msg(Number(predictor))
      })
      return holder
    }"""

    def __init__(self, table: object, clicked: Callable[[int], object]) -> None:
        super().__init__(table=table, sizing_mode="stretch_width", margin=0)
        self._clicked = clicked

    def _handle_msg(self, data: Any) -> None:
        self._clicked(int(data))


class ScrollMark(JSComponent):
    """An invisible element that comes to the top of the view at each `reveal`."""

    times = param.Integer()

    _esm = """
    export function render({model}) {
      const mark = Object.assign(document.createElement("div"), {style: "scroll-margin-top: 12px"})
      // What follows the mark may be laid out later, and until then there is too little to scroll.
      const scroll = (tries) => requestAnimationFrame(() => {
        mark.scrollIntoView({block: "start"})
        if (tries) scroll(tries - 1)
      })
      model.on("times", () => scroll(3))
      return mark
    }"""

    def __init__(self) -> None:
        super().__init__(width=0, height=0, margin=0, styles={"position": "absolute"})

    def reveal(self) -> None:
        self.times += 1
