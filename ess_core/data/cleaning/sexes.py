"""Find each sample's sex: in a column that says it, or else in the calls on X."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ess_core.data.cleaning.matching import Samples
from ess_core.data.genotypes.x_chromosome import male_by_heterozygosity, pair_chances_in_cross
from ess_core.data.marker_map import map_for, sex_chromosomes
from ess_core.data.sex import PLINK_X, SexCovariates, may_have_x
from ess_core.data.table import Table
from ess_core.support.arrays import Bools, Floats, Ints
from ess_core.support.wording import listed

_SEX = re.compile(r"(?i)sex[eo]?|gender|geschlecht|(is|genetic|reported)?[ _.]?sex")
_ONE_SEX = re.compile(r"(?i)(is|genetic|reported)?[ _.]?(male|female)")  # which may also name a parent
_DIRECTION = re.compile(r"(?i)pgm|(cross[ _.]?)?direction|cross[ _.]?info")
_SPELLINGS = {"m": "male", "f": "female", "u": None, "unknown": None, "?": None}
_MOST_MARKERS = 2_000


class _TwoGroups(NamedTuple):
    column: str
    source: str
    name: str  # as a covariate
    values: Floats  # for each sample of the study; NaN where it is not known


class _Linked(NamedTuple):
    """The markers of one table that are on X."""

    table: Table
    rows: Ints
    others: Ints
    chromosomes: list[str]
    is_named: bool


@dataclass(eq=False)
class Sexes:
    """What a study says of sex. Nothing is looked for until it is asked for."""

    predictors: Sequence[Table]
    tables: Sequence[Table]  # all of them, with those first whose word counts most
    maps: Sequence[pd.DataFrame]
    samples: Samples

    def groups_in(self, table: Table) -> Ints:
        """Number each of the table's samples by its sex and direction; -1 if its sex is not given."""
        groups = np.full(table.samples, -1)
        if self._sex is not None:
            values = [given.values for given in (self._sex, self._direction) if given is not None]
            codes = np.unique(np.nan_to_num(values, nan=-1), axis=1, return_inverse=True)[1].ravel()
            places = self.samples.places[table]
            groups[places[places >= 0]] = np.where(np.isnan(self._sex.values), -1, codes)[places >= 0]
        return groups

    def covariates(
        self, covariates: pd.DataFrame, rows: Ints, marker_map: pd.DataFrame | None, barred: Collection[str]
    ) -> SexCovariates | None:
        """Return the covariates that X calls for in these `rows`.

        The `barred` columns are responses, or excluded.
        """
        if marker_map is None or not may_have_x(marker_map) or self._linked is None:
            return None
        is_on_x = marker_map["chromosome"].isin(self._linked.chromosomes)
        if not is_on_x.any() or (self._sex and self._sex.column in barred):
            return None
        direction = None if self._direction and self._direction.column in barred else self._direction
        columns, sources = self._of_sex()
        if direction is not None and (columns or self._linked.is_named):
            if self._sex is not None and columns:
                # In an F2 the direction decides the X of the females alone.
                product = columns[self._sex.name] * np.nan_to_num(direction.values)
                columns |= _without_gaps(direction) | {f"{self._sex.name} × {direction.name}": product}
            else:
                columns |= _without_gaps(direction)
            if self._sex is not None and sources and self._sex.source == direction.source:
                sources = [self._sex.column]
            sources.append(f"{direction.column} of {direction.source}")
        frame = pd.DataFrame({name: values[rows] for name, values in columns.items()}, covariates.index)
        return SexCovariates(frame, listed(sources)).beside(covariates)

    def _of_sex(self) -> tuple[dict[str, Floats], list[str]]:
        assert self._linked is not None
        if self._sex is not None and (self._linked.is_named or self._shown):
            return _without_gaps(self._sex), [f"{self._sex.column} of {self._sex.source}"]
        sources = [f"the calls on chromosome {self._linked.chromosomes[0]}"] if self._shown else []
        return dict(self._shown), sources

    @cached_property
    def _sex(self) -> _TwoGroups | None:
        return self._column(_SEX) or self._column(_ONE_SEX)

    @cached_property
    def _direction(self) -> _TwoGroups | None:
        return self._column(_DIRECTION)

    def _column(self, pattern: re.Pattern[str]) -> _TwoGroups | None:
        for table in self.tables:
            names = [] if table in self.samples.repeated else table.names
            # Among very many markers, such a column stands before or after them.
            ends = [*names[:_MOST_MARKERS], *names[_MOST_MARKERS:][-_MOST_MARKERS:]]
            for column in filter(pattern.fullmatch, map(str, ends)):
                if column not in table.faults and (found := _two_groups(table, column)):
                    return _TwoGroups(column, table.source, found[0], self._of_study(table, found[1]))
        return None

    def _of_study(self, table: Table, values: Floats) -> Floats:
        return np.append(values, np.nan)[self.samples.places[table]]

    @cached_property
    def _linked(self) -> _Linked | None:
        maps = {
            table: found
            for table in self.predictors
            if (found := map_for(table.names, self.maps)) is not None
        }
        names = {name for found in maps.values() for name in found["chromosome"].cat.categories}
        named = sex_chromosomes(names)
        for table, found in maps.items():
            is_linked: Bools = found["chromosome"].isin(named or [PLINK_X]).to_numpy()
            if is_linked.any():
                rows, others = (_thinned(np.flatnonzero(mask)) for mask in (is_linked, ~is_linked))
                return _Linked(table, rows, others, named or [PLINK_X], bool(named))
        return None

    @cached_property
    def _shown(self) -> dict[str, Floats]:
        """What the calls on X say of sex, as covariates."""
        assert self._linked is not None
        table, rows, others = self._linked.table, self._linked.rows, self._linked.others
        columns: dict[str, Floats] = {}
        if table.cross in ("f2", "backcross"):
            # With these chances as covariates, a difference between the sexes leaves no trace on X.
            if (chances := pair_chances_in_cross(table.read(rows))) is not None:
                columns = {"sex, from X": chances[:, 1], "direction, from X": chances[:, 0]}
        elif (is_male := male_by_heterozygosity(table.read(rows), table.read(others))) is not None:
            columns = {"sex, from X": is_male}
        return {name: np.nan_to_num(self._of_study(table, values)) for name, values in columns.items()}


def _thinned(rows: Ints) -> Ints:
    return rows[:: 1 + len(rows) // _MOST_MARKERS]


def _two_groups(table: Table, column: str) -> tuple[str, Floats] | None:
    """Return a column's name and values as a covariate, if it has just two groups."""
    if column in table.text:
        labels = pd.Series(table.text[column], dtype=object)
        groups = labels.str.casefold().map(lambda label: _SPELLINGS.get(label, label))
        if groups.nunique() != 2:
            return None
        second = max(labels[groups == groups.dropna().max()])
        return f"{column}={second}", np.where(groups.isna(), np.nan, groups == groups.dropna().max())
    values = table.row(table.position(column))
    values[values < 0] = np.nan
    if set(values[~np.isnan(values)]) == {0, 1, 2}:  # PLINK's 0 is unknown.
        values[values == 0] = np.nan
    return (column, values) if len(set(values[~np.isnan(values)])) == 2 else None


def _without_gaps(given: _TwoGroups) -> dict[str, Floats]:
    """Samples without a value are a group of their own, so that none is lost."""
    return {given.name: np.nan_to_num(given.values), f"{given.column} unknown": 1.0 * np.isnan(given.values)}


def may_give_sex(column: str) -> bool:
    """Whether a column of this name is looked at for the samples' sex, or the direction of their cross."""
    return any(pattern.fullmatch(str(column)) for pattern in (_SEX, _ONE_SEX, _DIRECTION))


def codes_of_sex(table: Table) -> list[str]:
    """Name the columns that give sex or a cross's direction by at most two numbers."""
    named = {name: table.row(table.position(name)) for name in table.names if may_give_sex(name)}
    return [name for name, values in named.items() if pd.Series(values).nunique() <= 2]
