"""The frame of the page: the tabs along the top, the sidebar, and the run's controls."""

from pathlib import Path
from urllib.parse import urlencode

import panel as pn
import panel_material_ui as pmui
from panel.util import edit_readonly

from ess_app.fragments import notice
from ess_app.plots.style import FONT
from ess_app.views.context import Context
from ess_app.views.page import Page
from ess_app.views.parts import GAP, Text, stack
from ess_app.views.run.bar import RunBar
from ess_app.views.sidebar.sidebar import Sidebar
from ess_app.views.tabs import TABS

TITLE = "ESS Explorer"
_SHARED_THEME = {
    "typography": {"fontFamily": FONT, "fontSize": 13, "button": {"textTransform": "none"}},
    "shape": {"borderRadius": 8},
    "components": {
        "MuiTextField": {
            "styleOverrides": {"root": {"& .MuiInputBase-sizeSmall > input": {"paddingBlock": 5.5}}}
        },
        "MuiTooltip": {  # beneath, and blind to the pointer, so that it hides no button
            "defaultProps": {
                "disableInteractive": True,
                "slotProps": {"popper": {"popperOptions": {"placement": "bottom"}}},
            },
            "styleOverrides": {
                "tooltip": {
                    "fontSize": 13,
                    "fontWeight": 400,
                    "width": "max-content",
                    "maxWidth": 270,
                    "background": "#37474f",
                }
            },
        },
    },
}
_THEME = {
    "light": {**_SHARED_THEME, "palette": {"primary": {"main": "#0b6aa8"}}},
    "dark": {**_SHARED_THEME, "palette": {"primary": {"main": "#56b4e9"}}},
}
_BAR_STYLE = {
    "& .MuiAppBar-root": {"background": "#12344d", "color": "#fff", "boxShadow": "none"},
    "& .MuiToolbar-root": {"minHeight": 52},
}
_MENU_STYLE = {
    "& .MuiTab-root": {"minHeight": 52, "fontSize": 15, "color": "#ffffffb8"},
    "& .MuiTab-root.Mui-selected": {"color": "#fff"},
    "& .MuiTabs-indicator": {"height": 3, "backgroundColor": "#56b4e9"},
}


class Shell:
    def __init__(self, page: Page) -> None:
        self._page = page
        self._location = pn.state.location
        self._contexts: dict[str, Context] = {}
        self._slots = {
            key: pn.Column(sizing_mode="stretch_both", margin=0, visible=False, css_classes=[f"tab-{key}"])
            for key in TABS
        }
        context = Context(page)
        self._menu = pmui.TabMenu(
            items=[{"label": tab.label, "icon": tab.icon} for tab in TABS.values()],
            margin=(0, 0, 0, 32),
            sx=_MENU_STYLE,
        )
        self._run_bar = RunBar(context).view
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
        self.view = pmui.Page(
            title=TITLE,
            favicon=Path(__file__).with_name("icon.svg"),
            header=[self._menu, page.ticker.echo],
            sidebar=[Sidebar(context).view],
            main=[main],
            sidebar_width=310,
            busy_indicator=None,
            dark_theme=page.state.dark or page.query.get("theme") == "dark",
            theme_config=_THEME,
            sx=_BAR_STYLE,
        )
        with edit_readonly(self.view):  # as a link to Panel's global flag, it would keep every page in memory
            self.view.busy = False
        self._current = ""
        self._follow_query()
        page.param.watch(lambda _: page.soon(self._follow_query), "query")
        page.param.watch(lambda event: failure.show(notice(event.new, "error")), "failure")
        failure.show(notice(page.failure, "error"))
        self._menu.param.watch(lambda event: context.go_to(tab=list(TABS)[event.new]), "active")
        page.state.dark = self.view.dark_theme
        self.view.param.watch(lambda event: setattr(page.state, "dark", event.new), "dark_theme")

    def _follow_query(self) -> None:
        query = self._page.query
        key = query.get("tab", "learn" if "lesson" in query else "run")
        if self._location is not None and self._current:
            self._location.search = "?" + urlencode(query)
        self._show(key if key in TABS else "run")

    def _show(self, key: str) -> None:
        if key == self._current:
            return
        tab, before, self._current = TABS[key], TABS.get(self._current), key
        self._page.failure = ""
        with pn.io.hold():
            self._menu.active = list(TABS).index(key)
            self._run_bar.visible = tab.run_bar
            if before is None or before.sidebar != tab.sidebar:
                self.view.sidebar_open = tab.sidebar
            for other, slot in self._slots.items():
                slot.visible = other == key
            for other, context in self._contexts.items():
                context.set_visible(other == key)
            if key not in self._contexts:
                self._contexts[key] = Context(self._page)
                with self._page.guard():
                    self._slots[key].append(tab.build(self._contexts[key]))
