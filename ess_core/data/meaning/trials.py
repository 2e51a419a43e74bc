"""What sets the several rows of a line apart: trials to allow for, or traits that must not be mixed."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from ess_core.data.meaning.groups import TRIAL_TITLE, as_groups
from ess_core.data.table import Table
from ess_core.support.arrays import Floats, Ints
from ess_core.support.errors import Answer, InputError
from ess_core.support.wording import count, shorten, some, suggestion

MAX_TRIALS = 2_000
_ROWS_FOR_EACH_TRIAL = 4
_COLUMNS_EXAMINED = 30
_MOST_OFFERED = 8
_VALUE_TITLE = re.compile(r"val(ue)?s?|measure(ment)?|result|reading|observation", re.IGNORECASE)
_TRAIT_TITLE = re.compile(
    r"(.*[ _.-])?(trait|variable|pheno(type)?|measure(ment)?|param(eter)?|character|analyte|attribute)s?"
    r"([ _.-]?(id|name|code|no))?",
    re.IGNORECASE,
)


def levels_of(table: Table, name: str) -> pd.Categorical:
    """Return a column as groups, whether it holds words or numbers."""
    return table.text[name] if name in table.text else as_groups(table.row(table.position(name)))


def rows_where(table: Table, name: str, wanted: list[str]) -> Ints:
    """Find the rows that have one of these values in a column."""
    groups = levels_of(table, name)
    levels = groups.categories.map(str)
    for value in pd.Index(wanted).difference(levels):
        raise InputError(
            f"No row of {table.source} has {value!r} in {name}. {suggestion(value, levels)}", "where"
        )
    return np.flatnonzero(np.isin(groups.codes, levels.get_indexer(pd.Index(wanted))))


def varying_groups(table: Table) -> list[str]:
    """Name the text columns that differ between the rows of a line."""
    lines = pd.factorize(table.ids)[0]
    return [name for name, groups in table.text.items() if _varies(groups.codes, lines)]


def design_columns(table: Table) -> list[str]:
    """Name the columns that sort the rows of each line into groups, whether in words or in numbers."""
    lines, found = pd.factorize(table.ids)[0], []
    for name in dict.fromkeys([*table.names[:_COLUMNS_EXAMINED], *table.text]):
        if name in table.faults or (name in table.labels and name not in table.text):
            continue
        is_titled = bool(TRIAL_TITLE.fullmatch(name) or _TRAIT_TITLE.fullmatch(name))
        codes = levels_of(table, name).codes
        if not 0 < codes.max() < min(MAX_TRIALS, table.samples / _ROWS_FOR_EACH_TRIAL):
            continue
        if (codes < 0).any():
            is_design = is_titled or (
                name in table.text and ((codes < 0).mean() < 0.1 or _are_headings(codes))
            )
            if is_design and (_varies(codes, lines) or _are_headings(codes)):
                found.append(name)
        elif _varies(codes, lines) and (
            name in table.text or _are_numbered_trials(table.row(table.position(name)), lines, is_titled)
        ):
            found.append(name)
    return found


def trial_numbers(table: Table, columns: Collection[str]) -> Ints:
    """Number each row's trial, which is a combination of these columns."""
    codes = np.array([levels_of(table, name).codes for name in columns])
    return np.unique(codes, axis=1, return_inverse=True)[1].ravel()


def trials_among(table: Table, columns: list[str]) -> list[str]:
    """Choose as many of these columns as leave several rows in each trial."""
    chosen: list[str] = []
    for name in sorted(columns, key=lambda name: not TRIAL_TITLE.fullmatch(name)):
        if trial_numbers(table, [*chosen, name]).max() < min(
            MAX_TRIALS, table.samples / _ROWS_FOR_EACH_TRIAL
        ):
            chosen.append(name)
    return chosen


def check_one_trait(table: Table, response: str, columns: Collection[str]) -> None:
    """Ask which trait is meant if one of these columns says what each value of the response is of."""
    values = pd.Series(table.row(table.position(response)))
    for name in columns:
        parts = values.groupby(levels_of(table, name), observed=True).agg(["min", "max", "std"]).dropna()
        ordered = parts.sort_values("min").to_numpy()
        are_unlike = (ordered[1:, 0] > ordered[:-1, 1]).any() and parts["std"].max() > 3 * parts["std"].min()
        are_unlike |= bool(_VALUE_TITLE.fullmatch(response))
        if len(parts) > 1 and (
            _TRAIT_TITLE.fullmatch(name) or (are_unlike and not TRIAL_TITLE.fullmatch(name))
        ):
            levels = list(map(str, parts.index))
            picks = [Answer(f"Analyse {shorten(one)}", {"where": (f"{name}={one}",)}) for one in levels]
            raise InputError(
                f"In {table.source}, the rows of a line differ in {name} ({some(levels, 20)}). So {response} "
                "seems to hold several traits, which must not be averaged together.",
                "where",
                [*picks[:_MOST_OFFERED], Answer("They are trials of one trait", {"trial": (name,)})],
            )


def check_labelled(table: Table, response: str, columns: Collection[str]) -> None:
    """Refuse values whose trial is not known, since together they would pass for one trial."""
    given = ~np.isnan(table.row(table.position(response)))
    for name in columns:
        codes = levels_of(table, name).codes
        if lacking := np.flatnonzero(given & (codes < 0)).tolist():
            assert table.ids is not None
            mend = "Fill each label down its block of rows" if _are_headings(codes) else "Fill it in"
            raise InputError(
                f"{table.source} has {count(len(lacking), 'row')} with {response} but without {name}, first "
                f"for {table.ids[lacking[0]]}, so their trial is not known. {mend}, or remove those rows.",
                "trial",
            )


def _varies(codes: Ints, lines: Ints) -> bool:
    given = codes >= 0
    return len(np.unique(lines[given] * (int(codes.max()) + 1) + codes[given])) > len(np.unique(lines[given]))


def _are_headings(codes: Ints) -> bool:
    """Whether each label is written once, in the first row of its block."""
    return bool(codes[0] >= 0 and (codes >= 0).sum() == codes.max() + 1 < len(codes) / 2)


def _are_numbered_trials(values: Floats, lines: Ints, is_titled: bool) -> bool:
    """A line has a fixed number of plots in a trial, or fewer. A score comes as often as chance has it."""
    if (values % 1).any():
        return False
    if is_titled or ((values > 1900) & (values < 2100)).all():
        return True
    plots = np.bincount(np.unique([lines, values], axis=1, return_counts=True)[1])
    return bool(plots[-1] > 0.75 * plots.sum() and plots.sum() >= 1.5 * (lines.max() + 1))
