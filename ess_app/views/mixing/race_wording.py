"""A race in words: what it is measured against, and who won."""

from collections.abc import Sequence

import numpy as np

from ess_app.text.formats import duration, number
from ess_app.text.markup import Html, join, markup
from ess_core.running.race import SEEDS, Standing, judge
from ess_core.running.yardstick import Yardstick
from ess_core.support.wording import count


def capital(name: str) -> str:
    return name[0].upper() + name[1:]


def measured_from(yardstick: Yardstick) -> str:
    if yardstick.source == "exact":
        return f"Errors are from the exact answer, by listing all {2 ** len(yardstick.inclusion):,} models."
    kind = "converged run" if yardstick.source == "converged" else "run that did not converge"
    return (
        f"There are too many models to list, so errors are from a long {kind}, of "
        f"{count(yardstick.sweeps, 'sweep')}. In the grey band, they may be its own."
    )


def crossings_of(standing: Standing, has_islands: bool) -> str:
    if not standing.kept:
        return "in burn-in"
    crossings, sweeps = standing.crossings, count(standing.kept, "sweep")
    if not has_islands:
        return f"{sweeps}, on one mode"
    return f"{sweeps}, " + (f"≥ {count(crossings, 'crossing')}" if crossings else "no crossing")


def verdict(
    names: Sequence[str], standings: Sequence[Standing], yardstick: Yardstick, seconds: float
) -> Html:
    """Say who won, by how much, and whether another seed could reverse it."""
    time = f"After {duration(seconds)} a seed"
    if slow := [name for name, standing in zip(names, standings, strict=True) if not standing.kept]:
        were = "was" if len(slow) == 1 else "were"
        return markup("<b>No contest.</b> {}, {} {} still in burn-in.", time, " and ".join(slow), were)
    errors = [standing.errors[-1] for standing in standings]
    winner, is_safe = judge(errors[0], errors[1], yardstick.noise)
    first, second = (1, 0) if winner == 1 else (0, 1)
    better, worse = (number(float(np.median(errors[place])), 2) for place in (first, second))
    score = f"{time}, the typical error was {better} for {names[first]} and {worse} for {names[second]}."
    if winner is None:
        is_blurred = yardstick.noise > 0 and abs(np.diff(np.median(errors, axis=1))[0]) <= yardstick.noise
        why = "The gap is within the long run’s own error, and another" if is_blurred else "Another"
        headline, seeds = "A draw.", f"{why} seed could go either way."
    elif is_safe:
        headline = f"{capital(names[winner])} won."
        seeds = (
            f"Each of its {SEEDS} seeds beat all of the other’s, so another seed is unlikely to reverse that."
        )
    else:
        pairings = int((errors[first][:, None] < errors[second]).sum())
        headline = f"{capital(names[winner])} won narrowly."
        seeds = f"It led in {pairings} of {SEEDS**2} pairings of seeds, so another seed could reverse that."
    doubt = (
        ["The long run did not converge, so this is provisional."]
        if yardstick.source == "unconverged"
        else []
    )
    return markup("<b>{}</b> {}", headline, join([score, seeds, *doubt], " "))
