"""The browser's address, kept the same as the page's query, so that Back and Forward work."""

from typing import Any
from urllib.parse import parse_qsl, urlencode

import param
from panel.custom import JSComponent

from ess_app.views.page import Page

# The parameters that say where the user is. A change to any other is no step for Back to undo.
_PLACE = ("tab", "view", "section", "lesson")


class Address(JSComponent):
    """An invisible element. Panel's own `location` does not hear of Back, and cannot amend an address."""

    wanted = param.Dict({}, doc="The query to show, and whether it is a new step in the browser's history.")

    _esm = """
    export function render({model}) {
      model.on("wanted", () => {
        const {search, is_step} = model.wanted
        const address = location.pathname + (search && `?${search}`)
        history[is_step ? "pushState" : "replaceState"](null, "", address)
      })
      addEventListener("popstate", () => model.send_msg(location.search.slice(1)))
    }
    """

    def __init__(self, page: Page) -> None:
        super().__init__(width=0, height=0, margin=0)
        self._page, self._shown, self._changes = page, page.query, 0
        page.param.watch(lambda _: page.soon(self._follow), "query")

    def _follow(self) -> None:
        before, query = self._shown, self._page.query
        if query != before:
            self._shown, self._changes = query, self._changes + 1  # The count makes a repeat a change.
            is_step = any(query.get(name) != before.get(name) for name in _PLACE)
            self.wanted = {"search": urlencode(query), "is_step": is_step, "change": self._changes}

    def _handle_msg(self, data: Any) -> None:
        self._shown = self._page.query = dict(parse_qsl(str(data)))
