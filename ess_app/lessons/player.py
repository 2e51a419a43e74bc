"""One lesson on the page: its words and controls beside its picture, and its conclusion below."""

import secrets
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

import panel as pn
import panel_material_ui as pmui

from ess_app.lessons.lesson import Change, Lesson
from ess_app.lessons.look import BIG_BUTTON, BIG_BUTTONS, TYPE_SIZE, Words, filling
from ess_app.session.gate import Ticket, queue_message
from ess_app.text.fragments import notice
from ess_app.text.markup import join, markup
from ess_app.views.context import Context
from ess_app.views.parts import stack
from ess_app.views.widgets import button
from ess_core.sampling.settings import MAX_SEED
from ess_core.sampling.warm_up import is_compiling

_FRESH_SEEDS = 10_000  # few enough to read out to a class


class Player:
    """Runs its lesson at once. `query` may hold the `choice` and `seed` of a run to repeat."""

    def __init__(self, context: Context, number: str, lesson: Lesson[Any], query: Mapping[str, str]) -> None:
        self._context, self._number, self._lesson = context, number, lesson
        change = lesson.change
        self._control = _control(change, query.get("choice", change.default))
        self._control.param.watch(lambda _: self._choice_changed(), "value")
        again = button(
            "Run again", lambda: self._run(_fresh_seed()), icon="replay", variant="contained", sx=BIG_BUTTON
        )
        self._status, self._link = Words(), Words(styles={"align-self": "center"})
        paragraphs = join(markup("<p>{}</p>", paragraph) for paragraph in lesson.watch)
        side = stack(
            Words(markup("<h2>{}</h2>{}", lesson.title, paragraphs), css_classes=["watch"]),
            Words(markup("<b>{}.</b> {}", change.label, change.hint), styles={"margin-top": "auto"}),
            self._control,
            stack(again, self._link, styles={"flex-direction": "row", "flex": "none"}),
            sizing_mode="stretch_both",
            styles={"gap": "8px"},
        )
        # The room for the conclusion is kept, so that the plots do not jump when it appears.
        foot = stack(
            self._status, lesson.conclusion, styles={"min-height": f"calc(5.2 * {TYPE_SIZE})", "flex": "none"}
        )
        self.view = filling(
            side,
            filling(lesson.view, foot, gap="6px"),
            **{"display": "grid", "grid-template-columns": "21em minmax(0, 1fr)", "gap": "24px"},
            **{"grid-template-rows": "minmax(0, 1fr)", "font-size": TYPE_SIZE, "min-height": "34em"},
        )
        self._ticket: Ticket | None = None
        self._outcome: Any = None
        self._seed = _read_seed(query.get("seed", ""))
        # Any sooner, and the replay would pass while the page is still loading.
        pn.state.onload(lambda: self._run(self._seed))

    def close(self) -> None:
        if self._ticket is not None:
            self._ticket.cancel()
            self._ticket = None

    def draw(self) -> bool:
        if self._ticket is None:
            return self._lesson.advance()
        if self._ticket.position:
            message = queue_message(self._ticket.position)
        else:
            message = "Compiling the sampler, which is needed only once." if is_compiling() else "Sampling…"
        before = self._status.object
        self._status.show(notice(message))
        return self._status.object != before

    @property
    def _choice(self) -> float:
        return self._lesson.change.options[self._control.value]

    def _choice_changed(self) -> None:
        if not self._lesson.change.slider:
            self._run(self._seed)
        elif self._outcome is not None:
            self._show(self._outcome, replay=False)

    def _run(self, seed: int) -> None:
        self.close()
        self._seed, self._outcome, choice = seed, None, self._choice
        self._lesson.halt()
        self._ticket = self._context.in_background(
            lambda: self._lesson.run(choice, seed), self._show, self._fail, key="lesson", gated=True
        )

    def _show(self, outcome: Any, replay: bool = True) -> None:
        self._ticket, self._outcome = None, outcome
        query = urlencode({"lesson": self._number, "choice": self._control.value, "seed": self._seed})
        link = '<a class="hint" href="?{}" title="A link that repeats this run">Link to seed {}</a>'
        with pn.io.hold():
            self._status.show("")
            self._link.show(markup(link, query, self._seed))
            self._lesson.begin(outcome, self._choice, replay)

    def _fail(self, message: str) -> None:
        self._ticket = None
        self._status.show(notice(message, "error"))


def _control(change: Change, wanted: str) -> Any:
    options = list(change.options)
    shared = {"options": options, "value": wanted if wanted in options else change.default}
    if change.slider:
        marks = [{"value": place, "label": label} for place, label in enumerate(options)][::2]
        return pmui.DiscreteSlider(
            **shared,
            marks=marks,
            show_value=False,
            tooltips=False,
            sizing_mode="stretch_width",
            margin=(0, 14, 10, 0),
            sx={"& .MuiSlider-markLabel": {"fontSize": TYPE_SIZE}},
        )
    return pmui.RadioButtonGroup(**shared, sizing_mode="stretch_width", margin=0, sx=BIG_BUTTONS)


def _fresh_seed() -> int:
    return secrets.randbelow(_FRESH_SEEDS)


def _read_seed(text: str) -> int:
    is_seed = text.isdecimal() and len(text) <= len(str(MAX_SEED)) and int(text) <= MAX_SEED
    return int(text) if is_seed else _fresh_seed()
