"""A line under the run's controls: the offer to carry on from last time, or why a run was not kept."""

from ess_app.text.fragments import notice
from ess_app.text.markup import markup
from ess_app.views.clickable import ClickableText, link, links
from ess_app.views.context import Context
from ess_app.views.history.naming import names_of, when

_DECLINED = "declined the last run"  # a key of the state's `kept`


def reopen(context: Context, key: str) -> None:
    """Open a run or scan of the history, and show it."""
    state, entry = context.state, context.state.history.entry(key)
    if entry is not None and entry.is_run:
        state.reopen(key, lambda: context.go_to(tab="results"))
    elif entry is not None:
        state.wanted_scan = entry
        context.go_to(tab="scan")


class HistoryOffer:
    def __init__(self, context: Context) -> None:
        self._context, self._state = context, context.state
        actions = {"open": self._open, "list": lambda _: context.go_to(tab="history"), "close": self._close}
        self.view = ClickableText(context, actions, css_classes=["history-offer"])
        self._state.history.refresh()
        context.watch(self._show, "entries", "history_trouble", "run")

    def _open(self, key: str) -> None:
        self._close()
        reopen(self._context, key)

    def _close(self, _key: str = "") -> None:
        self._state.kept[_DECLINED], self._state.history.trouble = True, ""
        self.view.show("")

    def _show(self) -> None:
        state = self._state
        before = [entry for entry in state.entries if entry.time < state.history.started]
        if state.history_trouble:
            self.view.show(
                notice(markup("{}&emsp;{}", state.history_trouble, link("Close", "close")), "warning")
            )
        elif before and state.run is None and _DECLINED not in state.kept:
            last = before[0]
            everything = link(f"See all {len(before):,}" if len(before) > 1 else "See the history", "list")
            choices = links(link("Reopen", "open", last.key), everything, link("Not now", "close"))
            words = "Kept from {}: <b>{}</b>&emsp;{}"
            self.view.show(notice(markup(words, when(last), names_of(state.entries)[last.key], choices)))
        else:
            self.view.show("")
