"""The Scan tab: many traits at once, and where along the genome their signals lie."""

import time

import panel as pn
import panel_material_ui as pmui

from ess_app.plots.scan_map import ScanMap
from ess_app.plots.style import BLUE, ORANGE, VERMILION
from ess_app.session.history.scans import scan_key
from ess_app.text.fragments import empty_state, heading, hint, notice
from ess_app.text.markup import markup
from ess_app.views.clickable import ClickableText
from ess_app.views.context import Context
from ess_app.views.download import DownloadButton
from ess_app.views.parts import Text, card, grid, headed_row, stack
from ess_app.views.scan.controls import ScanControls
from ess_app.views.scan.listings import doubt_table, hotspot_table
from ess_app.views.scan.opener import TraitOpener
from ess_app.views.scan.session import ScanSession
from ess_app.views.scan.survey import ScanSurvey
from ess_app.views.scan.trait_list import TraitList
from ess_app.views.widgets import button
from ess_core.annotation.genes import Annotation
from ess_core.scan.example import GENES, simulated_study
from ess_core.scan.folder import SIGNALS, TRAITS
from ess_core.scan.plan import ScanPlan
from ess_core.support.spreadsheet import to_csv
from ess_core.support.wording import count, shorten

_LEAST_SECONDS_BETWEEN_SURVEYS = 1.0
_SHARE_OF_TIME_FOR_SURVEYS = 0.1
_KEY = markup(
    'Click a mark to open its trait, or a bar to list its traits. <b style="color: {0}">●</b> signal, '
    '<b style="color: {0}">○</b> weak signal, <b style="color: {1}">●</b> in doubt or not converged, '
    '<b style="color: {2}">▮</b> hotspot.',
    BLUE,
    ORANGE,
    VERMILION,
)
_INVITATION = empty_state(
    "Analyse every trait, each by itself",
    "Load genotypes and a table of many phenotypes, such as gene expression, and press Start scan. "
    "Each is run until precise, and a map shows where their signals lie and where they gather in hotspots.",
)
_FILL = {"sizing_mode": "stretch_both"}
_HOTSPOTS = "Where more traits have a signal than an even scatter would give. Click one to list them."
_DOUBTS = "Open one to see its remedies, on the Results and Mixing tabs."


class ScanTab(pn.viewable.Viewer):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context, self._session = context, ScanSession.of(context.state)
        self.controls, self.opener = ScanControls(context, self._session), TraitOpener(context)
        self.map = ScanMap(self.opener.open, lambda window: self.traits.choose(window))
        self.traits: TraitList = TraitList(context, self.opener.open, self.map.highlight, self._complain)
        self._title, self._caption = Text(), Text(align="center", css_classes=["scan-caption"])
        self.rows = pmui.RadioButtonGroup(
            options={"Cis and trans": True, "In file order": False},
            value=True,
            size="small",
            margin=0,
            align="center",
            sx={"& .MuiToggleButton-root": {"whiteSpace": "nowrap", "padding": "2px 10px", "fontSize": 13}},
        )
        self.rows.param.watch(lambda _: context.page.soon(self._draw_map), "value")
        actions = {"open": self.opener.open, "window": lambda key: self.traits.choose(int(key))}
        self._hotspots = ClickableText(context, actions, css_classes=["scan-hotspots"])
        self._doubts = ClickableText(context, actions, css_classes=["scan-doubts"])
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
        for below in (lists, self.traits.view):  # They scroll, and must not be squeezed into the window.
            below.styles = {**below.styles, "flex": "none"}
        self._findings = stack(
            self.opener.message, self._map_card(), lists, self.traits.view, visible=False, **_FILL
        )
        self._trouble = Text()
        self._view = stack(self.controls.view, self._trouble, self._empty, self._findings, **_FILL)
        self._surveyed: object = None
        self._genes_kept: object = None
        self._next_survey, self._surveyed_midway = 0.0, False
        context.on_frame(self._follow)

    def __panel__(self) -> pn.Column:
        return self._view

    def try_example(self) -> None:
        if not self._session.is_busy:
            self._session.start(self._context.state, simulated_study(), ScanPlan(), None, None)

    def _map_card(self) -> pn.Column:
        downloads = map(self._download, (TRAITS, SIGNALS))
        top = headed_row(self._title, self.opener.search, *downloads, margin=(4, 0, 6, 0))
        counts = pn.pane.Bokeh(self.map.counts, sizing_mode="stretch_width", margin=0)
        marks = pn.pane.Bokeh(
            self.map.figure,
            sizing_mode="stretch_both",
            margin=0,
            css_classes=["scan-map"],
            styles={"min-height": "0"},
        )
        height = {"height": "max(480px, 100vh - 210px)", "flex": "none"}  # the tables peep out below
        return card("", "", top, counts, marks, headed_row(self._caption, self.rows), styles=height, **_FILL)

    def _download(self, name: str) -> DownloadButton:
        def content() -> bytes:
            survey = self.controls.survey
            assert survey is not None
            return to_csv(survey.signals.drop(columns="window") if name == SIGNALS else survey.traits)

        return DownloadButton(self._context, content, self._complain, filename=name)

    def _complain(self, problem: str) -> None:
        self._trouble.show(notice(problem, "error"))

    def _follow(self) -> bool:
        watched, started = self._session.watched, time.monotonic()
        if watched is not None and not watched.folder.is_dir():  # It was deleted, as on the History tab.
            self._session.watch(watched := None)
        if watched is None and self.controls.survey is not None:
            self._show_nothing()
            return True
        genes = self._context.state.annotation
        is_busy = self._session.is_busy
        # A scan that has just ended must not look unfinished for the rest of a pause.
        has_ended = self._surveyed_midway and not is_busy and self._next_survey < float("inf")
        if watched is None or (started < self._next_survey and not has_ended):
            return False
        if (latest := (watched, watched.stamp(), genes)) == self._surveyed:
            return False
        self._surveyed, self._next_survey, self._surveyed_midway = latest, float("inf"), is_busy

        def rest() -> None:
            pause = (time.monotonic() - started) / _SHARE_OF_TIME_FOR_SURVEYS
            self._next_survey = started + max(_LEAST_SECONDS_BETWEEN_SURVEYS, min(pause, 10))

        def done(survey: ScanSurvey) -> None:
            rest()
            if self._session.watched is not watched:
                return
            self._complain("")
            self._show(survey)
            key = scan_key(self._context.state.history, watched.folder)
            if survey.places and survey.places.uses_genes and self._genes_kept != (key, genes):
                self._genes_kept = (key, genes)
                self._context.state.history.keep_genes(key, genes)

        def failed(message: str) -> None:
            rest()
            if self._session.watched is watched:
                self._complain(message)

        self._context.in_background(lambda: watched.survey(genes), done, failed)
        return False

    def _show_nothing(self) -> None:
        self.controls.survey = self._surveyed = None
        self._empty.visible, self._findings.visible = True, False
        self._complain("")
        self.controls.refresh()

    def _show(self, survey: ScanSurvey) -> None:
        results = survey.results
        self.controls.survey = survey
        self._empty.visible, self._findings.visible = False, True
        self._draw_map()
        self.traits.show(survey)
        source = (results.study.phenotypes or results.study.predictors)[0].source
        self._title.show(heading(f"Signals by trait and position: {shorten(source, 32)}", _KEY))
        self.opener.show(survey)
        self._hotspots.show(hotspot_table(survey))
        self._doubts.show(doubt_table(survey))
        self.controls.refresh()

    def _draw_map(self) -> None:
        survey = self.controls.survey
        if survey is not None:
            self.rows.visible = survey.has_places
            places = survey.places.places if survey.places and survey.has_places and self.rows.value else None
            finished = survey.traits.index.tolist()
            self.map.show(survey.results.windows, finished, survey.signals, survey.tally, places)
            self._caption.show(hint(_about_places(survey, self._context.state.annotation)))


def _about_places(survey: ScanSurvey, annotation: Annotation | None) -> str:
    places, units = survey.places, survey.results.windows.units
    if places is None or units is None:
        return ""
    if not survey.has_places:
        if annotation is not None:
            return places.problem or f"No trait is named after a gene of {annotation.source}."
        return (
            "If the traits are genes, add an annotation to tell cis from trans." if units.is_physical else ""
        )
    signals, unplaced = survey.signals, (~survey.traits.index.isin(places.places.index)).sum()
    kinds = signals["cis_or_trans"][(signals["strength"] == "credible") & (signals["caution"] == "")]
    return (
        f"Signals: {(kinds == 'cis').sum():,} cis (within {units.length(places.reach)} of the trait’s "
        f"gene), {(kinds == 'trans').sum():,} trans."
        + (f" No position is known for {count(unplaced, 'trait')}." if unplaced else "")
    )
