"""Our figures, with the paper's in the row beneath."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from benchmarks.report import figure, table
from benchmarks.study import published
from benchmarks.study.measures import Measures
from benchmarks.study.published import Figure
from ess_core.sampling.settings import CROSSOVERS, MOVES

# Ours by replicate, and the paper's, for each row.
Comparison = Mapping[str, tuple[list[Measures], Mapping[str, Figure]]]

SIMULATION_TABLES = {
    "Acceptance rates": (
        *("MC³, cold chain", "Add/delete", "Swap"),
        *("Crossover", "Delayed rejection", "Ladder ratio"),
    ),
    "Acceptance by crossover": tuple(MOVES[name] for name in CROSSOVERS),
    "Share of the swaps, and overlap index": (
        *(f"Chain {i}" for i in range(1, 6)),
        *(f"Chains {i}, {i + 1}" for i in range(1, 5)),
    ),
    "Fit of the best models": (
        *("ESS best R²", "ESS top R²", "ESS stability"),
        *("Size of best", "Best, unshrunk", "Truth, unshrunk"),
    ),
    "Shotgun search": (
        *("SSS best R²", "SSS top R²", "SSS stability"),
        *("ESS ahead", "SSS ahead", "ESS seconds", "SSS seconds"),
    ),
}
MOVE_COLUMNS = (
    "Reached best",
    "Crossover",
    "Mass found",
    "Largest error",
    "Thousand sweeps",
    "Thousand models",
)
SHARES = ("ESS ahead", "SSS ahead", "Reached best", "Mass found")
AMOUNTS = ("seconds", "Thousand", "Size", "size", "Mean τ", "Ladder", "Chains ")


def simulation_tables(results: Mapping[str, list[Measures]]) -> Iterator[str]:
    order = list(published.SETUPS)
    rows = {
        setup: (ours, _column(published.SIMULATIONS, order.index(setup))) for setup, ours in results.items()
    }
    for title, columns in SIMULATION_TABLES.items():
        yield _paired(title, columns, rows)


def rat_tables(results: Mapping[str, dict[str, list[Measures]]]) -> Iterator[str]:
    whole, parts = {}, {}
    for i, tau in enumerate(published.RAT_TAUS):
        whole[tau] = (results[tau]["all"], _column(published.RAT_RUN, i))
        for move, reached in _column(published.RAT_REACHED_BEST, i).items():
            rate = _column(published.RAT_CROSSOVER_ACCEPTANCE, i).get(move)
            parts[f"{MOVES[move]}, {tau}"] = (
                results[tau][move],
                {"Reached best": reached, "Crossover": rate},
            )
    yield _paired("The rat data", tuple(published.RAT_RUN), whole)
    yield _paired("One move at a time on the rat data", MOVE_COLUMNS, parts)


def _column(figures: Mapping[str, Sequence[Figure]], index: int) -> dict[str, Figure]:
    return {name: row[index] for name, row in figures.items()}


def _paired(title: str, columns: Sequence[str], rows: Comparison) -> str:
    lines = []
    for label, (ours, theirs) in rows.items():
        lines.append([label, *(_cell(name, _summary(name, ours)) for name in columns)])
        if theirs.keys() & set(columns):
            lines.append(["*paper*", *(_cell(name, theirs.get(name), "*") for name in columns)])
    return f"### {title}\n\n{table(['', *columns], lines)}\n"


def _summary(name: str, replicates: list[Measures]) -> Figure:
    if name not in replicates[0]:
        return None
    values = np.array([replicate[name] for replicate in replicates])
    plain = len(values) < 2 or name in SHARES or name.startswith("Chain") or any(a in name for a in AMOUNTS)
    return values.mean() if plain else (values.mean(), values.std(ddof=1))


def _cell(name: str, value: Figure, emphasis: str = "") -> str:
    if value is None:
        return ""
    if isinstance(value, tuple):
        text = "{:.3f} ({:.3f})".format(*value)
    elif name in SHARES:
        text = f"{value:.0%}"
    else:
        text = figure(value, 3) if any(word in name for word in AMOUNTS) else f"{value:.3f}"
    return f"{emphasis}{text}{emphasis}"
