"""Average the several rows of a line, as a field trial has them, allowing for the trials that it was in."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ess_core.data.parsing.growing import GrowingMatrix
from ess_core.data.table import Table
from ess_core.support.arrays import Floats, Ints, chunks
from ess_core.support.errors import InputError
from ess_core.support.wording import count, some

MAX_TRIALS = 2_000


def has_repeats(table: Table) -> bool:
    return table.ids is not None and not table.ids.is_unique


def varying_groups(table: Table) -> list[str]:
    """The text columns that differ between the rows of a line, as its trials do."""
    lines = pd.factorize(table.ids)[0]
    return [
        name for name, groups in table.text.items() if pd.Series(groups).groupby(lines).nunique().max() > 1
    ]


def averaged(table: Table, trial_columns: Sequence[str]) -> tuple[Table, list[str]]:
    """A row for each line, and notes. Each combination of the `trial_columns` is one trial.

    With trials, a value is the line's least-squares mean under value = line + trial: its mean over all the
    trials, had it been in each. If no line lacks any, that is the plain mean.
    """
    assert table.ids is not None
    lines, ids = pd.factorize(table.ids)
    trials = _trials(table, trial_columns)
    order = np.argsort(lines, kind="stable")
    starts = np.searchsorted(lines[order], np.arange(len(ids)))
    varying = list(dict.fromkeys([*trial_columns, *varying_groups(table)]))
    matrix, unlinked = GrowingMatrix(table.source, len(ids)), []
    for part in chunks(len(table.names), table.samples):
        block = table.read(part, order)
        given = np.add.reduceat(~np.isnan(block), starts, axis=1, dtype=float)
        means = np.add.reduceat(np.nan_to_num(block), starts, axis=1) / np.where(given > 0, given, np.nan)
        if trials is not None:
            differs = (np.abs(block - means[:, lines[order]]) > 0).any(axis=1)
            for row in np.flatnonzero(differs & ~table.names[part].isin([*varying, *table.labels])).tolist():
                means[row], is_linked = _adjusted(block[row], means[row], lines[order], trials[order])
                unlinked += [] if is_linked else [table.names[part][row]]
        matrix.append(means)
    text = {
        name: pd.Categorical(pd.Series(groups).groupby(lines).first()) for name, groups in table.text.items()
    }
    why = (
        f"differs between the rows of a line in {table.source}, so it cannot be used once they are averaged."
    )
    result = replace(
        table,
        ids=pd.Index(ids, dtype=object),
        values=matrix.finish(),
        text=text,
        faults=table.faults | {name: f"{name} {why}" for name in varying},
        labels=tuple(dict.fromkeys([*table.labels, *varying])),
        patches=(),
        missing_codes=None,
        scale=None,
        partial_calls=None,
    )
    return result, _notes(table, lines, trial_columns, unlinked)


def _trials(table: Table, columns: Sequence[str]) -> Ints | None:
    if not columns:
        return None
    levels = [
        table.text[name].codes if name in table.text else pd.factorize(table.row(table.position(name)))[0]
        for name in columns
    ]
    trials = np.unique(np.array(levels), axis=1, return_inverse=True)[1].ravel()
    if trials.max() >= min(MAX_TRIALS, table.samples - 1):
        raise InputError(
            f"{some(columns)} has {count(trials.max() + 1, 'level')} in {table.samples:,} rows, so it does "
            f"not group them into trials. There may be {MAX_TRIALS:,} at most.",
            "trial",
        )
    return trials


def _adjusted(values: Floats, means: Floats, lines: Ints, trials: Ints) -> tuple[Floats, bool]:
    """The lines' means without the effects of their trials, and whether shared lines link all the trials."""
    given = ~np.isnan(values)
    lines, trials = lines[given], pd.factorize(trials[given])[0]
    rows = np.zeros((len(means), trials.max() + 1))
    np.add.at(rows, (lines, trials), 1)
    shares = rows / np.maximum(rows.sum(axis=1, keepdims=True), 1)
    # The normal equations of the trials, with the lines eliminated. The shortest solution sums to zero.
    information = np.diag(rows.sum(axis=0)) - rows.T @ shares
    totals = np.bincount(trials, values[given] - means[lines])
    effects, _, rank, _ = np.linalg.lstsq(information, totals, rcond=1e-9)
    return means - shares @ effects, rank >= len(effects) - 1


def _notes(table: Table, lines: Ints, trial_columns: Sequence[str], unlinked: list[str]) -> list[str]:
    allowing = f", allowing for {some(trial_columns)}" if trial_columns else ""
    notes = [
        f"Averaged {table.samples:,} rows of {table.source} into {count(lines.max() + 1, 'line')}{allowing}."
    ]
    if unlinked:
        notes.append(
            f"For {some(unlinked)}, some trials share no line with the others. What sets those trials apart "
            "cannot be told from their lines, and stays in the averages."
        )
    return notes


def unequal_trials(table: Table, response: str) -> list[str]:
    """A warning for each grouping of which lines lack some level, as their plain means are then biased."""
    given = ~np.isnan(table.row(table.position(response)))
    lines, notes = pd.factorize(table.ids)[0][given], []
    for name in varying_groups(table):
        levels = pd.factorize(table.text[name].codes[given])[0]
        if given.any() and levels.max() < len(levels) / 2:
            lacking = int((pd.Series(levels).groupby(lines).nunique() <= levels.max()).sum())
            if lacking:
                notes.append(
                    f"{response} is missing in some levels of {name} for {count(lacking, 'line')}, which "
                    f"biases plain means. To allow for that, name it as the trial (--trial {name})."
                )
    return notes
