"""Find the column that a name means, among tables that may share names, and check that it suits its use."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ess_core.data.base import Classes
from ess_core.data.classes import coded_labels, has_two_labels
from ess_core.data.cleaning.categories import Indicators, indicators, is_free_text
from ess_core.data.cleaning.matching import Samples
from ess_core.data.cleaning.names import agree
from ess_core.data.cleaning.sexes import may_give_sex
from ess_core.data.files import FileReport, encoding_hint
from ess_core.data.meaning.columns import holds_dates
from ess_core.data.meaning.groups import TRIAL_TITLE
from ess_core.data.options import Options
from ess_core.data.parsing.dates import is_date
from ess_core.data.table import Table
from ess_core.support.arrays import Bools, Floats, Ints
from ess_core.support.errors import InputError
from ess_core.support.wording import some, suggestion

_USUAL_RESPONSES = ("y", "response", "phenotype", "pheno", "trait", "outcome", "target")


@dataclass(frozen=True, eq=False)
class Variables:
    """Finds a study's variables by name. A variable's home is the table that it is taken from."""

    predictors: Sequence[Table]
    phenotypes: Sequence[Table]
    covariates: Sequence[Table]
    samples: Samples
    files: Sequence[FileReport] = ()

    @cached_property
    def responses(self) -> pd.Index:
        """The columns that are on offer as the response: numbers, and text with two values."""
        tables = self.phenotypes or [table for table in self.predictors if table.marker_map is None]
        return union(_measurements(table) for table in tables)

    @property
    def default_response(self) -> str | None:
        """One with a name such as y; else the first, or of a lone table the first that is not a genotype.

        Labels are taken only where there are no numbers.
        """
        if self.responses.empty:
            return None
        # As in PLINK, a file of phenotypes overrules those that come with the genotypes, which are last.
        tables = (*self.phenotypes, *self.predictors)
        labels = [name for t in tables for name, groups in t.text.items() if _may_be_binary(name, groups)]
        offers = [*map(_measurements, self.phenotypes), self.responses]
        names = next(filter(len, [*(each[~each.isin(labels)] for each in offers), *offers]))
        ends = [*names[:50], *names[-50:]]
        ends.sort(key=lambda name: bool(TRIAL_TITLE.fullmatch(name)))
        usual = [name for name in ends if name.casefold() in _USUAL_RESPONSES]
        return next((name for name in (*usual, *ends) if name in usual or self._is_graded(name)), ends[0])

    def covariates_for(self, response: str | None, options: Options) -> tuple[str, ...]:
        """Name the covariates: those in the options, or else in the covariate files; and `interact`."""
        names = self._stated_covariates(response, options)
        return names if options.interact in (None, *names) else (*names, str(options.interact))

    def _stated_covariates(self, response: str | None, options: Options) -> tuple[str, ...]:
        if options.covariates is not None:
            return options.covariates
        names = union(table.variables for table in self.covariates)
        elsewhere = {name: self.predictors for name in options.exclude if name in names}
        for name in names.intersection(pd.Index([response, *options.more_responses], dtype=object)):
            elsewhere[name] = (*self.phenotypes, *self.predictors)
        unwanted = {name for name, tables in elsewhere.items() if not self._has_namesake(name, tables)}
        return tuple(name for name in names if name not in unwanted)

    def response_homes(self, names: Iterable[str]) -> dict[str, Table]:
        tables = (*self.phenotypes, *self.predictors, *self.covariates)
        return {name: self.find(name, "response", tables) for name in names}

    def find(self, name: str, setting: str, tables: Sequence[Table]) -> Table:
        for table in tables:
            if name in table.names:
                return table
        if setting == "response" and self.responses.empty:
            raise InputError(
                f"{tables[0].source} holds no phenotypes. Add a file of them (--phenotypes).", setting
            )
        offered = self.responses if setting == "response" else union(table.variables for table in tables)
        sources = " or ".join(dict.fromkeys(table.source for table in tables))
        hints = "".join(encoding_hint(report.file.label, report.code_page) for report in self.files)
        raise InputError(
            f"There is no column {name!r} in {sources}. {suggestion(name, offered)}{hints}", setting
        )

    def covariate_homes(self, responses: dict[str, Table], options: Options) -> dict[str, Table]:
        tables = (*self.covariates, *self.phenotypes, *self.predictors)
        names = self.covariates_for(next(iter(responses)), options)
        homes = {
            name: self.find(name, "interact" if name == options.interact else "covariates", tables)
            for name in names
        }
        for name in responses.keys() & homes.keys():
            if self._is_same(name, responses[name], homes[name]):
                which = "the" if len(responses) == 1 else "a"
                raise InputError(
                    f"{name} is {which} response, so it cannot be a covariate too.", "covariates"
                )
        return homes

    def check_covariates(self, homes: dict[str, Table]) -> None:
        for name, table in homes.items():
            if name in table.faults:
                raise InputError(table.faults[name], "covariates")
            texts = table.text[name].categories if name in table.text else pd.Index([])
            odd = [text for text in texts if not is_date(text)]
            if odd and len(texts) > 5 * len(odd):
                raise InputError(
                    f"In {table.source}, {odd[0]!r} is not a date like the rest of {name}, nor a known "
                    "code for a missing value (--missing).",
                    "covariates",
                )
            if is_free_text(table.text[name]) if name in table.text else name in table.labels:
                raise InputError(
                    f"{name} names the samples rather than grouping them, so it cannot be a covariate.",
                    "covariates",
                )

    def check_response(self, name: str, table: Table, kept: Bools) -> None:
        if name in table.faults:
            raise InputError(table.faults[name], "response")
        if name in table.labels:
            raise InputError(
                f"{name} holds sample IDs or row numbers, so it cannot be the response.", "response"
            )
        if name in table.text and is_free_text(table.text[name]):
            examples = some(table.text[name].categories, 3)
            raise InputError(
                f"The response {name} is text ({examples}); it must be numbers, or have two values.",
                "response",
            )
        if kept.any() and np.isnan(self.columns(name, table, np.flatnonzero(kept)).rows).all():
            # How its file was read may show why.
            how = [
                note for report in self.files if report.file.label == table.source for note in report.notes
            ]
            raise InputError(
                " ".join([f"The response {name} is missing in all {kept.sum():,} samples.", *how]), "response"
            )

    def columns(self, name: str, table: Table, rows: Ints) -> Indicators:
        """A variable as rows of numbers. Samples that the table lacks get another's value."""
        places = self.samples.places[table][rows]
        if name in table.text:
            return indicators(name, table.text[name][places])
        return Indicators([name], table.read(np.array([table.position(name)]), places))

    def response_values(
        self, homes: dict[str, Table], rows: Ints, case: str | None
    ) -> tuple[dict[str, Floats], dict[str, Classes]]:
        """Return each response as numbers, and the labels that 0 and 1 stand for in those that are text."""
        values, labelled = {}, {}
        for name, table in homes.items():
            if name in table.text:
                groups = table.text[name][self.samples.places[table][rows]]
                values[name], labelled[name] = coded_labels(name, groups, case)
            else:
                values[name] = self.columns(name, table, rows).rows[0]
        return values, labelled

    def among_predictors(
        self, responses: dict[str, Table], covariates: dict[str, Table]
    ) -> tuple[frozenset[str], dict[str, tuple[str, ...]], list[str]]:
        """The names that are no predictors; of those, the copies from another file, by reason; and notes."""
        reserved, notes = set(), []
        copies: dict[str, tuple[str, ...]] = {}
        uses = [("the response", *pair) for pair in responses.items()]
        for use, name, table in uses + [("a covariate", *pair) for pair in covariates.items()]:
            other = next((other for other in self.predictors if name in other.names), None)
            if other is None or (other is not table and name in other.labels):
                continue
            if not self._is_same(name, table, other):
                notes.append(
                    f"{name} of {table.source} is {use}. {name} of {other.source} has other values, so it is "
                    "another column, and stays among the predictors."
                )
                continue
            reserved.add(name)
            if other is not table:
                copies[f"the same as {use}"] = (*copies.get(f"the same as {use}", ()), name)
        return frozenset(reserved), copies, notes

    def unused_labels(self, options: Options) -> Iterable[str]:
        for table in self.covariates if options.covariates is None else ():
            groups = [name for name in table.labels[2 if table.pedigree else 0 :] if name in table.text]
            if groups:
                yield (
                    f"Of {table.source}, these columns are taken for IDs, and are covariates only if "
                    f"named (--covariates): {some(groups)}."
                )

    def _is_same(self, name: str, one: Table, other: Table) -> bool:
        return one is other or bool(agree(one, other, pd.Index([name]), self.samples.places)[0])

    def _has_namesake(self, covariate: str, tables: Sequence[Table]) -> bool:
        """Whether these tables have another column than the covariate files' under its name."""
        home = next(table for table in self.covariates if covariate in table.names)
        other = next((table for table in tables if covariate in table.names), home)
        return not self._is_same(covariate, home, other)

    def _is_graded(self, name: str) -> bool:
        table = self.find(name, "response", (*self.phenotypes, *self.predictors))
        values = table.row(table.position(name))
        return name not in table.faults and len(np.unique(values[~np.isnan(values)])) > 3


def _measurements(table: Table) -> pd.Index:
    words = [name for name, its in table.text.items() if not (_may_be_binary(name, its) or holds_dates(its))]
    return table.variables[~table.variables.isin(words)]


def _may_be_binary(name: str, groups: pd.Categorical) -> bool:
    """Sex and the design of a study are not offered as traits, though they can be named as one."""
    return has_two_labels(groups) and not may_give_sex(name) and not TRIAL_TITLE.fullmatch(name)


def union(indexes: Iterable[pd.Index]) -> pd.Index:
    given = list(indexes)
    if len(given) == 1 and given[0].is_unique:
        return given[0].astype(object, copy=False)
    names = [index.to_numpy() for index in given]
    return pd.Index(np.concatenate(names) if names else [], dtype=object).unique()
