"""Settle what each column of a table means, from its values and from what the user has said of it."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import get_args

import numpy as np
import pandas as pd

from ess_core.data.meaning.codes import MOST_EXAMINED_ALONE, Codes, blanked, codes_in, codes_in_table, heaped
from ess_core.data.meaning.groups import are_few, are_labels, as_groups
from ess_core.data.options import DateOrder, Options, values_by_column
from ess_core.data.parsing.cells import Notation
from ess_core.data.parsing.dates import days_of
from ess_core.data.table import Table
from ess_core.support.arrays import Floats, Ints
from ess_core.support.errors import Answer, InputError
from ess_core.support.wording import count, listed, some

_MOST_NAMED = 8
_DAYS = "The dates in {} are taken as days since the first."
_GROUPS = "The whole numbers in {} are taken as groups. For one slope, say so (--numbers)."


@dataclass(frozen=True)
class Uses:
    """What is asked of one table's columns. Equal uses give the same meanings.

    Attributes:
        measured: Responses that would otherwise be passed over, as text or among markers.
        fixed: Covariates other than markers.
    """

    measured: tuple[str, ...]
    fixed: tuple[str, ...]
    groups: tuple[str, ...]
    numbers: tuple[str, ...]
    missing: tuple[str, ...]
    dates: DateOrder | None

    @classmethod
    def of(cls, options: Options, measured: Collection[str] = (), fixed: Collection[str] = ()) -> "Uses":
        said = (options.groups, options.numbers, options.missing, options.dates)
        return cls(tuple(measured), tuple(fixed), *said)


@dataclass(eq=False)
class Meanings:
    """A table with its codes missing, its dates as days and its labels as groups.

    What could be read in two ways is left as it stands, and is asked about only if its column is used.
    """

    given: Table
    uses: Uses
    table: Table = field(init=False)

    def __post_init__(self) -> None:
        self.given = self.given.with_groups(self.uses.groups)
        self._rows: dict[int, Floats] = {}
        self._text = dict(self.given.text)
        self._said: dict[str, list[str]] = defaultdict(list)  # by a sentence with a gap, the names for it
        self._doubtful_codes: dict[str, tuple[float, ...]] = {}
        self._doubtful_dates: list[str] = []
        self._stated_codes: set[float] = set()
        self._blank_stated_codes()
        self._count_days()
        self._blank_evident_codes()
        self._count_days_of_numbers()
        self._form_groups()
        is_changed = self._rows or any(self._text.get(n) is not g for n, g in self.given.text.items())
        self.table = self.given
        if is_changed or len(self._text) > len(self.given.text):
            dated = self.given.text.keys() - self._text.keys()
            labels = tuple(name for name in self.given.labels if name not in dated)
            self.table = replace(self.given.with_rows(self._rows), text=self._text, labels=labels)

    def notes_on(self, is_used: Callable[[str], bool]) -> list[str]:
        """Say how the columns in use were read, or raise the question that one of them leaves open."""
        for name in filter(is_used, self._doubtful_dates):
            raise self._date_question(name)
        if doubtful := list(filter(is_used, self._doubtful_codes)):
            raise self._code_question(doubtful)
        used = {sentence: list(filter(is_used, names)) for sentence, names in self._said.items()}
        return [sentence.replace("{}", some(names)) for sentence, names in used.items() if names]

    def _values(self, row: int) -> Floats:
        return self._rows[row] if row in self._rows else self.given.row(row)

    def _rows_of(self, names: Collection[str]) -> Ints:
        """The table's own name stands for all its columns."""
        if self.given.source in names:
            return np.arange(len(self.given.names))
        if not names:
            return np.empty(0, int)
        rows = self.given.names.get_indexer(pd.Index(list(names), dtype=object))
        return rows[rows >= 0]

    def _blank_stated_codes(self) -> None:
        for target, codes in values_by_column(self.uses.missing, "missing").items():
            numbers = [number for number in map(Notation().number, codes) if number is not None]
            for row in self._rows_of([target]).tolist():
                if (name := self.given.names[row]) in self._text:
                    groups = self._text[name]
                    self._text[name] = groups.remove_categories(groups.categories.intersection(codes))
                elif name in self.given.faults and len(numbers) < len(codes):
                    raise InputError(
                        f"A word for missing holds for a whole file, so give it without {name}= before it.",
                        "missing",
                    )
                else:
                    self._rows[row] = blanked(self._values(row), numbers)
                    self._stated_codes.update(numbers)

    def _count_days(self) -> None:
        uses = self.uses
        for name, groups in self.given.text.items():
            groups = self._text[name]
            is_amount = name in uses.numbers or name in uses.measured
            is_batch = are_few(len(groups.categories), int(groups.notna().sum())) and not is_amount
            if is_batch or name in uses.groups or not len(groups.categories):
                continue
            readings = {order: days_of(groups.categories, order) for order in get_args(DateOrder)}
            possible = [days for days in readings.values() if days is not None]
            if not possible or (name in self.given.labels and not is_amount and name not in uses.fixed):
                continue
            if possible[0] != possible[-1] and uses.dates is None:
                self._doubtful_dates.append(name)
            self._take_days(name, groups, readings.get(uses.dates) or possible[0])
            del self._text[name]

    def _blank_evident_codes(self) -> None:
        table, uses = self.given, self.uses
        is_open = np.ones(len(table.names), dtype=bool) if table.alleles is None else table.alleles == ""
        is_open[self._rows_of([*table.text, *table.labels, *table.faults, *uses.numbers])] = False
        named = [
            row
            for row in {*self._rows_of([*uses.measured, *uses.fixed]).tolist(), *self._rows}
            if is_open[row]
        ]
        is_open[named] = False
        found = codes_in_table(table, np.flatnonzero(is_open))
        found |= {row: codes_in(self._values(row)) for row in named}
        shared = {*self._stated_codes, *(code for its in found.values() for code in chain(*its))}
        for row in [*named, *np.flatnonzero(is_open)[:MOST_EXAMINED_ALONE].tolist()] if shared else ():
            own = found.get(row, Codes())
            if heaps := heaped(self._values(row), shared - {*chain(*own)}):
                found[row] = own._replace(doubtful=(*own.doubtful, *heaps))
        for row, (certain, doubtful) in sorted(found.items()):
            name = table.names[row]
            if certain:
                self._rows[row] = blanked(self._values(row), list(certain))
                self._said[f"Read {listed(_spelled(certain))} as missing in {{}}."].append(name)
            if doubtful:
                self._doubtful_codes[name] = doubtful

    def _count_days_of_numbers(self) -> None:
        """Turn covariates such as 20231231 into days, since as a number that is far from the next day."""
        stated = self._rows_of([*self.uses.numbers, *self.uses.groups])
        for row in np.setdiff1d(self._rows_of(self.uses.fixed), stated):
            values = self._values(row)
            if np.nanmin(values, initial=np.inf) > 19e6:
                groups = as_groups(values)
                days = days_of(groups.categories, "day-first")
                if days and not are_few(len(days), len(values)):
                    self._take_days(self.given.names[row], groups, days)

    def _take_days(self, name: str, groups: pd.Categorical, days: list[float]) -> None:
        self._rows[self.given.position(name)] = np.append(np.array(days) - min(days), np.nan)[groups.codes]
        self._said[_DAYS].append(name)

    def _form_groups(self) -> None:
        uses, stated = self.uses, self._rows_of(self.uses.numbers)
        for row in self._rows_of(list(dict.fromkeys([*uses.groups, *uses.fixed]))).tolist():
            name, values = self.given.names[row], self._values(row)
            if name in self.given.text or name in self.given.faults or name in self._said[_DAYS]:
                continue
            if name in uses.groups or (row not in stated and are_labels(name, values)):
                self._text[name] = as_groups(values)
                self._doubtful_codes.pop(name, None)  # A code is then a group of its own.
            if name in self._text and name not in uses.groups:
                self._said[_GROUPS].append(name)

    def _date_question(self, name: str) -> InputError:
        texts = self.given.text[name].categories
        example = next(
            text for text in texts if days_of([text], "day-first") != days_of([text], "month-first")
        )
        return InputError(
            f"In {name} of {self.given.source}, the day and the month could be swapped, as in {example}.",
            "dates",
            [
                Answer("The day comes first", {"dates": "day-first"}),
                Answer("The month comes first", {"dates": "month-first"}),
            ],
        )

    def _code_question(self, names: list[str]) -> InputError:
        """Ask about the codes of the first of these columns, and of others that have the very same."""
        table, codes = self.table, self._doubtful_codes[names[0]]
        names = [name for name in names if set(self._doubtful_codes[name]) <= set(codes)]
        values = table.row(table.position(names[0]))
        rest = blanked(values, list(codes))
        times = [f"{code:g} ({count(int((values == code).sum()), 'time')})" for code in codes]
        also = f" The same holds for {some(names[1:])}." if names[1:] else ""
        # A whole file is named only if the code cannot be a genotype in it.
        is_whole = len(names) > _MOST_NAMED and (0 not in codes or np.nanmin(table.extremes()[1]) > 2)
        targets = (table.source,) if is_whole else tuple(names)
        return InputError(
            f"{names[0]} of {table.source} has {listed(times)}, while its other values run from "
            f"{np.nanmin(rest):g} to {np.nanmax(rest):g}.{also} That may be a code for a missing value.",
            "missing",
            [
                Answer("They are missing values", {"missing": tuple(_entries(targets, codes))}),
                Answer("They are real values", {"numbers": targets}),
            ],
        )


def holds_dates(groups: pd.Categorical) -> bool:
    return any(days_of(groups.categories, order) for order in get_args(DateOrder))


def _entries(targets: Collection[str], codes: Collection[float]) -> Iterator[str]:
    return (f"{target}={code}" for target in targets for code in _spelled(codes))


def _spelled(codes: Collection[float]) -> list[str]:
    return [f"{code:.7g}" if code % 1 else f"{code:.15g}" for code in codes]
