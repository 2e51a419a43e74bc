"""Drive the Mixing tab without a browser."""

import time

from bokeh.models import ColumnDataSource
from panel.pane import Bokeh
from panel.widgets.base import WidgetBase

from ess_app.session.state import BrowserState
from ess_app.views.context import Context
from ess_app.views.mixing.tab import MixingTab
from ess_app.views.page import Page
from ess_app.views.parts import Text
from ess_core.model.priors.prior import Prior
from ess_core.running.fit import fit_dataset
from ess_core.sampling.settings import Settings
from tests.support.problems import small_problem


class Screen:
    def __init__(self, **query):
        self.state = BrowserState()
        self.state.pace = "full"
        self.page = Page(self.state, query)
        self.tab = MixingTab(Context(self.page))

    def wait_for(self, text):
        deadline = time.monotonic() + 120
        while text not in self.text():
            assert time.monotonic() < deadline and not self.page.failure, self.page.failure or self.text()
            self.tick()
            time.sleep(0.01)

    def tick(self):
        self.page.ticker.echo.drawn = self.page.ticker.echo.sent
        self.page.tick()

    def shown(self, kind, root=None):
        root = self.tab.__panel__() if root is None else root
        if not root.visible:
            return []
        if isinstance(root, kind):
            return [root]
        return [found for child in getattr(root, "objects", []) for found in self.shown(kind, child)]

    def text(self):
        return " ".join(text.object for text in self.shown(Text))

    def widget(self, label):
        return next(widget for widget in self.shown(WidgetBase) if widget.label == label)

    def press(self, label):
        self.widget(label).clicks += 1
        self.tick()

    def data(self, name):
        found = [
            pane.object.select_one({"type": ColumnDataSource, "name": name}) for pane in self.shown(Bokeh)
        ]
        return next(source.data for source in found if source is not None)

    def open(self, dataset=None, prior=None, **settings):
        result = fit_dataset(dataset or small_problem(), prior or Prior(), Settings(**settings))
        self.state.open_result(result)
        return result
