"""One proposal as a picture and in words: the chains as rows of bits, and the sum behind the decision."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import Literal

import numpy as np

from ess_app.lessons.strips import COLOURS, rung_names
from ess_app.lessons.two_modes import GROUP_A, GROUP_B, NEITHER, A, B, dataset
from ess_app.text.formats import percent
from ess_app.text.markup import Html, join, markup
from ess_core.sampling.settings import CROSSOVERS, EXCHANGES, MOVES
from ess_core.sampling.stepping import Step
from ess_core.support.arrays import Floats

_DRAWN = ("gibbs-scan", "replace-one")  # from the full conditional, so there is nothing to accept
_NEGLIGIBLE = 0.05  # it would be shown as 0.0
_HOW = {
    "one-point": "trade every predictor after a random cut",
    "uniform": "trade predictors at random",
    "block": "trade a correlated block",
    "adaptive": "flip bits, mostly where they differ",
}


def family(step: Step) -> Literal["local", "crossover", "exchange"]:
    return "exchange" if step.move in EXCHANGES else "crossover" if step.move in CROSSOVERS else "local"


def _outcome(step: Step) -> str:
    return "accepted" if step.accepted else "rejected"


def board(step: Step, temperatures: Floats, log_posterior: Floats) -> Html:
    """The hottest chain is on top. Under each chain that takes part is what was proposed for it."""
    names, p = rung_names(temperatures.tolist()), dataset().p
    rows = []
    for rung in reversed(range(len(names))):
        before, proposed = step.before[rung], step.proposed[rung]
        involved = rung in step.rungs
        lines = [_line("now", names[rung], before, 0, f"{log_posterior[before]:.1f}")]
        if involved:
            source = names[sum(step.rungs) - rung]
            name = {"local": "proposed", "crossover": "its child", "exchange": f"from {source}"}[family(step)]
            score = f"{log_posterior[proposed]:.1f}"
            lines.append(_line(f"proposed {family(step)}", name, proposed, before ^ proposed, score))
        rows.append(markup('<div class="chain {}">{}</div>', _outcome(step) if involved else "", join(lines)))
    numbers = join(markup("<span>{}</span>", j + 1) for j in range(p))
    head = markup('<div class="bits head"><b>Predictor</b>{}<b>log posterior</b></div>', numbers)
    return markup('<div class="chains" style="--p: {}">{}{}</div>', p, head, join(rows))


def _line(kind: str, name: str, model: int, flips: int, score: str) -> Html:
    cells = (
        markup(
            '<span class="bit{}{}" style="--tone: {}">{}</span>',
            " on" * (model >> j & 1),
            " flipped" * (flips >> j & 1),
            COLOURS[A if j in GROUP_A else B if j in GROUP_B else NEITHER],
            model >> j & 1,
        )
        for j in range(dataset().p)
    )
    return markup('<div class="bits {}"><b>{}</b>{}<b>{}</b></div>', kind, name, join(cells), _minus(score))


def timeline(sweep: int, steps: Sequence[Step], current: int, temperatures: Floats) -> Html:
    """A mark for each step of one sweep, under its stage. Those still to come do not show their outcome."""
    names = rung_names(temperatures.tolist())

    def stage(index: int) -> str:
        step = steps[index]
        return f"local, {names[step.rungs[0]]}" if family(step) == "local" else family(step)

    def mark(index: int) -> Html:
        outcome = "" if index > current else _outcome(steps[index])
        return markup('<i class="{}{}"></i>', outcome, " current" * (index == current))

    stages = ((name, list(indices)) for name, indices in groupby(range(len(steps)), stage))
    template = '<div style="flex-grow: {}"><div class="marks">{}</div>{}</div>'
    parts = (markup(template, len(indices), join(map(mark, indices)), name) for name, indices in stages)
    return markup('<div class="timeline"><b>Sweep {}</b>{}</div>', sweep, join(parts))


def explanation(step: Step, temperatures: Floats, log_posterior: Floats) -> Html:
    verdict = ("Accepted", "Rejected") if step.move not in _DRAWN else ("Changed", "Unchanged")
    return markup(
        '<div class="decision {}" data-family="{}">'
        "<div><p><b>{}:</b> {}</p><p>{}</p></div>"
        '<div class="verdict">chance <span class="chance">{}</span><b>{}</b></div></div>',
        _outcome(step),
        family(step),
        MOVES[step.move],
        _proposal(step, rung_names(temperatures.tolist())),
        _reckoning(step, temperatures, log_posterior),
        percent(step.chance),
        verdict[not step.accepted],
    )


def _proposal(step: Step, names: list[str]) -> str:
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
    return f"predictor{'s' * (len(numbers) > 1)} {' and '.join(numbers)}"


def _reckoning(step: Step, temperatures: Floats, log_posterior: Floats) -> Html:
    if step.move in _DRAWN:
        return Html("This move draws straight from the posterior, given the rest of the model.")
    if step.log_ratio == -math.inf:
        return Html("The move could never propose the way back from here, so the chance must be 0.")
    scores = log_posterior[np.array([step.proposed, step.before])]
    # What is shown comes from the rounded figures on the board, for a reader who subtracts them.
    gains, shown = np.subtract(*scores), np.subtract(*scores.round(1))
    terms = [f"({shown[r]:+.1f} ÷ {temperatures[r]:g})" for r in step.rungs]
    correction = step.log_ratio - (gains / temperatures).sum()
    if abs(correction) >= _NEGLIGIBLE:
        terms.append(f"({correction:+.1f} for how it was proposed)")
    total = _minus(f"{step.log_ratio:+.1f}")
    rule = (
        Html("Not below 0, so certain.")
        if step.log_ratio >= 0
        else markup("Chance:&nbsp;e<sup>{}</sup>.", total)
    )
    return markup("Gain ÷ temperature: {} ≈ <b>{}</b>. {}", _minus(" + ".join(terms)), total, rule)


def _minus(text: str) -> str:
    return text.replace("-0.0", "0.0").replace("+0.0", "0.0").replace("-", "−")
