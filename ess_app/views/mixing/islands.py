"""A map of the modes on the page: its islands in words, and the chains on it."""

from collections.abc import Sequence

import pandas as pd

from ess_app.plots.live_trace import chain_name
from ess_app.plots.style import chain_colours
from ess_app.text.formats import number
from ess_app.text.markup import Html, join, short_label
from ess_app.views.mixing.cards import keyed
from ess_app.views.mixing.island_picture import IslandPicture
from ess_core.posterior.modes import Island, ModeMap
from ess_core.support.arrays import Floats, Ints
from ess_core.support.wording import percent, some

_NAMES_SHOWN, _NAMES_IN_A_TITLE, _CHAINS_IN_THE_KEY = 4, 40, 8


class IslandMap:
    def __init__(self, height: int) -> None:
        styles = {"--sea-height": f"{height}px"}
        self.view = IslandPicture(sizing_mode="stretch_width", margin=(6, 0, 0, 0), styles=styles)

    def show(self, modes: ModeMap, shares: Floats | None = None, is_named: bool = True) -> None:
        """Draw the islands. Given one sampler's `shares` of its draws, those are the figures in bold."""
        labels, names = [], modes.names
        for index, island in enumerate(modes.islands):
            holds = island.holds or island.usual
            figure = ("missed: about " if island.is_missed else "") + percent(island.probability)
            notes = [_lacking(island, names)] if holds and _needs_a_note(island, modes) else []
            if shares is not None:
                figure, notes = f"visited {percent(shares[index])}", [*notes, f"should be {figure}"]
            labels.append(
                {
                    "size": round(island.probability, 3),
                    "figure": figure,
                    "name": _name(holds, island, names) if is_named else "",
                    "note": "; ".join(notes) if is_named else "",
                    "title": _title(holds, island, names),
                    "is_missed": island.is_missed,
                }
            )
        self.view.islands = labels

    def place(self, islands: Ints, temperatures: Floats) -> bool:
        """Put each chain on its island, and say whether that changed anything."""
        chains = [
            {"island": island, "colour": colour, "title": f"{chain_name(rung)}, T = {number(temperature)}"}
            for rung, (island, colour, temperature) in enumerate(
                zip(islands.tolist(), chain_colours(len(islands)), temperatures, strict=True)
            )
        ]
        is_new, self.view.chains = chains != self.view.chains, chains
        return is_new


def temperature_key(temperatures: Floats) -> Html:
    """Name the colour of each chain, or of the two ends of a long ladder."""
    pairs = list(zip(chain_colours(len(temperatures)), temperatures, strict=True))
    shown = pairs if len(pairs) <= _CHAINS_IN_THE_KEY else [pairs[0], pairs[-1]]
    return join((keyed("●", colour, f"T = {number(value)}") for colour, value in shown), " &ensp;")


def named(predictors: Sequence[int], names: pd.Index, most: int = _NAMES_SHOWN) -> str:
    return some([short_label(names[j]) for j in predictors], most)


def _name(holds: Sequence[int], island: Island, names: pd.Index) -> str:
    return named(holds, names) or _lacking(island, names) or "no predictor stands out"


def _lacking(island: Island, names: pd.Index) -> str:
    return f"without {named(island.lacks, names)}" if island.lacks else ""


def _needs_a_note(island: Island, modes: ModeMap) -> bool:
    """Say whether another island has all of this one's predictors, so that they alone do not name it."""
    return any(set(island.holds) <= set(other.holds) for other in modes.islands if other is not island)


def _title(holds: Sequence[int], island: Island, names: pd.Index) -> str:
    lists = {"With": holds, "Without": island.lacks}
    return " ".join(
        f"{word} {some([str(names[j]) for j in predictors], _NAMES_IN_A_TITLE)}."
        for word, predictors in lists.items()
        if predictors
    )
