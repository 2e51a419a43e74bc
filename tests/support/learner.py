"""Drive the Learn tab without a browser."""

from panel.widgets.base import WidgetBase

from ess_app.lessons.controls import Transport
from ess_app.lessons.look import Words
from ess_app.lessons.tab import LearnTab
from ess_app.session.state import BrowserState
from ess_app.views.context import Context
from ess_app.views.page import Page
from tests.support.app import until


class Learner:
    """A page whose browser draws every frame at once. Give it another's `state` to reload that page."""

    def __init__(self, gate=None, state=None, **query):
        self.page = Page(state or BrowserState(gate), query=query)
        self.view = LearnTab(Context(self.page)).__panel__()

    def tick(self):
        self.page.tick()
        self.page.ticker.echo.drawn = self.page.ticker.echo.sent
        assert not self.page.failure

    def text(self, css_class=None):
        panes = [pane for pane in self.view.select(Words) if css_class in (None, *pane.css_classes)]
        return " ".join(pane.object for pane in panes)

    @property
    def shown(self):
        """What the controls of the replay show."""
        return self.view.select(Transport)[0].shown

    def ask(self, action, frame=0):
        self.view.select(Transport)[0]._handle_msg({"action": action, "frame": frame, "number": 1})
        self.tick()

    def wait_for_run(self):
        until(lambda: "last" in self.shown, self.tick, patience=300)
        return self

    def wait_for(self, text=None):
        """Until this text is on the page, or else skip to the end of the replay. Returns the conclusion."""
        if text:
            until(lambda: text in self.text(), self.tick, patience=300)
        else:
            self.wait_for_run().ask("seek", self.shown["last"])
        return self.text("conclusion")

    def press(self, label):
        next(widget for widget in self.view.select(WidgetBase) if widget.label == label).clicks += 1
