"""From a study's tables as they were read to those that a Dataset is cut from.

Rows are picked, each column is given its meaning, and the rows of a line are averaged, in that order.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple, TypeVar

import pandas as pd

from ess_core.data.cleaning import repeats
from ess_core.data.cleaning.response import check_positive
from ess_core.data.meaning import trials
from ess_core.data.meaning.columns import Meanings, Uses
from ess_core.data.meaning.markers import is_marker, traits_among_markers
from ess_core.data.options import NO_TRIAL, Options, values_by_column
from ess_core.data.table import Table
from ess_core.support.errors import InputError
from ess_core.support.wording import count, some, suggestion

T = TypeVar("T")
Homes = Mapping[str, Table]
_WHERE_SOUGHT = {"trial": " beside repeated rows", "missing": ", and no such file"}


class Prepared(NamedTuple):
    """The tables for one choice of responses and options.

    Attributes:
        tables: What has become of each table. One that needed nothing is itself.
        spent: Covariates that were allowed for as trials.
        traits: Columns among the predictors that are other traits.
    """

    tables: dict[Table, Table]
    notes: list[str]
    spent: list[str]
    traits: list[str]


class _Request(NamedTuple):
    """What is asked of one table as it was read: the responses and the covariates that it holds."""

    origin: Table
    measured: list[str]
    fixed: list[str]
    options: Options


@dataclass(eq=False)
class Preparer:
    """Keeps each step's latest result for each table, so that the next response finds the same tables."""

    predictors: Sequence[Table]
    tables: Sequence[Table]  # of every role
    _latest: dict[tuple[str, Table], tuple[Hashable, Any]] = field(default_factory=dict)

    def prepare(self, responses: Homes, covariates: Homes, options: Options) -> Prepared:
        self._check_names(options)
        done = Prepared({}, [], [], [])
        for table in self.tables:
            measured = [name for name, home in responses.items() if home is table]
            fixed = [name for name, home in covariates.items() if home is table]
            request = _Request(table, measured, fixed, options)
            picked = self._kept("rows", table, options.where, partial(_picked, table, options.where))
            if picked is not table:
                done.notes.append(
                    f"Used the {count(picked.samples, 'row')} of {table.source} with {some(options.where)}."
                )
            understood = self._understood(picked, request, done)
            if repeats.has_repeats(understood):
                understood = self._averaged(understood, request, done)
            done.tables[table] = understood
        return done

    def plain(self, table: Table) -> Table:
        """Return one of the tables as it is understood when nothing is said or asked of it."""
        uses = Uses.of(Options())
        return self._kept("plain", table, uses, partial(Meanings, table, uses)).table

    def _kept(self, step: str, table: Table, key: Hashable, make: Callable[[], T]) -> T:
        latest = self._latest.get((step, table))  # read once, as another thread may replace it
        if latest is None or latest[0] != key:
            self._latest[step, table] = latest = (key, make())
        result: T = latest[1]
        return result

    def _understood(self, table: Table, request: _Request, done: Prepared) -> Table:
        """Give each column its meaning. The notes, and any other traits among markers, go to `done`."""
        origin, measured, fixed, options = request
        has_candidates = origin in self.predictors
        uses = Uses.of(
            options,
            [name for name in measured if has_candidates or name in table.text],
            [name for name in fixed if not (has_candidates and self._is_marker(origin, name))],
        )
        meanings = self._kept("meanings", origin, (table, uses), partial(Meanings, table, uses))
        named = {*measured, *fixed}
        if has_candidates and measured:
            traits = self._kept(
                "traits", origin, meanings.table, partial(traits_among_markers, meanings.table)
            )
            wanted = {*named, *options.include, *options.exclude, *options.groups, *options.trial}
            done.traits.extend(name for name in traits if name not in wanted)
        unused = {*options.exclude, *done.traits}
        done.notes.extend(
            meanings.notes_on(lambda name: name in named or (has_candidates and name not in unused))
        )
        return meanings.table

    def _is_marker(self, table: Table, name: str) -> bool:
        return self._kept(f"marker {name}", table, None, partial(is_marker, table, name))

    def _averaged(self, table: Table, request: _Request, done: Prepared) -> Table:
        """Average each line's rows, if asked. A covariate that groups them is spent as a trial."""
        origin, measured, fixed, options = request
        stated = [name for name in options.trial if name in table.names]
        if not options.average_repeats and not measured:
            return table
        design = self._kept("design", origin, table, partial(trials.design_columns, table))
        design = [name for name in design if name not in measured and name not in stated]
        for name in measured:
            trials.check_one_trait(table, name, design)
        if not options.average_repeats:
            return table
        labelled = [name for name in measured if name in table.text]
        for name in set(labelled).intersection(trials.varying_groups(table) if labelled else ()):
            raise InputError(
                f"The rows of one line differ in {name}, and labels cannot be averaged. Write them as 0 and "
                "1, to analyse each line's share of cases.",
                "response",
            )
        spent = [name for name in trials.varying_groups(table) if name in fixed] if fixed else []
        done.spent.extend(spent)
        stated = list(dict.fromkeys([*stated, *spent]))
        found = [] if options.trial else [name for name in design if name not in fixed]
        columns = trials.trials_among(table, [*stated, *found]) if found else []
        columns = list(dict.fromkeys([*stated, *columns]))
        logged: tuple[str, ...] = ()
        if options.transform == "log":
            logged = tuple(
                measured if origin in self.predictors else table.names.difference(fixed, sort=False)
            )
        for name in measured:
            trials.check_labelled(table, name, columns)
            if logged:
                check_positive(name, table.row(table.position(name)))
        averages = self._kept(
            "averages",
            origin,
            (table, tuple(columns), bool(stated), logged),
            partial(repeats.Averages.of, table, columns, bool(stated), logged),
        )
        done.notes.extend(averages.notes_on(measured))
        return averages.table

    def _check_names(self, options: Options) -> None:
        named = {
            "groups": options.groups,
            "numbers": options.numbers,
            "include": options.include,
            "missing": values_by_column(options.missing, "missing"),
            "where": values_by_column(options.where, "where"),
            "trial": [name for name in options.trial if name != NO_TRIAL],
        }
        for setting, names in named.items():
            tables = [t for t in self.tables if setting != "trial" or repeats.has_repeats(t)] if names else []
            files = [table.source for table in tables] if setting in ("numbers", "missing") else []
            for name in names:
                if name not in files and not any(name in table.names for table in tables):
                    known = pd.Index([*files, *(name for table in tables[::-1] for name in table.names)])
                    hint = suggestion(name, known) if tables else "No file repeats sample IDs."
                    where = _WHERE_SOUGHT.get(setting, "")
                    raise InputError(f"There is no column {name!r}{where}. {hint}", setting)
        for name in set(options.groups).intersection(options.numbers):
            raise InputError(f"{name} cannot be both groups and numbers.", "groups")


def _picked(table: Table, where: Sequence[str]) -> Table:
    for name, wanted in values_by_column(where, "where").items():
        if name in table.names:
            table = table.of_samples(trials.rows_where(table, name, wanted))
    return table
