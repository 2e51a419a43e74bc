"""Start, stop, resume or open a scan, and say how it is going."""

from functools import partial
from pathlib import Path

import panel_material_ui as pmui

from ess_app.session.background import explain
from ess_app.session.gate import queue_message
from ess_app.text.command_line import split_names
from ess_app.text.fragments import meter, notice
from ess_app.text.markup import join, markup
from ess_app.text.scan_wording import describe_progress, describe_signals, describe_verdicts
from ess_app.text.status import StatusLine
from ess_app.views.context import Context
from ess_app.views.parts import Text, row, stack
from ess_app.views.scan.session import ScanSession
from ess_app.views.scan.survey import ScanSurvey, WatchedFolder
from ess_app.views.widgets import FIELD, button, set_typed, typed_in, typed_path
from ess_core.scan.plan import ScanPlan
from ess_core.scan.traits import all_traits
from ess_core.support.errors import InputError
from ess_core.support.wording import count

_TRAITS_HELP = (
    "Names separated by commas, a column of names pasted from a spreadsheet, or a range such as A..B or "
    "1-100. Leave it empty for every numeric phenotype."
)
_FOLDER_HELP = (
    "Results are written here as they finish. Leave it empty to let the app choose the place. "
    "To see an earlier scan, or follow one from the command line, give its folder and press Open."
)
_START_HELP = "Analyse each trait with the data options, prior and sampler that are chosen now."


class ScanControls:
    def __init__(self, context: Context, session: ScanSession) -> None:
        self._context, self._state, self._session = context, context.state, session
        self.survey: ScanSurvey | None = None
        self.traits = pmui.TextInput(label="Traits", placeholder="All", description=_TRAITS_HELP, **FIELD)
        self.folder = pmui.TextInput(label="Folder for the results", description=_FOLDER_HELP, **FIELD)
        if session.watched is not None and session.is_in_users_folder:
            self.folder.value = str(session.watched.folder)
        self._start = button(
            "Start scan", self.start, icon="play_arrow", description=_START_HELP, variant="contained"
        )
        # These two come up under the pointer, so a tooltip would cover the progress below.
        self._stop = button("Stop", session.stop, icon="stop")
        self._resume = button("Resume", self.resume, icon="play_arrow", variant="contained")
        self._open = button(
            "Open", self.open, icon="folder_open", description="Show the scan that is in this folder."
        )
        for box in (self.traits, self.folder):
            box.min_width = 200
        local = (self.folder, self._open) if self._state.local_files else ()
        buttons = (self._resume, self._start, self._stop)
        form = row(
            *buttons, self.traits, *local, margin=(8, 0, 0, 0), styles={"gap": "8px", "flex-wrap": "wrap"}
        )
        self._status, self._alert = Text(css_classes=["scan-status"]), Text()
        self.view = stack(form, self._alert, self._status)
        self._shown: object = None
        self._offered = 0
        context.watch(self._count_traits, "study", "draft")
        context.watch(self._open_wanted, "wanted_scan")
        context.on_frame(self.refresh)

    def start(self) -> None:
        state, session = self._state, self._session
        try:
            self._context.page.enter_typed()
            if state.study is None or state.loading is not None:
                raise InputError("The data are not loaded yet.")
            if not state.study.predictors:
                raise InputError("A scan needs samples, and summary statistics have none.")
            for message in state.problems.values():
                raise InputError(message)
            wanted = list(split_names([typed_in(self.traits)])) or None
            if wanted is None and not self._offered:
                raise InputError(
                    "Add a file of phenotypes, or type the names of the columns that are traits."
                )
            plan = ScanPlan(state.prior, state.settings, state.options)
            if not session.is_busy:
                session.start(state, state.study, plan, wanted, self._path())
        except InputError as error:
            session.problem = explain(error)
        self.refresh()

    def resume(self) -> None:
        if self.survey is not None and not self._session.is_busy:
            results, manifest = self.survey.results, self.survey.results.manifest
            self._session.start(
                self._state, results.study, manifest.plan, list(manifest.traits), results.folder
            )
        self.refresh()

    def open(self) -> None:
        if (folder := self._path()) is None:
            self._session.problem = "Type the folder of a scan first."
        else:
            self._open_folder(folder)
        self.refresh()

    def _open_wanted(self) -> None:
        entry = self._state.wanted_scan
        if entry is None or (home := self._state.history.home_of(entry.key)) is None:
            return
        self._state.wanted_scan = None
        folder, watched = Path(entry.folder or home.path / entry.key), self._session.watched
        if not self._session.is_busy:
            self.folder.value = entry.folder
            set_typed(self.folder, entry.folder)
            self._open_folder(folder)
            self._context.in_background(lambda: home.genes(entry.key), self._state.use_kept_genes)
        elif watched is None or watched.folder != folder:
            self._session.problem = "Stop this scan before you open another."

    def _open_folder(self, folder: Path) -> None:
        """Show the scan in this folder. If there is none, the last one must not pass for it."""
        session = self._session
        session.warning = ""
        self._context.in_background(
            lambda: WatchedFolder(folder), session.watch, partial(session.watch, None), key="open"
        )

    def refresh(self) -> bool:
        session, survey, status = self._session, self.survey, self._describe()
        unfinished = survey is not None and len(survey.outcomes) < len(survey.results.manifest.traits)
        shown = (status, session.is_busy, unfinished, session.problem, session.warning)
        if shown == self._shown:
            return False
        self._shown = shown
        self._start.visible, self._stop.visible = not session.is_busy, session.is_busy
        self._resume.visible = unfinished and not session.is_busy
        # To start again repeats finished work, so it is not what the eye should fall on.
        self._start.variant = "outlined" if unfinished else "contained"
        self._open.disabled = session.is_busy
        self._alert.show(join([notice(session.problem, "error"), notice(session.warning, "warning")]))
        line = '<b>{}.</b> <span class="hint">{}</span>{}'
        self._status.show(markup(line, status.headline, status.detail, meter(status.share)) if status else "")
        return True

    def _describe(self) -> StatusLine | None:
        session, survey, progress = self._session, self.survey, self._session.progress
        if session.ticket is not None and session.ticket.position:
            return StatusLine("In the queue", queue_message(session.ticket.position), None)
        if session.is_busy:
            if progress is None:
                return StatusLine("Scanning", "Preparing the data.", None)
            detail = f"{describe_progress(progress, 'trait')} Stop keeps the traits that have finished."
            return StatusLine("Scanning", detail, progress.done / progress.total)
        if survey is None:
            return None
        done, total = len(survey.outcomes), len(survey.results.manifest.traits)
        headline = f"Scanned {count(total, 'trait')}" if done == total else f"{done:,} of {total:,} scanned"
        findings = f"{describe_verdicts(survey.outcomes)}. Found {describe_signals(survey.signals)}."
        return StatusLine(headline, findings if done else "", done / total)

    def _count_traits(self) -> None:
        study = self._state.study
        self._offered = 0 if study is None else len(all_traits(study, self._state.options))
        self.traits.label = f"Traits (empty for all {self._offered:,})" if self._offered > 1 else "Traits"

    def _path(self) -> Path | None:
        typed = typed_path(self.folder)
        return Path(typed).expanduser().absolute() if typed and self._state.local_files else None
