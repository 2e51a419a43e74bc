"""The frame of the page: the tabs along the top, the sidebar, and the run's controls."""

from importlib.resources import files
from pathlib import Path

import panel as pn
import panel_material_ui as pmui
from panel.custom import JSComponent
from panel.util import edit_readonly

import ess_app.views.download  # A browser knows only the components defined before its page.
import ess_app.views.mixing.island_picture
import ess_app.views.pointing  # noqa: F401
from ess_app.text.fragments import empty_state, notice
from ess_app.text.markup import markup
from ess_app.views.address import Address
from ess_app.views.context import Context
from ess_app.views.history.offer import HistoryOffer
from ess_app.views.page import Page
from ess_app.views.parts import GAP, Text, stack
from ess_app.views.run.bar import RunBar
from ess_app.views.sidebar.sidebar import Sidebar
from ess_app.views.tabs import TABS
from ess_app.views.theme import BAR_STYLE, MENU_STYLE, THEME

TITLE = "ESS Explorer"


class QuickLayout(JSComponent):
    """An invisible element that spares the browser from laying out what is not shown."""

    _esm = files(__package__).joinpath("quick_layout.js").read_text(encoding="utf-8")


class UndrawnText(JSComponent):
    """An invisible element that lets text be changed before the browser has drawn it."""

    _esm = files(__package__).joinpath("undrawn_text.js").read_text(encoding="utf-8")


def _logout_link(path: str) -> pn.pane.HTML:
    link = markup('<a href="{}" style="color: #fff; font-size: 14px; white-space: nowrap">Log out</a>', path)
    return pn.pane.HTML(str(link), align="center", styles={"margin-left": "auto"})


class Shell:
    def __init__(self, page: Page, logout_path: str | None = None) -> None:
        self._page = page
        self._contexts: dict[str, Context] = {}
        self._slots = {
            key: pn.Column(sizing_mode="stretch_both", margin=0, visible=False, css_classes=[f"tab-{key}"])
            for key in TABS
        }
        context = Context(page)
        self._menu = pmui.TabMenu(margin=(0, 0, 0, 32), sx=MENU_STYLE)
        context.watch(self._offer_tabs, "entries")
        self._run_bar = stack(RunBar(context).view, HistoryOffer(context).view)
        failure = Text()
        body = stack(
            *self._slots.values(),
            sizing_mode="stretch_both",
            styles={"overflow-y": "auto", "min-height": "0"},
        )
        main = stack(
            failure,
            self._run_bar,
            body,
            sizing_mode="stretch_both",
            styles={"padding": f"{GAP}px 16px", "min-height": "0"},
        )
        header: list[object] = [
            self._menu,
            page.ticker.echo,
            Address(page),
            QuickLayout(width=0, height=0, margin=0),
            UndrawnText(width=0, height=0, margin=0),
        ]
        if logout_path is not None:
            header.append(_logout_link(logout_path))
        self.view = pmui.Page(
            title=TITLE,
            favicon=Path(__file__).with_name("icon.svg"),
            header=header,
            sidebar=[Sidebar(context).view],
            main=[main],
            sidebar_width=310,
            busy_indicator=None,
            dark_theme=page.state.dark or page.query.get("theme") == "dark",
            theme_config=THEME,
            sx=BAR_STYLE,
        )
        with edit_readonly(self.view):  # as a link to Panel's global flag, it would keep every page in memory
            self.view.busy = False
        self._current = ""
        self._follow_query()
        page.param.watch(lambda _: page.soon(self._follow_query), "query")
        page.param.watch(lambda event: failure.show(notice(event.new, "error")), "failure")
        failure.show(notice(page.failure, "error"))
        # Each new Material widget turns dark if the URL says so, even after the user has switched to light.
        if "theme" in page.query:
            page.query = {name: value for name, value in page.query.items() if name != "theme"}
        self._menu.param.watch(lambda event: self._choose(context, list(TABS)[event.new]), "active")
        page.state.dark = self.view.dark_theme
        self.view.param.watch(lambda event: setattr(page.state, "dark", event.new), "dark_theme")

    def _offer_tabs(self) -> None:
        """The history's tab comes with its first entry, and then stays."""
        has_history = self._page.state.entries or self._page.query.get("tab") == "history"
        tabs = [tab for key, tab in TABS.items() if key != "history" or has_history]
        if len(tabs) > len(self._menu.items):
            self._menu.items = [{"label": tab.label, "icon": tab.icon} for tab in tabs]

    def _choose(self, context: Context, key: str) -> None:
        if key != self._current:  # or else the menu is only following the address
            context.go_to(tab=key)

    def _follow_query(self) -> None:
        query = self._page.query
        key = query.get("tab", "learn" if "lesson" in query else "run")
        self._show(key if key in TABS else "run")

    def _show(self, key: str) -> None:
        if key == self._current:
            return
        tab, before, self._current = TABS[key], TABS.get(self._current), key
        self._page.failure = ""
        with pn.io.hold():
            self._offer_tabs()
            self._menu.active = list(TABS).index(key)
            self._run_bar.visible = tab.run_bar
            if before is None or before.sidebar != tab.sidebar:
                self.view.sidebar_open = tab.sidebar
            for other, slot in self._slots.items():
                slot.visible = other == key
            for other, context in self._contexts.items():
                context.set_visible(other == key)
            if key not in self._contexts:
                self._open(key, at_once=before is None)

    def _open(self, key: str, at_once: bool) -> None:
        """Importing a tab can take a second, in which neither this page nor any other should stand still."""
        context = self._contexts[key] = Context(self._page)

        def build(_: object = None) -> None:
            self._slots[key].objects = [TABS[key].load()(context)]

        if at_once:
            with self._page.guard():
                build()
        else:
            self._slots[key].objects = [Text(empty_state("", "Opening…"))]
            context.in_background(TABS[key].load, build)
