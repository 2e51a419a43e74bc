"""Average the several rows of a line, as a field trial has them, allowing for the trials that it was in."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ess_core.data.meaning.trials import MAX_TRIALS, trial_numbers, varying_groups
from ess_core.data.parsing.growing import GrowingMatrix
from ess_core.data.table import Table
from ess_core.support.arrays import Floats, Ints, chunks
from ess_core.support.errors import InputError
from ess_core.support.wording import count, some

# Unless the user names the trials, plain means stand where allowing for them would move the lines by less
# than this share of their standard deviation.
_SLIGHT = 0.1


def has_repeats(table: Table) -> bool:
    return table.ids is not None and not table.ids.is_unique


@dataclass(frozen=True, eq=False)
class Averages:
    """A table with a row for each line.

    Attributes:
        adjusted: The variables whose means allow for the trials.
        unlinked: Those for which some trials share no line with the others.
    """

    table: Table
    rows: int
    trial_columns: Sequence[str]
    adjusted: Collection[str]
    unlinked: Collection[str]

    @classmethod
    def of(
        cls, table: Table, trial_columns: Sequence[str], are_stated: bool = True, logged: Collection[str] = ()
    ) -> "Averages":
        """Average the rows. Each combination of the `trial_columns` is one trial.

        With trials, a value is the line's least-squares mean under value = line + trial: its mean over all
        the trials, had it been in each. If no line lacks any, that is the plain mean. The variables that are
        to be `logged` are averaged as logarithms, and turned back.
        """
        assert table.ids is not None
        lines, ids = pd.factorize(table.ids)
        trials = _trials(table, trial_columns)
        order = np.argsort(lines, kind="stable")
        starts = np.searchsorted(lines[order], np.arange(len(ids)))
        varying = list(dict.fromkeys([*trial_columns, *varying_groups(table)]))
        matrix, adjusted, unlinked = GrowingMatrix(table.source, len(ids)), set(), set()
        for part in chunks(len(table.names), table.samples):
            block, names = table.read(part, order), table.names[part]
            is_logged = names.isin(logged) & ~(block <= 0).any(axis=1)
            block[is_logged] = np.log(block[is_logged])
            given = np.add.reduceat(~np.isnan(block), starts, axis=1, dtype=float)
            means = np.add.reduceat(np.nan_to_num(block), starts, axis=1) / np.where(given > 0, given, np.nan)
            if trials is not None:
                differs = (np.abs(block - means[:, lines[order]]) > 0).any(axis=1)
                for row in np.flatnonzero(differs & ~names.isin([*varying, *table.labels])).tolist():
                    fair, is_linked = line_means(block[row], lines[order], trials[order])
                    if are_stated or np.nanstd(fair - means[row]) > _SLIGHT * np.nanstd(fair):
                        means[row] = fair
                        adjusted.add(names[row])
                    if not is_linked:
                        unlinked.add(names[row])
            means[is_logged] = np.exp(means[is_logged])
            matrix.append(means)
        text = {name: pd.Series(groups).groupby(lines).first() for name, groups in table.text.items()}
        why = f"differs between the rows of a line in {table.source}, so it is lost by averaging."
        result = replace(
            table,
            ids=pd.Index(ids, dtype=object),
            values=matrix.finish(),
            text={name: pd.Categorical(groups) for name, groups in text.items()},
            faults=table.faults | {name: f"{name} {why}" for name in varying},
            labels=tuple(dict.fromkeys([*table.labels, *varying])),
            patches=(),
            missing_codes=None,
            scale=None,
            partial_calls=None,
        )
        return cls(result, table.samples, trial_columns, adjusted, unlinked)

    def notes_on(self, responses: Collection[str]) -> list[str]:
        """Say what was done, as far as it bears on these variables, or on any if none is named."""
        unlinked = [name for name in responses or self.unlinked if name in self.unlinked]
        allowing = ""
        if any(name in self.adjusted for name in responses or self.adjusted):
            allowing = f", allowing for {some(self.trial_columns)} (--trial {','.join(self.trial_columns)})"
        lines = count(self.table.samples, "line")
        notes = [f"Averaged {self.rows:,} rows of {self.table.source} into {lines}{allowing}."]
        if unlinked:
            notes.append(
                f"For {some(sorted(unlinked))}, some trials share no line with the others. What sets "
                "those trials apart cannot be told from their lines, and stays in the averages."
            )
        return notes


def _trials(table: Table, columns: Sequence[str]) -> Ints | None:
    if not columns:
        return None
    trials = trial_numbers(table, columns)
    if trials.max() >= min(MAX_TRIALS, table.samples - 1):
        raise InputError(
            f"{some(columns)} has {count(trials.max() + 1, 'level')} in {table.samples:,} rows, so it does "
            f"not group them into trials. There may be {MAX_TRIALS:,} at most.",
            "trial",
        )
    return trials


def line_means(values: Floats, lines: Ints, trials: Ints) -> tuple[Floats, bool]:
    """Return the lines' means without the effects of their trials, and whether lines link all the trials."""
    given, size = ~np.isnan(values), lines.max() + 1
    lines, trials = lines[given], pd.factorize(trials[given])[0]
    plots = np.bincount(lines, minlength=size)
    means = np.bincount(lines, values[given], size) / np.where(plots > 0, plots, np.nan)
    rows = np.zeros((size, trials.max(initial=0) + 1))
    np.add.at(rows, (lines, trials), 1)
    shares = rows / np.maximum(rows.sum(axis=1, keepdims=True), 1)
    # The normal equations of the trials, with the lines eliminated. The shortest solution sums to zero.
    information = np.diag(rows.sum(axis=0)) - rows.T @ shares
    totals = np.bincount(trials, values[given] - means[lines], rows.shape[1])
    effects, _, rank, _ = np.linalg.lstsq(information, totals, rcond=1e-9)
    return means - shares @ effects, rank >= len(effects) - 1
