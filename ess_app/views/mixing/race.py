"""The section in which two samplers race on the current data."""

from ess_app.plots.mixing.race import COLOURS, RacePlot
from ess_app.session.gate import queue_message
from ess_app.session.race import OWN, RaceProgress, RaceSession
from ess_app.text.formats import duration
from ess_app.text.fragments import empty_state, hint, meter, notice
from ess_app.text.markup import Html, join, markup, short_label
from ess_app.text.status import COMPILING
from ess_app.views.context import Context
from ess_app.views.mixing.cards import PlotCard, card_grid, keyed, picker
from ess_app.views.mixing.islands import IslandMap
from ess_app.views.mixing.race_wording import capital, crossings_of, measured_from, verdict
from ess_app.views.mixing.shared_tau import SHARED_TAU_IN_A_RACE, is_biased
from ess_app.views.parts import Text, card, stack, wrapping_row
from ess_app.views.widgets import button
from ess_core.running.race import ENTRANTS, SEEDS
from ess_core.sampling.warm_up import is_compiling
from ess_core.support.errors import InputError
from ess_core.support.wording import count

_PAIRS = (("one-chain", "tempering"), ("fast-scan", "mc3"), ("paper", "tuned"))
# The tuned sampler is also the one that races as "tempering".
CONTESTS = {
    **{f"{capital(ENTRANTS[a].name)} against {ENTRANTS[b].name}": f"{a} {b}" for a, b in _PAIRS},
    **{f"The sidebar’s settings against {each.name}": f"{OWN} {key}" for key, each in ENTRANTS.items()},
}
_INVITATION = empty_state(
    "Which sampler gets the answer sooner?",
    f"Press Race. Two samplers run on the data and the prior in the sidebar, each with {SEEDS} seeds and the "
    "same computing time. Your own run is left alone. For a clear win, try the data set “Two rival "
    "explanations”.",
)
_ABOUT_MAPS = "The first seed’s chains, from cold blue to hot red, among the modes."


class RaceSection:
    def __init__(self, context: Context) -> None:
        self._context, self._state = context, context.state
        self._drawn: object = None
        self.contest = picker("Contest", 400)
        self.contest.param.update(
            options=CONTESTS, value=" ".join(self._race.keys if self._race else _PAIRS[0])
        )
        self.contest.margin = 0
        self._start = button(
            "Race", lambda: context.page.after_edits(self.start), icon="flag", variant="contained"
        )
        self._stop = button("Stop the race", self._stop_race, icon="stop")
        self._compare = button("Compare the two runs", self.compare, icon="compare_arrows", variant="text")
        self._status = Text(css_classes=["race-status"], styles={"min-height": "56px"})
        self._refusal, self._plot = Text(), RacePlot(height=300)
        self._plot_card = PlotCard("", "", self._plot.figure)
        self._titles, self._maps = (Text(), Text()), (IslandMap(height=80), IslandMap(height=80))
        lanes = (
            card("", "", title, islands.view, css_classes=[f"lane-{number}"])
            for number, title, islands in zip((1, 2), self._titles, self._maps, strict=True)
        )
        self._body = stack(
            card_grid(self._plot_card.view, stack(*lanes, Text(hint(_ABOUT_MAPS)))), visible=False
        )
        controls = wrapping_row(self.contest, self._start, self._stop, self._compare)
        self.view = stack(stack(controls, margin=(4, 0, 0, 0)), self._refusal, self._status, self._body)
        context.on_frame(self._draw)
        self._draw()

    @property
    def _race(self) -> RaceSession | None:
        return self._state.kept.get("race")

    def start(self) -> None:
        before = self._race
        if before is not None and not before.progress.has_ended:
            return
        try:
            if self._state.loading is not None:
                raise InputError("The data are still loading.")
            self._state.kept["race"] = RaceSession(self._state, tuple(self.contest.value.split()), before)
            self._refusal.show("")
        except InputError as error:
            self._refusal.show(notice(f"The race did not start. {error}", "error"))

    def compare(self) -> None:
        """List the two runs in the history only now, so that racing crowds out none of the user's own."""
        runs = self._race.progress.runs if self._race else ()
        for run in runs:
            self._state.history.add_run(run, is_new=False)
        self._state.compared = tuple(run.key for run in runs)
        self._context.go_to(view="compare")

    def _stop_race(self) -> None:
        if self._race is not None:
            self._race.stop()

    def _draw(self) -> bool:
        race = self._race
        progress = race.progress if race else RaceProgress(has_ended=True)
        status = _INVITATION if race is None else self._describe(race, progress)
        shown = (race and progress, status)
        if isinstance(self._drawn, tuple) and self._drawn[0] is shown[0] and self._drawn[1] == status:
            return False
        self._drawn = shown
        self._start.visible, self._stop.visible = progress.has_ended, not progress.has_ended
        self._compare.visible = bool(progress.runs)
        self._status.show(status)
        self._body.visible = bool(progress.standings)
        if race is not None and progress.standings:
            self._show_standings(race, progress)
        return True

    def _describe(self, race: RaceSession, progress: RaceProgress) -> Html:
        if progress.problem:
            return notice(f"The race failed. {progress.problem}", "error")
        if progress.has_ended:
            return self._conclude(race, progress)
        share = None
        if race.ticket.position:
            words = queue_message(race.ticket.position)
        elif progress.standings:
            share = min(1, progress.seconds / progress.length)
            words = f"Racing. Each seed has had {progress.seconds:.2f} s of {duration(progress.length)}."
            words += " Waiting for burn-in to end." if share == 1 else ""
        elif is_compiling():
            words = COMPILING
        else:
            sweeps = f": {count(progress.yardstick_sweeps, 'sweep')}" if progress.yardstick_sweeps else ""
            words = f"Working out the right answer, to measure both against{sweeps}."
        return markup("<p>{}</p>{}", words, meter(share))

    def _conclude(self, race: RaceSession, progress: RaceProgress) -> Html:
        if progress.yardstick is None or not progress.standings:
            return notice("The race was stopped before it began.")
        names = [entrant.name for entrant in race.entrants]
        words: list[object] = [verdict(names, progress.standings, progress.yardstick, progress.seconds)]
        words += [
            SHARED_TAU_IN_A_RACE.format(capital(name))
            for name, run in zip(names, progress.runs, strict=False)
            if is_biased(run.result)
        ]
        if not race.is_of(self._state) and race.request.dataset is not None:
            trait = short_label(race.request.dataset.title)
            words.append(f"This race was on “{trait}”, before the data or the prior changed.")
        return notice(join(words, " "))

    def _show_standings(self, race: RaceSession, progress: RaceProgress) -> None:
        yardstick = progress.yardstick
        assert yardstick is not None
        self._plot.show(progress.standings, max(progress.length, progress.seconds), yardstick.noise)
        keys = [
            keyed("━", colour, capital(each.name))
            for colour, each in zip(COLOURS, race.entrants, strict=True)
        ]
        how = f"Thin lines are seeds, from the end of burn-in. {measured_from(yardstick)}"
        self._plot_card.say(markup("{}{}", join(keys, " &emsp;"), hint(how)))
        has_islands = len(yardstick.modes.islands) > 1
        for key, title, islands, standing in zip(
            keys, self._titles, self._maps, progress.standings, strict=True
        ):
            crossings = crossings_of(standing, has_islands)
            title.show(markup('<b>{}</b> &ensp;<span class="hint">{}</span>', key, crossings))
            shares = standing.shares if has_islands else None
            # The two maps lie one above the other, so one row of names serves both.
            islands.show(yardstick.modes, shares, islands is self._maps[-1])
            islands.place(standing.islands, standing.temperatures)
