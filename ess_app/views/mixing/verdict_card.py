"""The verdict on the search in plain words, with a button for each remedy."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import panel as pn
import panel_material_ui as pmui

from ess_app.text.formats import duration
from ess_app.text.fragments import notice
from ess_app.text.markup import markup
from ess_app.text.verdicts import SEARCH_HEADLINES
from ess_app.views.context import Context
from ess_app.views.mixing.feed import Feed
from ess_app.views.parts import Text, row
from ess_app.views.widgets import button
from ess_core.support.wording import shorten

if TYPE_CHECKING:
    from ess_core.diagnostics.remedies import Remedy
    from ess_core.diagnostics.verdict import Diagnosis

_WORTH_A_WARNING = 10  # seconds that a remedy will take
_FULL = '<div style="font-size: 19px; font-weight: 700">{}</div>{}'


class VerdictCard:
    """The verdict with its remedies. The compact form has only the best, and leads to the Mixing tab."""

    def __init__(self, context: Context, compact: bool = False) -> None:
        self._context, self._compact = context, compact
        self._words = Text(align="center", css_classes=["verdict"], styles={"min-width": "0"})
        self._diagnosis: Diagnosis | None = None
        self.buttons: list[pmui.Button] = []
        self._actions = (pn.Row if compact else pn.Column)(margin=0, align="center", styles={"gap": "6px"})
        why = [button("Why?", lambda: context.go_to(tab="mixing"), variant="text")] if compact else []
        self.view = row(self._words, self._actions, *why, visible=False)
        self._is_final = False
        context.watch(lambda: self.show(self._diagnosis, self._is_final), "dataset")

    def show(self, diagnosis: Diagnosis | None, final: bool) -> None:
        state = self._context.state
        # A verdict on other data than those in the sidebar must not look like one on these.
        is_outdated = state.run is not None and state.run.dataset is not state.dataset
        self._diagnosis, self._is_final = diagnosis, final
        self.view.visible = diagnosis is not None and not (is_outdated and self._compact)
        if diagnosis is None:
            return
        verdict = diagnosis.verdict
        headline, severity = SEARCH_HEADLINES[verdict.status] if final else ("Still sampling", "info")
        reason = verdict.reason if final else f"{verdict.reason} This may yet change."
        if self._compact and verdict.status == "converged":
            reason = ""  # which leaves room for the verdict on the model
        if is_outdated and state.run is not None:
            trait = shorten(state.run.dataset.title, 40)
            reason = f"The verdict on the last run, of “{trait}”, was: {headline}. {reason}"
            headline, severity = "The data have changed since this run", "info"
        self._words.show(
            notice(markup("<b>{}.</b> {}" if self._compact else _FULL, headline, reason), severity)
        )
        remedies = verdict.remedies[: 1 if self._compact else None] if final else ()
        self._offer([_label(remedy, diagnosis) for remedy in remedies])

    def _offer(self, labels: list[str]) -> None:
        """Make new buttons, since one that is relabelled while the browser first draws it can stay blank."""
        if labels != [offer.label for offer in self.buttons]:
            self.buttons = [
                button(label, partial(self._press, index), variant="outlined" if index else "contained")
                for index, label in enumerate(labels)
            ]
        self._actions.param.update(objects=self.buttons, visible=bool(labels))

    def _press(self, index: int) -> None:
        """A pace or a setting that was changed just before the click applies to the remedy too."""
        self._context.page.press_run(partial(self._apply, index))

    def _apply(self, index: int) -> None:
        diagnosis, state = self._diagnosis, self._context.state
        if diagnosis is None or index >= len(diagnosis.verdict.remedies):
            return
        remedy = diagnosis.verdict.remedies[index]
        if remedy.continues_to is None:
            state.run_again(**remedy.changes)
        else:
            more = remedy.continues_to - (diagnosis.settings.sweeps or diagnosis.record.kept)
            if more > 0:
                state.extend(more)
            else:
                state.resume()


def compact_verdict(context: Context) -> pn.Row:
    """Make the verdict for another tab. It takes no room until the run has come to rest."""
    card = VerdictCard(context, compact=True)
    Feed(context, card.show, live=False)
    return card.view


def _label(remedy: Remedy, diagnosis: Diagnosis) -> str:
    record = diagnosis.record
    if remedy.continues_to is None or not record.kept:
        return remedy.label
    seconds = (remedy.continues_to - record.kept) * record.sampling_seconds / (record.burn_in + record.kept)
    return f"{remedy.label} (about {duration(seconds)})" if seconds > _WORTH_A_WARNING else remedy.label
