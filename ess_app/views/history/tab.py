"""The History tab: every run and scan, to reopen, compare, rename or delete."""

import time
from collections.abc import Callable
from functools import partial

import panel as pn

from ess_app.session.history.entry import Entry
from ess_app.session.history.history import MAX_RUNS_IN_MEMORY
from ess_app.session.history.scratch import MAX_TEMPORARY_SCANS
from ess_app.text.fragments import empty_state, hint, notice
from ess_app.text.markup import Html, join, markup, table
from ess_app.views.clickable import ClickableText, link, links, text_box
from ess_app.views.context import Context
from ess_app.views.history.compare_button import compare
from ess_app.views.history.naming import names_of, size_of, when
from ess_app.views.history.offer import reopen
from ess_app.views.parts import Text, card, stack
from ess_core.support.limits import size_in_words
from ess_core.support.wording import count, shorten

_EVERYTHING = "*"  # in place of a key
_SECONDS_BETWEEN_LOOKS = 3.0
_EMPTY = empty_state("Nothing here yet", "Each run is listed when it ends, or when you pause or stop it.")
# Where the columns do not fit, an entry takes a line for its name, and wraps the rest below.
_COLUMNS = """
:host { container-type: inline-size; }
td + td, th + th { white-space: nowrap; padding-left: 18px; }
td:first-child { width: 100%; overflow-wrap: anywhere; }
@container (max-width: 780px) {
  thead { display: none; }
  tr { display: flex; flex-wrap: wrap; padding: 4px 0; border-bottom: 1px solid var(--rule); }
  td, td + td { padding: 2px 18px 2px 0; border: 0; }
}
"""


class HistoryTab(pn.viewable.Viewer):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context, self._state = context, context.state
        self._asking = ("", "")  # the question that is open, and the key that it is about
        self._next_look = 0.0
        actions: dict[str, Callable[[str], object]] = {
            "open": partial(reopen, context),
            "compare": partial(compare, context),
            "rename": partial(self._ask, "rename"),
            "name": self._rename,
            "delete": partial(self._ask, "delete"),
            "really-delete": self._delete,
            "cancel": partial(self._ask, ""),
        }
        self.list = ClickableText(context, actions, css_classes=["history-list"], stylesheets=[_COLUMNS])
        self._trouble = Text()
        self._view = stack(self._trouble, card("Runs and scans", self._where(), self.list))
        context.watch(self._follow, "entries", "history_trouble", "run")
        context.on_frame(self._look_again)

    def __panel__(self) -> pn.Column:
        return self._view

    def _where(self) -> Html:
        folder = self._state.history.folder
        if folder is None:
            return markup(
                "This server keeps nothing once it stops, so download what you need. Until then it lists "
                "your last {} runs and {} scans, and all that you have renamed.",
                MAX_RUNS_IN_MEMORY,
                MAX_TEMPORARY_SCANS,
            )
        return markup(
            "They are kept, with their samples’ data, in <code>{}</code>. Past {} the oldest go first, "
            "but none that you have renamed. To keep nothing, start with <code>ess --keep-nothing</code>.",
            folder.path,
            size_in_words(folder.limit),
        )

    def _look_again(self) -> bool:
        if time.monotonic() > self._next_look:
            self._next_look = time.monotonic() + _SECONDS_BETWEEN_LOOKS
            self._state.history.refresh()
        return False

    def _ask(self, question: str, key: str) -> None:
        self._asking, self._state.history.trouble = (question, key), ""
        self._show()

    def _rename(self, key: str) -> None:
        self._ask("", "")
        self._state.history.rename(key, self.list.typed)

    def _delete(self, key: str) -> None:
        self._ask("", "")
        for entry in self._state.entries:
            if key in (entry.key, _EVERYTHING):
                self._state.history.delete(entry.key)

    def _follow(self) -> None:
        self._trouble.show(notice(self._state.history_trouble, "warning"))
        if self._asking[0] != "rename":  # Drawing the list again would lose what is being typed.
            self._show()

    def _show(self) -> None:
        entries = self._state.entries
        if not entries:
            self.list.show(_EMPTY)
            return
        names = names_of(entries)
        rows = [self._row(entry, names[entry.key]) for entry in entries]
        everything = link("Delete all", "delete", _EVERYTHING)
        if self._asking == ("delete", _EVERYTHING):
            everything = _confirmation(f"Delete all {len(entries):,} for good", _EVERYTHING)
        header = ("Name", "Data", "When", "Outcome", "")
        foot = markup('<p style="margin: 8px 6px 0; text-align: right">{}</p>', everything)
        self.list.show(join([table(header, rows, numeric=(4,)), foot if len(entries) > 1 else ""]))

    def _row(self, entry: Entry, name: str) -> tuple[object, ...]:
        state, key = self._state, entry.key
        remarks = [
            "on show now" if key == state.run_key else "",
            "not kept when the app stops" if state.history.folder is not None and not entry.is_kept else "",
            f"in {entry.folder}" if entry.folder else "",
        ]
        title = markup("<b>{}</b>{}", link(name, "open", key), hint(", ".join(filter(None, remarks))))
        can_compare = entry.is_run and sum(other.is_run for other in state.entries) > 1
        actions = links(
            *([link("Compare", "compare", key)] if can_compare else []),
            link("Open", "open", key),
            link("Rename", "rename", key),
            link("Delete", "delete", key),
        )
        if self._asking == ("rename", key):
            title = text_box(name, "Name", "name", key)
            actions = links(link("Save the name", "name", key), link("Cancel", "cancel"))
        elif self._asking == ("delete", key):
            actions = _confirmation("Take off the list" if entry.folder else "Delete for good", key)
        outcome = entry.outcome.replace("-", " ").capitalize()
        outcome += f", {count(entry.concerns, 'concern')}" if entry.concerns else ""
        data = markup("{}{}", shorten(entry.source, 26), hint(size_of(entry)))
        sweeps = hint(f"{entry.sweeps:,} sweeps" if entry.sweeps else "")
        return title, data, when(entry), markup("{}{}", outcome, sweeps), actions


def _confirmation(words: str, key: str) -> Html:
    return links(link(words, "really-delete", key), link("Cancel", "cancel"))
