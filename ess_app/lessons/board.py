"""One proposal as a picture and in words: the chains as rows of bits, and its place in the sweep."""

from collections.abc import Sequence
from itertools import groupby
from typing import Literal

from ess_app.lessons.strips import COLOURS, rung_names
from ess_app.lessons.two_modes import GROUP_A, GROUP_B, NEITHER, A, B, dataset
from ess_app.text.formats import with_minus
from ess_app.text.markup import Html, join, markup
from ess_core.sampling.settings import CROSSOVERS, EXCHANGES
from ess_core.sampling.stepping import Step
from ess_core.support.arrays import Floats

_HOW = {
    "one-point": "trade every predictor after a random cut",
    "uniform": "trade predictors at random",
    "block": "trade a correlated block",
    "adaptive": "flip bits, mostly where they differ",
}


def family(step: Step) -> Literal["local", "crossover", "exchange"]:
    return "exchange" if step.move in EXCHANGES else "crossover" if step.move in CROSSOVERS else "local"


def outcome(step: Step) -> str:
    return "accepted" if step.accepted else "rejected"


def board(step: Step, temperatures: Floats, log_posterior: Floats) -> Html:
    """Draw one proposal.

    The hottest chain is on top. Under each chain that takes part is what was proposed for it.
    """
    names, p = rung_names(temperatures.tolist()), dataset().p
    rows = []
    for rung in reversed(range(len(names))):
        before, proposed = step.before[rung], step.proposed[rung]
        involved = rung in step.rungs
        lines = [_line("now", names[rung], before, 0, score_text(log_posterior[before]))]
        if involved:
            source = names[sum(step.rungs) - rung]
            name = {"local": "proposed", "crossover": "its child", "exchange": f"from {source}"}[family(step)]
            score = score_text(log_posterior[proposed])
            lines.append(_line(f"proposed {family(step)}", name, proposed, before ^ proposed, score))
        rows.append(markup('<div class="chain {}">{}</div>', outcome(step) if involved else "", join(lines)))
    numbers = join(markup("<span>{}</span>", j + 1) for j in range(p))
    head = markup('<div class="bits head"><b>Predictor</b>{}<b>log posterior</b></div>', numbers)
    return markup('<div class="chains" style="--p: {}">{}{}</div>', p, head, join(rows))


def _line(kind: str, name: str, model: int, flips: int, score: str) -> Html:
    cells = (
        markup(
            '<span class="bit{}{}" style="--tone: {}">{}</span>',
            " on" if model >> j & 1 else "",
            " flipped" if flips >> j & 1 else "",
            COLOURS[A if j in GROUP_A else B if j in GROUP_B else NEITHER],
            model >> j & 1,
        )
        for j in range(dataset().p)
    )
    return markup(
        '<div class="bits {}"><b>{}</b>{}<b>{}</b></div>', kind, name, join(cells), with_minus(score)
    )


def timeline(sweep: int, steps: Sequence[Step], current: int, temperatures: Floats) -> Html:
    """A mark for each step of one sweep, under its stage. Those still to come do not show their outcome."""
    names = rung_names(temperatures.tolist())

    def stage(index: int) -> str:
        step = steps[index]
        return f"local, {names[step.rungs[0]]}" if family(step) == "local" else family(step)

    def mark(index: int) -> Html:
        known = "" if index > current else outcome(steps[index])
        return markup('<i class="{}{}"></i>', known, " current" if index == current else "")

    stages = ((name, list(indices)) for name, indices in groupby(range(len(steps)), stage))
    template = '<div style="flex-grow: {}"><div class="marks">{}</div>{}</div>'
    parts = (markup(template, len(indices), join(map(mark, indices)), name) for name, indices in stages)
    return markup('<div class="timeline"><b>Sweep {}</b>{}</div>', sweep, join(parts))


def proposal(step: Step, temperatures: Floats) -> str:
    names = rung_names(temperatures.tolist())
    chains = " and ".join(names[rung] for rung in step.rungs)
    if family(step) != "local":
        nothing = "" if step.is_a_change else " Here that changes nothing."
        return f"the chains at {chains} offer to {_HOW.get(step.move, 'swap models')}.{nothing}"
    before, proposed = step.before[step.rungs[0]], step.proposed[step.rungs[0]]
    changes = [
        f"{verb} {_predictors(bits)}"
        for verb, bits in (("drop", before & ~proposed), ("add", proposed & ~before))
        if bits
    ]
    if not changes:
        return f"the chain at {chains} drops a predictor, and draws the same one again."
    return f"the chain at {chains} offers to {' and '.join(changes)}."


def _predictors(bits: int) -> str:
    numbers = [str(j + 1) for j in range(bits.bit_length()) if bits >> j & 1]
    return f"predictor{'s' if len(numbers) > 1 else ''} {' and '.join(numbers)}"


def score_text(log_posterior: float) -> str:
    return f"{round(log_posterior, 2) + 0.0:.2f}"  # adding zero drops the sign of -0.0
