"""One lesson on the page: its words and controls beside its picture, and its conclusion below."""

import secrets
import time
from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

import panel as pn

from ess_app.lessons.controls import Transport
from ess_app.lessons.lesson import Lesson
from ess_app.lessons.look import BIG_BUTTON, TYPE_SIZE, Words, filling
from ess_app.lessons.playhead import Playhead
from ess_app.session.gate import Ticket, queue_message
from ess_app.text.fragments import notice
from ess_app.text.markup import join, markup
from ess_app.views.context import Context
from ess_app.views.parts import stack
from ess_app.views.widgets import button
from ess_core.sampling.settings import MAX_SEED
from ess_core.sampling.warm_up import is_compiling

RUN_IN_URL = ("choice", "seed", "frame")  # the parameters that name one run of a lesson, and a place in it
_FRESH_SEEDS = 10_000  # few enough to read out to a class
_LINK = '<a class="hint" href="?{}" title="A link that repeats this run">Link to seed {}{}</a>'


@dataclass(frozen=True)
class Bookmark:
    """Where a browser is in a lesson. It outlasts a visit to another lesson, and a reload."""

    choice: str = ""
    seed: int | None = None
    outcomes: tuple[Any, ...] = ()  # the last is of this choice and seed
    frame: int = 0
    is_playing: bool = False


class Player:
    """Goes on from its bookmark, unless `query` names another run. Without either, it runs at once."""

    def __init__(self, context: Context, key: str, kind: type[Lesson[Any]], query: Mapping[str, str]) -> None:
        self._context, self._key = context, key
        self._bookmarks: dict[str, Bookmark] = context.state.kept.setdefault("lessons", {})
        mark, seed = self._bookmarks.get(key, Bookmark()), _read_count(query.get("seed", ""))
        self._outcomes = mark.outcomes
        self._lesson = kind(query.get("choice", mark.choice if seed is None else ""))
        self._lesson.control.param.watch(lambda _: context.page.soon(self._choice_changed), "value")
        self._transport = Transport(
            lambda **request: context.page.soon(lambda: self._obey(**request)),
            sizing_mode="stretch_width",
            margin=0,
            styles={"flex": "none", "font-size": TYPE_SIZE},
        )
        self._status, self._link = Words(), Words(styles={"align-self": "center"})
        self.view = self._lay_out()
        self._is_closed = False
        self._ticket: Ticket | None = None
        self._playhead: Playhead | None = None  # None while there is no run to show
        self._drawn: int | None = None
        self._answered, self._ticked_at = 0, time.monotonic()
        self._seed = next(each for each in (seed, mark.seed, _fresh_seed()) if each is not None)
        # Any sooner, and the replay would pass while the page is still loading.
        context.page.soon(lambda: self._open(mark, _read_count(query.get("frame", ""))))

    def _lay_out(self) -> pn.Column:
        lesson, change = self._lesson, self._lesson.change
        again = button("Run again", self._run_again, icon="replay", variant="contained", sx=BIG_BUTTON)
        paragraphs = join(markup("<p>{}</p>", paragraph) for paragraph in lesson.watch)
        side = stack(
            Words(markup("<h2>{}</h2>{}", lesson.title, paragraphs), css_classes=["watch"]),
            Words(markup("<b>{}.</b> {}", change.label, change.hint), styles={"margin-top": "auto"}),
            *([] if change.is_in_the_picture else [lesson.control]),
            stack(again, self._link, styles={"flex-direction": "row", "flex": "none"}),
            sizing_mode="stretch_both",
            styles={"gap": "8px"},
        )
        # The room for the conclusion is kept, so that the plots do not jump when it appears.
        foot = stack(
            self._status, lesson.conclusion, styles={"min-height": f"calc(5.2 * {TYPE_SIZE})", "flex": "none"}
        )
        return filling(
            side,
            filling(self._transport, lesson.view, foot, gap="6px"),
            **{"display": "grid", "grid-template-columns": "21em minmax(0, 1fr)", "gap": "24px"},
            **{"grid-template-rows": "minmax(0, 1fr)", "font-size": TYPE_SIZE, "min-height": "34em"},
            **{"min-width": "74em"},
        )

    def close(self) -> None:
        self._is_closed = True
        self._leave_queue()

    def draw(self) -> bool:
        """Show the frame that is due, and say whether anything changed."""
        before, self._ticked_at = self._ticked_at, time.monotonic()
        if self._ticket is not None:
            return self._show_wait(self._ticket)
        if self._playhead is None:
            return False
        self._playhead.advance(self._ticked_at - before)
        return self._show_frame(self._playhead)

    @property
    def _choice(self) -> str:
        return self._lesson.control.value

    def _open(self, mark: Bookmark, frame: int | None) -> None:
        if (self._choice, self._seed) == (mark.choice, mark.seed):
            self._begin(mark.frame if frame is None else frame, mark.is_playing and frame is None)
        else:
            self._run(frame)

    def _run_again(self) -> None:
        self._seed = _fresh_seed()
        self._leave_link()
        self._run()

    def _choice_changed(self) -> None:
        self._leave_link()
        if self._lesson.change.needs_a_run:
            self._run()
        elif self._playhead is not None:
            self._begin(self._playhead.last)

    def _leave_link(self, names: tuple[str, ...] = RUN_IN_URL) -> None:
        """Take out of the URL what is no longer on show, so that a reload does not go back to it."""
        page = self._context.page
        page.query = {name: value for name, value in page.query.items() if name not in names}

    def _leave_queue(self) -> None:
        if self._ticket is not None:
            self._ticket.cancel()
            self._ticket = None

    def _run(self, frame: int | None = None) -> None:
        if self._is_closed:  # its job would displace that of the lesson now open
            return
        self._leave_queue()
        lesson, seed, meaning = self._lesson, self._seed, self._lesson.change.meaning(self._choice)

        def finished(outcome: Any) -> None:
            if not self._is_closed:
                self._outcomes = (*self._outcomes, outcome)[-lesson.runs_kept :]
                self._begin(frame)

        self._playhead = None
        lesson.conclusion.show("")
        self._transport.shown = {"answered": self._answered}
        self._ticket = self._context.in_background(
            lambda: lesson.run(meaning, seed), finished, self._fail, key="lesson", gated=True
        )

    def _begin(self, frame: int | None, is_playing: bool = False) -> None:
        """Show the last run from this frame, or else in the way that the lesson opens."""
        lesson = self._lesson
        lesson.load(self._outcomes, lesson.change.meaning(self._choice))
        playhead = Playhead(len(lesson.times) - 1, lesson.seconds)
        if frame is None:
            frame, is_playing = playhead.last * (lesson.opens == "at the end"), lesson.opens == "playing"
        playhead.seek(frame)
        if is_playing:
            playhead.play()
        self._ticket, self._playhead, self._drawn, self._ticked_at = None, playhead, None, time.monotonic()
        self._status.show("")
        self._transport.visible = playhead.last > 0
        self._show_frame(playhead)

    def _obey(self, action: str, frame: int, number: int) -> None:
        """Move the playhead. The picture follows with the next frame, so a fast drag draws only its end."""
        self._answered, playhead = number, self._playhead
        if playhead is None:
            return
        self._leave_link(("frame",))
        now = playhead.frame
        targets = {"seek": frame, "Pause": now, "Back": now - 1, "Step": now + 1, **self._jumps_from(now)}
        if action == "Play":
            playhead.play()
        elif action in targets:
            playhead.seek(targets[action])

    def _jumps_from(self, frame: int) -> dict[str, int]:
        """Where each of the lesson's extra buttons leads, if it has a stop ahead."""
        ahead = {label: stops[bisect_right(stops, frame) :] for label, stops in self._lesson.jumps.items()}
        return {label: stops[0] for label, stops in ahead.items() if stops}

    def _show_frame(self, playhead: Playhead) -> bool:
        frame, jumps = playhead.frame, self._jumps_from(playhead.frame)
        shown = {
            "frame": frame,
            "last": playhead.last,
            "playing": playhead.is_playing,
            "moment": self._lesson.moment(frame),
            "jumps": {label: label in jumps for label in self._lesson.jumps},
            "answered": self._answered,
        }
        if frame == self._drawn and shown == self._transport.shown:
            return False
        if frame != self._drawn:
            self._lesson.show(frame)
        self._drawn, self._transport.shown = frame, shown
        self._bookmarks[self._key] = Bookmark(
            self._choice, self._seed, self._outcomes, frame, playhead.is_playing
        )
        query = {"lesson": self._key, "choice": self._choice, "seed": self._seed}
        if is_midway := 0 < frame < playhead.last and not playhead.is_playing:
            query["frame"] = frame
        self._link.show(markup(_LINK, urlencode(query), self._seed, ", here" if is_midway else ""))
        return True

    def _show_wait(self, ticket: Ticket) -> bool:
        if ticket.position:
            message = queue_message(ticket.position)
        else:
            message = "Compiling the sampler, which is needed only once." if is_compiling() else "Sampling…"
        before = self._status.object
        self._status.show(notice(message))
        return self._status.object != before

    def _fail(self, message: str) -> None:
        self._ticket = None
        self._status.show(notice(message, "error"))


def _fresh_seed() -> int:
    return secrets.randbelow(_FRESH_SEEDS)


def _read_count(text: str) -> int | None:
    """A seed or a frame from a URL, or None if the text is no whole number that a seed could be."""
    is_count = text.isdecimal() and len(text) <= len(str(MAX_SEED)) and int(text) <= MAX_SEED
    return int(text) if is_count else None
