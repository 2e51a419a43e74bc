"""Lesson 5's table of the four crossovers: how each makes a child, and how it fared."""

from ess_app.lessons.look import key
from ess_app.plots.style import GREEN, GREY, PURPLE, SKY, VERMILION
from ess_app.text.markup import Html, join, markup
from ess_core.sampling.settings import CROSSOVERS, MOVES
from ess_core.support.arrays import Floats
from ess_core.support.wording import percent

# A sketch of a child, a letter for each predictor: as its own parent, from the other parent, or flipped.
_TONES = {".": GREY, "o": PURPLE, "x": VERMILION}
_HOW = {
    "one-point": (".....ooooooo", "All after a random cut."),
    "uniform": (".oo.o..o.o.o", "Each by the toss of a coin."),
    "block": ("...ooo......", "One, and those correlated with it."),
    "adaptive": ("..x......x..", "Random flips, more where they differ."),
}
_ROW = (
    '<tr data-move="{}"><th>{}</th><td class="sketch">{}</td><td>{}</td><td><div class="shares">'
    '<i style="width: {}; background: {}"></i><i style="width: {}; background: {}"></i></div></td>'
    '<td class="number">{}</td><td class="number">{}</td></tr>'
)


def crossover_table(accepted: Floats, new: Floats) -> Html:
    """Tabulate the crossovers. The shares are of each one's proposals, in the order of CROSSOVERS."""
    return markup(
        '<table class="crossovers"><tr><th colspan="3"><b>Crossovers:</b> which predictors a '
        "child {} or {}</th>"
        '<th colspan="2" class="number">{}</th><th class="number">{}</th></tr>{}</table>',
        key(PURPLE, "takes from the other parent"),
        key(VERMILION, "flips"),
        key(SKY, "accepted"),
        key(GREEN, "new"),
        join(map(_row, CROSSOVERS, accepted, new)),
    )


def _row(move: str, accepted: float, new: float) -> Html:
    sketch, words = _HOW[move]
    cells = join(markup('<i style="background: {}"></i>', _TONES[letter]) for letter in sketch)
    bars = (f"{accepted:.1%}", SKY, f"{new:.1%}", GREEN)
    name = MOVES[move].removesuffix(" crossover")
    return markup(_ROW, move, name, cells, words, *bars, percent(accepted), percent(new))
