"""The Learn tab: a row of lessons, over the one that the URL names."""

from typing import Any

import panel as pn
import panel_material_ui as pmui

from ess_app.lessons.ladder import LadderLesson
from ess_app.lessons.lesson import Lesson
from ess_app.lessons.look import BIG_BUTTONS, filling
from ess_app.lessons.moves import MovesLesson
from ess_app.lessons.own_ladder import OwnLadderLesson
from ess_app.lessons.player import RUN_IN_URL, Player
from ess_app.lessons.priors import PriorsLesson
from ess_app.lessons.stuck import StuckLesson
from ess_app.lessons.sweep import SweepLesson
from ess_app.lessons.temperature import TemperatureLesson
from ess_app.lessons.tuning import TuningLesson
from ess_app.views.context import Context

# The keys are those of the URL, as in /?lesson=2. Links are shared, so a key never moves to another lesson.
LESSONS: dict[str, type[Lesson[Any]]] = {
    "1": StuckLesson,
    "2": TemperatureLesson,
    "3": SweepLesson,
    "4": LadderLesson,
    "4b": OwnLadderLesson,
    "5": MovesLesson,
    "6": PriorsLesson,
    "7": TuningLesson,
}


class LearnTab(pn.viewable.Viewer):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context, page = context, context.page
        self._key = self._asked()
        self._menu = pmui.RadioButtonGroup(
            options={f"{key}. {lesson.label}": key for key, lesson in LESSONS.items()},
            value=self._key,
            sizing_mode="stretch_width",
            margin=0,
            sx=BIG_BUTTONS,
        )
        self._player = Player(context, self._key, LESSONS[self._key], page.query)
        self._view = filling(self._menu, self._player.view, **{"container-type": "inline-size"})
        self._menu.param.watch(lambda event: self._choose(event.new), "value")
        page.param.watch(lambda _: page.soon(self._follow_query), "query")
        context.on_frame(lambda: self._player.draw())

    def __panel__(self) -> pn.Column:
        return self._view

    def _asked(self) -> str:
        key = self._context.page.query.get("lesson", "")
        return key if key in LESSONS else "1"

    def _choose(self, key: str) -> None:
        page = self._context.page
        if key != self._asked():
            kept = {name: value for name, value in page.query.items() if name not in RUN_IN_URL}
            page.query = {**kept, "lesson": key}

    def _follow_query(self) -> None:
        key = self._asked()
        if key != self._key:
            self._key = self._menu.value = key
            self._player.close()
            self._player = Player(self._context, key, LESSONS[key], self._context.page.query)
            self._view[1] = self._player.view
