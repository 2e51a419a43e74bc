"""Open one trait of a scan in the other tabs."""

import threading
from dataclasses import replace
from weakref import WeakKeyDictionary

from ess_app.session.data_state import Loaded
from ess_app.session.gate import Ticket, queue_message
from ess_app.text.fragments import notice
from ess_app.views.context import Context
from ess_app.views.parts import Text
from ess_app.views.scan.survey import ScanSurvey
from ess_app.views.widgets import search_box, suggestions
from ess_core.data.lost_files import with_stand_ins
from ess_core.data.study import Study
from ess_core.results.result import Result
from ess_core.scan.results import ScanResults
from ess_core.support.wording import shorten

_STUDIES: WeakKeyDictionary[ScanResults, Study] = WeakKeyDictionary()


def _study_of(results: ScanResults) -> Study:
    """Return the scan's study in a form to which files can be added, and the same one for each trait."""
    if results not in _STUDIES:
        _STUDIES[results] = with_stand_ins(results.study)
    return _STUDIES[results]


class TraitOpener:
    """Opens a trait. A scan keeps only a summary of each, so the run is made again from its seed."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._survey: ScanSurvey | None = None
        self._superseded = threading.Event()
        self._pending: tuple[str, Ticket] | None = None
        self.message = Text()
        self.search = search_box(label="Open a trait", sizing_mode=None, width=190, align="center")
        self.search.param.watch(lambda event: self.open(event.new) if event.new else None, "value")
        self.search.param.watch(lambda _: self._suggest(), "value_input")
        context.on_frame(self._show_wait)

    def show(self, survey: ScanSurvey) -> None:
        self._survey = survey
        self._suggest()

    def open(self, trait: str) -> None:
        if self._survey is None:
            return
        results = self._survey.results
        self._superseded.set()
        superseded = self._superseded = threading.Event()
        ticket = self._context.in_background(
            lambda: (_study_of(results), results.result(trait, superseded.is_set)),
            lambda found: self._opened(results, *found),
            self._failed,
            key="trait",
            gated=True,
        )
        assert ticket is not None
        self._pending = (trait, ticket)
        self._show_wait()

    def _suggest(self) -> None:
        outcomes = self._survey.outcomes if self._survey else []
        self.search.options = suggestions(self.search.value_input, (outcome.name for outcome in outcomes))

    def _show_wait(self) -> bool:
        if self._pending is None:
            return False
        (trait, ticket), before = self._pending, self.message.object
        doing = (
            queue_message(ticket.position) if ticket.position else "Its run is being repeated from its seed."
        )
        self.message.show(notice(f"Opening {shorten(trait, 60)}. {doing}"))
        return self.message.object != before

    def _opened(self, results: ScanResults, study: Study, result: Result) -> None:
        state, plan = self._context.state, results.manifest.plan
        self._pending = None
        self.message.show("")
        self.search.value = None
        # The trait's own seed and sweeps stay with its run, and never reach the sidebar.
        settings = replace(plan.settings, time_limit=state.settings.time_limit)
        asked = replace(result.analysis, files=(), options=plan.options.joined_by(()), settings=settings)
        state.open_result(result, Loaded(study, asked, result.dataset.as_given))
        if self._context.visible:
            self._context.go_to(tab="results")

    def _failed(self, message: str) -> None:
        self._pending = None
        self.message.show(notice(message, "error"))
