"""The section that maps the modes of the current run, and shows its chains among them."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ess_app.text.markup import Html, join, markup
from ess_app.views.context import Context
from ess_app.views.mixing.islands import IslandMap, named, temperature_key
from ess_app.views.parts import Text, card
from ess_core.diagnostics.verdict import Diagnosis
from ess_core.posterior.modes import LEAST_PROBABILITY, ModeMap, Visits
from ess_core.support.wording import count, percent

_FEW_CROSSINGS = 30
_SHARED_SHOWN = 8
_HINT = (
    "An island is a set of good models that single steps connect, and its area is its probability. A name "
    "stands for its correlated stand-ins too. Dots are the chains of the first replicate: one at sea holds "
    "a model of no island."
)


class Chart(NamedTuple):
    modes: ModeMap
    visits: Visits  # of the cold chains of all replicates


_CHARTS: WeakKeyDictionary[Diagnosis, Chart] = WeakKeyDictionary()


def charted(diagnosis: Diagnosis) -> Chart:
    """Map a run that has kept some sweeps. The first call for it is too slow for the event loop."""
    if diagnosis not in _CHARTS:
        modes = ModeMap.of(diagnosis)
        draws = [replicate.draws.members for replicate in diagnosis.record.as_sampled.replicates]
        _CHARTS[diagnosis] = Chart(modes, modes.visits(draws))
    return _CHARTS[diagnosis]


class ModesSection:
    """The islands follow each diagnosis, and the chains each frame."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._modes: ModeMap | None = None
        self._run = context.state.run  # that the islands are of
        self._finding = Text(css_classes=["modes-finding"], margin=(6, 0, 0, 0))
        self._map, self._key = IslandMap(height=200), Text(margin=(8, 0, 0, 0))
        self.view = card("A map of the modes", _HINT, self._finding, self._map.view, self._key)
        context.on_frame(self._move_chains)

    def show(self, diagnosis: Diagnosis) -> None:
        run = self._context.state.run
        if run is not self._run:
            self._modes, self.view.visible = None, False

        def draw(chart: Chart) -> None:
            self._run, self._modes, self.view.visible = run, chart.modes, True
            self._finding.show(finding(chart, diagnosis))
            self._map.show(chart.modes)
            self._key.show(temperature_key(diagnosis.record.replicates[0].temperatures))
            self._move_chains()

        self._context.in_background(lambda: charted(diagnosis), draw, key="modes")

    def _move_chains(self) -> bool:
        is_on_show = self._context.page.query.get("view") == "modes"
        snapshot = self._run.snapshot() if self._run is not None and is_on_show else None
        if self._modes is None or snapshot is None:
            return False
        # By chromosome, the chains are gone, or need not be those of the one that is mapped.
        if not snapshot.models or snapshot.progress.stage is not None:
            return self._map.place(np.empty(0, np.int64), np.empty(0))
        return self._map.place(self._modes.locate(snapshot.models), snapshot.trace.temperature[-1])


def finding(chart: Chart, diagnosis: Diagnosis) -> Html:
    """Say how many modes there are, and whether the run has weighed them against each other."""
    (modes, visits), replicates = chart, diagnosis.record.replicates
    if len(modes.islands) == 1:
        return Html(
            "<b>One mode.</b> The run’s models differ only in ways that single steps can change, and a "
            "search from fresh starts found no peak that it has missed. There is nothing to cross."
        )
    missed = sum(island.is_missed for island in modes.islands)
    chains = "The cold chain" if len(replicates) == 1 else f"The {len(replicates)} cold chains"
    draws = count(sum(len(replicate.draws.size) for replicate in replicates), "draw")
    crossed = f"crossed {count(visits.crossings, 'time')}" if visits.crossings else "never crossed"
    sentences = [f"{chains} {crossed} in {draws}."]
    if visits.crossings < _FEW_CROSSINGS and len(modes.islands) - missed > 1:
        sentences.append("Until there are dozens of crossings, the sizes are a matter of luck.")
    if (between := 1 - visits.shares.sum()) >= LEAST_PROBABILITY:
        sentences.append(f"{percent(between)} of the draws lie between the islands.")
    if modes.shared:
        shared = named(modes.shared, modes.names, _SHARED_SHOWN)
        sentences.append(f"Every island also holds {shared}.")
    headline = count(len(modes.islands), "mode")
    if missed:
        headline += f", of which the run has missed {missed}"
    return markup("<b>{}.</b> {}", headline, join(sentences, " "))
