"""The table of a scan's traits, or of those in one hotspot. It is sorted here, and sent a page at a time."""

from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from ess_app.text.formats import number, probability, with_minus
from ess_app.text.fragments import heading
from ess_app.text.markup import Html, join, markup, short_label, table
from ess_app.text.scan_wording import VERDICTS, describe_window
from ess_app.views.clickable import ClickableText, link, links
from ess_app.views.context import Context
from ess_app.views.download import DownloadButton
from ess_app.views.parts import Text, card, headed_row, row
from ess_app.views.scan.survey import ScanSurvey
from ess_app.views.widgets import button
from ess_core.support.spreadsheet import to_csv
from ess_core.support.wording import count, shorten

ROWS_ON_A_PAGE = 15
_HINT = "Click a heading to sort, or a trait to open it."
_ONE_LINE = "td { white-space: nowrap; } td:last-child { white-space: normal; } div { overflow-x: auto; }"


class _Column(NamedTuple):
    title: str
    is_number: bool = True  # The largest then comes first.
    show: Callable[[Any], object] = str


_COLUMNS = {
    "order": _Column("No.", False, "{:,}".format),
    "trait": _Column("Trait", False, lambda name: link(short_label(name), "open", name)),
    "credible_sets": _Column("Signals"),
    "weak_signals": _Column("Weak"),
    "lead": _Column("Lead", False, short_label),
    "where": _Column("Where", False),
    "cis_or_trans": _Column("Cis or trans", False),
    "probability": _Column("Probability", True, probability),
    "effect_if_included": _Column("Effect", True, lambda effect: with_minus(number(effect))),
    "verdict": _Column("Search", False, lambda verdict: VERDICTS.get(verdict, verdict)),
    "doubts": _Column("Doubts", False),
}


class TraitList:
    """The table of traits.

    `chosen(window)` is told whose traits are listed: a window's, or everyone's for None.
    """

    def __init__(
        self,
        context: Context,
        open_trait: Callable[[str], object],
        chosen: Callable[[int | None], object],
        complain: Callable[[str], object],
    ) -> None:
        self._chosen = chosen
        self._survey: ScanSurvey | None = None
        self._window: int | None = None
        self._sorted_by, self._ascending, self._page = "credible_sets", False, 0
        actions = {"open": open_trait, "sort": self.sort, "page": self._turn_to}
        self.table = ClickableText(context, actions, css_classes=["scan-traits"], stylesheets=[_ONE_LINE])
        self._title = Text()
        everyone = button("Show all traits", lambda: context.page.soon(lambda: self.choose(None)))
        download = DownloadButton(context, self._csv_of_window, complain, filename="hotspot.csv")
        self._of_window = row(everyone, download, sizing_mode=None, visible=False)
        self.view = card("", "", headed_row(self._title, self._of_window, margin=(4, 0, 6, 0)), self.table)

    def show(self, survey: ScanSurvey) -> None:
        is_new = self._survey is None or self._survey.results.windows is not survey.results.windows
        self._survey = survey
        if is_new:
            self.choose(None)
        else:
            self._draw()

    def choose(self, window: int | None) -> None:
        """List the traits with a signal in this window, and scroll to them."""
        self._window, self._page = window, 0
        self._sorted_by, self._ascending = "credible_sets" if window is None else "probability", False
        self._chosen(window)
        self._draw()
        if window is not None:
            self.table.reveal()

    def sort(self, column: str) -> None:
        self._ascending = not self._ascending if column == self._sorted_by else not _COLUMNS[column].is_number
        self._sorted_by, self._page = column, 0
        self._draw()

    def _turn_to(self, page: str) -> None:
        self._page = int(page)
        self._draw()

    def _draw(self) -> None:
        survey, window = self._survey, self._window
        if survey is None:
            return
        rows = _rows(survey, window)
        self._of_window.visible = window is not None
        scale = survey.results.manifest.plan.options.scale_of("the trait")
        advice = f"Effects are in units of {scale}, or log odds for a binary one. {_HINT}"
        if window is None:
            self._title.show(heading("Traits", f"Each with its most probable signal. {advice}"))
        else:
            place = describe_window(survey.tally.loc[window], survey.results.windows.units)
            place = place if place.startswith("near") else f"on {place}"
            title = f"{count(len(rows), 'trait')} with a signal {place}"
            self._title.show(heading(title, f"Each with its signal there. {advice}"))
        by = {"where": "window", "doubts": "doubt"}.get(self._sorted_by, self._sorted_by)
        first_by = dict.fromkeys([by, "position"] if by == "window" else [by], self._ascending)
        order = first_by | {tie: tie == "order" for tie in ("probability", "order") if tie != by}
        rows = rows.sort_values(list(order), ascending=list(order.values()))
        first = self._page * ROWS_ON_A_PAGE
        page = _in_words(rows[first : first + ROWS_ON_A_PAGE], survey)
        names = [name for name in _COLUMNS if name != "cis_or_trans" or survey.has_places]
        cells = [
            ["" if pd.isna(trait[name]) else _COLUMNS[name].show(trait[name]) for name in names]
            for trait in page.to_dict("records")
        ]
        numeric = [place for place, name in enumerate(names) if _COLUMNS[name].is_number]
        self.table.show(
            join([table(list(map(self._heading, names)), cells, numeric), self._pages(len(rows))])
        )

    def _heading(self, name: str) -> Html:
        arrow = "" if name != self._sorted_by else "\u00a0↑" if self._ascending else "\u00a0↓"
        return link(_COLUMNS[name].title + arrow, "sort", name)

    def _pages(self, total: int) -> Html:
        first, last = self._page * ROWS_ON_A_PAGE, min(total, (self._page + 1) * ROWS_ON_A_PAGE)
        turns = links(
            *([link("Previous", "page", self._page - 1)] if first else []),
            *([link("Next", "page", self._page + 1)] if last < total else []),
        )
        line = '<p class="hint" style="margin: 8px 6px 0">{} to {} of {}&emsp;{}</p>'
        counts = (f"{value:,}" for value in (first + 1, last, total))
        return markup(line, *counts, turns) if total > ROWS_ON_A_PAGE else Html("")

    def _csv_of_window(self) -> bytes:
        assert self._survey is not None
        signals = self._survey.signals
        return to_csv(signals[signals["window"] == self._window].drop(columns="window"))


def _rows(survey: ScanSurvey, window: int | None) -> pd.DataFrame:
    """A row for each trait, with its best signal. One that is in doubt is the best only if it is alone."""
    signals = survey.signals if window is None else survey.signals[survey.signals["window"] == window]
    signals = signals.assign(is_sound=signals["caution"] == "")
    best = signals.sort_values(["is_sound", "probability"], ascending=False).drop_duplicates("trait")
    traits = survey.traits[["credible_sets", "weak_signals", "verdict", "concerns"]]
    in_file = pd.Index(list(survey.results.manifest.traits), dtype=object)
    rows = traits.assign(order=in_file.get_indexer(traits.index) + 1).join(
        best.set_index("trait").drop(columns="verdict"), how="left" if window is None else "inner"
    )
    return rows.assign(
        cis_or_trans=rows["cis_or_trans"].replace("", None),
        doubt=(rows["caution"].fillna("") == "").astype(int) + 2 * (rows["concerns"] == ""),
    ).reset_index()


def _in_words(page: pd.DataFrame, survey: ScanSurvey) -> pd.DataFrame:
    units = survey.results.windows.units
    where = [
        f"{shorten(chromosome, 12)}: {units.stretch(position, position)}"
        if units and pd.notna(position)
        else ""
        for chromosome, position in zip(page["chromosome"], page["position"], strict=True)
    ]
    doubts = [
        ", ".join(filter(None, ["this signal" if caution else "", *concerns.split(" | ")]))
        for caution, concerns in zip(page["caution"].fillna(""), page["concerns"], strict=True)
    ]
    return page.assign(where=where, doubts=doubts)
