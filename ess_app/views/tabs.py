"""The tabs, in order. A tab's module is imported, and its view built, when it is first shown."""

from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name

from panel.viewable import Viewable

from ess_app.views.context import Context


@dataclass(frozen=True)
class Tab:
    label: str
    icon: str  # the name of a Material icon
    view: str  # "module:name" of something that takes a Context and gives a Viewer or a Panel object
    sidebar: bool = True
    run_bar: bool = True

    def load(self) -> Callable[[Context], Viewable]:
        return resolve_name(self.view)


# The keys are those of the URL, as in /?tab=run.
TABS = {
    "run": Tab("Run", "play_circle", "ess_app.views.run.tab:RunTab"),
    "data": Tab("Data", "table_chart", "ess_app.views.data.tab:DataTab"),
    "results": Tab("Results", "insights", "ess_app.views.results.tab:ResultsTab"),
    "mixing": Tab("Mixing", "thermostat", "ess_app.views.mixing.tab:MixingTab"),
    "learn": Tab("Learn", "school", "ess_app.lessons.tab:LearnTab", sidebar=False, run_bar=False),
    "scan": Tab("Scan", "grid_on", "ess_app.views.scan.tab:ScanTab", run_bar=False),
    # The last, since it is offered only once it holds something.
    "history": Tab("History", "history", "ess_app.views.history.tab:HistoryTab", run_bar=False),
}
