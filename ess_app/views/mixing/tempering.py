"""The section that shows the ladder at work."""

import math

from bokeh.models import BoxAnnotation, LogTicker, NumeralTickFormatter

from ess_app.plots.mixing.bars import BarPlot
from ess_app.plots.mixing.curves import CurvePlot
from ess_app.plots.mixing.paths import MAX_LANES, PathPlot
from ess_app.plots.mixing.series import density_curves, ladder_curves
from ess_app.plots.style import BLUE, GREY, VERMILION
from ess_app.text.formats import number
from ess_app.text.fragments import empty_state
from ess_app.text.markup import Html, markup
from ess_app.views.context import Context
from ess_app.views.mixing.cards import MARK, WIDE, CurveCard, PlotCard, card_grid, keyed, pair_labels, picker
from ess_app.views.parts import Text, row, stack
from ess_core.diagnostics.tempering import first_gap
from ess_core.diagnostics.verdict import Diagnosis
from ess_core.sampling.records import ReplicateRecord
from ess_core.sampling.settings import EXCHANGES
from ess_core.sampling.tuning.ladder import PER_PAIR_TARGET
from ess_core.support.arrays import Floats
from ess_core.support.wording import count

_COLD, _HOT = keyed("●", BLUE, "cold"), keyed("●", VERMILION, "hottest")
_NO_EXCHANGE = "No exchange move is on, so the chains never swap and the hot ones cannot help."
_ONE_CHAIN = empty_state(
    "One chain has no ladder",
    "With more chains, the hotter ones see a flatter posterior, cross its valleys, and pass what they find "
    "down to the cold one. Raise Chains on the left to see it happen.",
)


class TemperingSection:
    def __init__(self, context: Context) -> None:
        self._diagnosis: Diagnosis | None = None
        self._replicate = picker("Replicate", 110)
        self._replicate.param.watch(lambda _: context.page.soon(self._draw), "value")
        self._paths, self._rates = PathPlot("paths"), BarPlot("swap_rates", "Swaps accepted")
        self._paths_card = PlotCard(
            "Each state’s path on the ladder",
            markup(
                "Exchanges carry a state from the {} chain, where it roams, to the {} one, where it counts. "
                "Look for every state to touch both.",
                _HOT,
                _COLD,
            ),
            self._paths.figure,
            styles=WIDE,
        )
        ladder = CurvePlot("ladder", "Sweep (burn-in shaded)", "Temperature", y_axis_type="log")
        ladder.figure.yaxis.update(
            ticker=LogTicker(mantissas=[1, 2, 5]), formatter=NumeralTickFormatter(format="0,0.[00]")
        )
        self._burn_in = BoxAnnotation(fill_color=GREY, fill_alpha=0.12, line_width=0, level="underlay")
        ladder.figure.add_layout(self._burn_in)
        self._ladder = CurveCard(
            "The ladder through burn-in",
            "Unless the ladder is fixed, burn-in moves the temperatures. They should settle before it ends.",
            ladder,
        )
        self._rates_card = PlotCard(
            "Swap rates",
            "Between neighbouring chains. Near zero, a pair cuts the ladder; near 100%, it wastes a chain.",
            self._rates.figure,
        )
        densities = CurvePlot("densities", "Log posterior", "", filled=True)
        densities.figure.yaxis.visible = densities.figure.ygrid.visible = False
        densities.figure.xaxis[0].ticker.desired_num_ticks = 4
        self._densities = CurveCard(
            "Overlap of the chains",
            "Hot chains hold poorer models, on the left. Neighbours must overlap to swap.",
            densities,
        )
        self._summary, self._alone = Text(align="center", css_classes=["round-trips"]), Text()
        cards = (self._paths_card, self._ladder, self._rates_card, self._densities)
        self._body = stack(
            row(self._summary, self._replicate),
            card_grid(*(card.view for card in cards), min_width=300),
        )
        self.view = stack(self._alone, self._body)

    def show(self, diagnosis: Diagnosis) -> None:
        has_ladder, numbers = diagnosis.settings.chains > 1, range(1, diagnosis.settings.replicates + 1)
        self._alone.show("" if has_ladder else _ONE_CHAIN)
        self._body.visible = has_ladder
        chosen = self._replicate.value if self._replicate.value in numbers else 1
        self._replicate.param.update(options=list(numbers), value=chosen, visible=len(numbers) > 1)
        self._diagnosis = diagnosis if has_ladder else None
        self._draw()

    def _draw(self) -> None:
        diagnosis, index = self._diagnosis, (self._replicate.value or 1) - 1
        if diagnosis is None:
            return
        record, chains = diagnosis.record, diagnosis.settings.chains
        replicate, rates = record.replicates[index], diagnosis.tempering.swap_rates[index]
        trace = replicate.trace
        exchanges = not set(diagnosis.settings.scheme.moves).isdisjoint(EXCHANGES)
        self._summary.show(_round_trips(replicate, record.kept) if exchanges else _NO_EXCHANGE)
        self._paths.show(trace)
        notes = [f"The first {MAX_LANES} of {chains} states."] * (chains > MAX_LANES)
        notes += [f"A point every {trace.stride:,} sweeps, so quick trips do not show."] * (trace.stride > 1)
        self._paths_card.say(markup('<p class="hint">{}</p>', " ".join(notes)) if notes else "")

        self._burn_in.right = record.burn_in
        ends = markup("The {} chain is at temperature {}.", _HOT, number(replicate.temperatures[-1]))
        self._ladder.draw(ladder_curves(replicate, record.burn_in), caption=ends)
        self._densities.draw(
            density_curves(trace, record.burn_in), caption=markup("From {} to {}.", _HOT, _COLD)
        )
        is_tuned = diagnosis.settings.scheme.ladder == "per-pair"
        self._rates.show(pair_labels(chains), rates, PER_PAIR_TARGET if is_tuned else math.nan)
        self._rates_card.say(_swapping(rates, is_tuned) if exchanges else _NO_EXCHANGE)


def _swapping(rates: Floats, is_tuned: bool) -> str:
    if (gap := first_gap(rates)) is not None:
        return f"The ladder is cut between chains {gap + 1} and {gap + 2}."
    if not is_tuned:
        return "Every pair swaps."
    return markup("Every pair swaps. Tuning aims at the {}, within a limit on heat.", MARK)


def _round_trips(replicate: ReplicateRecord, kept: int) -> Html:
    trips, sweeps = replicate.tally.round_trips, kept or int(replicate.trace.sweep[-1])
    period = f"in {count(sweeps, 'sweep')}" + ("" if kept else " of burn-in")
    if not trips:
        return markup(
            "<b>No round trip</b> {}, so the hottest chain is not helping the cold one. That matters only if "
            "the cold chain needs help, which the verdict tests.",
            period,
        )
    return markup(
        "<b>{}</b> from cold to hottest and back {}: one every {} sweeps. They show that the ladder works, "
        "though not that it is hot enough.",
        count(trips, "round trip"),
        period,
        number(sweeps / trips, 2),
    )
