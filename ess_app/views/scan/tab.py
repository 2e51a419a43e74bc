"""The Scan tab: many traits at once, and where along the genome their signals lie."""

import time

import panel as pn

from ess_app.plots.scan_map import ScanMap
from ess_app.plots.style import BLUE, ORANGE, VERMILION
from ess_app.text.fragments import empty_state, heading, notice
from ess_app.text.markup import markup, shorten
from ess_app.views.context import Context
from ess_app.views.download import DownloadButton
from ess_app.views.parts import Text, card, grid, row, stack
from ess_app.views.scan.controls import ScanControls
from ess_app.views.scan.listings import doubt_table, hotspot_table
from ess_app.views.scan.opener import TraitOpener
from ess_app.views.scan.session import ScanSession, Survey
from ess_app.views.widgets import button
from ess_core.scan.example import GENES, simulated_study
from ess_core.scan.folder import SIGNALS, TRAITS
from ess_core.scan.plan import ScanPlan
from ess_core.scan.tables import trait_table
from ess_core.support.spreadsheet import to_csv

_LEAST_SECONDS_BETWEEN_SURVEYS = 1.0
_SHARE_OF_TIME_FOR_SURVEYS = 0.1
_KEY = markup(
    'Click a mark to open its trait. <b style="color: {0}">●</b> credible set, '
    '<b style="color: {0}">○</b> weak signal, <b style="color: {1}">●</b> in doubt or not converged, '
    '<b style="color: {2}">▮</b> hotspot.',
    BLUE,
    ORANGE,
    VERMILION,
)
_INVITATION = empty_state(
    "Analyse every trait at once",
    "Load genotypes and a table of many phenotypes, such as gene expression, and press Start scan. "
    "Each is run until precise, and a map shows where their signals lie and where they gather in hotspots.",
)
_FILL = {"sizing_mode": "stretch_both"}
_HOTSPOTS = "Where more traits have a signal than an even scatter would give."
_DOUBTS = "Open one to see its remedies, on the Results and Mixing tabs."


class ScanTab(pn.viewable.Viewer):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context, self._session = context, ScanSession.of(context.state)
        self.controls, self.opener = ScanControls(context, self._session), TraitOpener(context)
        self.map, self._title = ScanMap(self.opener.open), Text()
        self._hotspots, self._doubts = Text(css_classes=["scan-hotspots"]), Text(css_classes=["scan-doubts"])
        example = button(
            "Try a simulated study",
            self.try_example,
            icon="science",
            description=f"Scan {GENES} genes with two hotspots.",
        )
        self._empty = stack(Text(_INVITATION, margin=(0, 0, -36, 0)), example)
        lists = grid(
            card("Hotspots", _HOTSPOTS, self._hotspots), card("Traits to check", _DOUBTS, self._doubts)
        )
        self._findings = stack(self.opener.message, self._map_card(), lists, visible=False, **_FILL)
        self._trouble = Text()
        self._view = stack(self.controls.view, self._trouble, self._empty, self._findings, **_FILL)
        self._surveyed: object = None
        self._next_survey = 0.0
        context.on_frame(self._follow)

    def __panel__(self) -> pn.Column:
        return self._view

    def try_example(self) -> None:
        if not self._session.is_busy:
            self._session.start(self._context.state, simulated_study(), ScanPlan(), None, None)

    def _map_card(self) -> pn.Column:
        downloads = map(self._download, (TRAITS, SIGNALS))
        top = row(self._title, self.opener.search, *downloads, gap=8, margin=(4, 0, 6, 0))
        counts = pn.pane.Bokeh(self.map.counts, sizing_mode="stretch_width", margin=0)
        marks = pn.pane.Bokeh(
            self.map.figure,
            sizing_mode="stretch_both",
            margin=0,
            css_classes=["scan-map"],
            styles={"min-height": "0"},
        )
        height = {"height": "max(420px, 100vh - 230px)", "flex": "none"}  # the tables peep out below
        return card("", "", top, counts, marks, styles=height, **_FILL)

    def _download(self, name: str) -> DownloadButton:
        def content() -> bytes:
            survey = self.controls.survey
            assert survey is not None
            return to_csv(survey.signals if name == SIGNALS else trait_table(survey.outcomes))

        return DownloadButton(self._context, content, self._complain, filename=name)

    def _complain(self, problem: str) -> None:
        self._trouble.show(notice(problem, "error"))

    def _follow(self) -> bool:
        watched, started = self._session.watched, time.monotonic()
        if watched is None or started < self._next_survey or (watched, watched.stamp()) == self._surveyed:
            return False
        self._surveyed, self._next_survey = (watched, watched.stamp()), float("inf")

        def rest() -> None:
            pause = (time.monotonic() - started) / _SHARE_OF_TIME_FOR_SURVEYS
            self._next_survey = started + max(_LEAST_SECONDS_BETWEEN_SURVEYS, min(pause, 10))

        def done(survey: Survey) -> None:
            rest()
            self._complain("")
            self._show(survey)

        def failed(message: str) -> None:
            rest()
            self._complain(message)

        self._context.in_background(watched.survey, done, failed)
        return False

    def _show(self, survey: Survey) -> None:
        results = survey.results
        self.controls.survey = survey
        self._empty.visible, self._findings.visible = False, True
        self.map.show(results.windows, list(results.manifest.traits), survey.signals, survey.tally)
        source = (results.study.phenotypes or results.study.predictors)[0].source
        self._title.show(heading(f"Signals by trait and position: {shorten(source, 32)}", _KEY))
        self.opener.show(survey)
        self._hotspots.show(hotspot_table(survey))
        self._doubts.show(doubt_table(survey))
        self.controls.refresh()
