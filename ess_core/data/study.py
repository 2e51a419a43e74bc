"""All the tables of one study, from which a Dataset can be cut for any response."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ess_core.data.account import Matching
from ess_core.data.cleaning.categories import indicators, is_free_text
from ess_core.data.cleaning.matching import Samples
from ess_core.data.cleaning.predictors import Cleaned, clean_predictors
from ess_core.data.cleaning.response import prepare_response
from ess_core.data.dataset import Dataset
from ess_core.data.files import FileReport, InputFile, ReportProgress, no_progress
from ess_core.data.options import Options, Provenance
from ess_core.data.table import Table
from ess_core.support.arrays import Bools, Floats, Ints
from ess_core.support.errors import InputError
from ess_core.support.limits import MIN_SAMPLES
from ess_core.support.wording import count, listed, some, suggestion

_USUAL_RESPONSES = ("y", "response", "phenotype", "pheno", "trait", "outcome", "target")


@dataclass(eq=False)
class Study:
    """With no table of phenotypes, the response is one of the columns among the predictors."""

    predictors: Sequence[Table]
    phenotypes: Sequence[Table] = ()
    covariates: Sequence[Table] = ()
    maps: Sequence[pd.DataFrame] = ()  # beside those of the predictors' own files, which they overrule
    files: tuple[FileReport, ...] = ()
    parsed: dict[Any, Any] = field(default_factory=dict, repr=False)  # lets `read_study` skip unchanged files

    def __post_init__(self) -> None:
        self._samples = Samples.of([*self.predictors, *self.phenotypes, *self.covariates])
        self._latest: tuple[object, Cleaned] | None = None

    @property
    def inputs(self) -> list[InputFile]:
        """The files as they were given, to be changed and read again."""
        return [file for report in self.files for file in (report.file, *report.companions)]

    @cached_property
    def responses(self) -> pd.Index:
        """The numeric columns that are on offer as the response."""
        tables = self.phenotypes or [table for table in self.predictors if table.marker_map is None]
        return _union(_measurements(table) for table in tables)

    @property
    def default_response(self) -> str | None:
        """One with a name such as y; else the first, or of a lone table the first that is not a genotype."""
        if self.responses.empty:
            return None
        ends = [*self.responses[:50], *self.responses[-50:]]
        usual = [name for name in ends if name.casefold() in _USUAL_RESPONSES]
        return next((name for name in (*usual, *ends) if name in usual or self._is_graded(name)), ends[0])

    @cached_property
    def sample_ids(self) -> pd.Index:
        """Of all the tables, as text."""
        return self._samples.ids.map(str)

    @cached_property
    def predictor_names(self) -> pd.Index:
        return _union(table.variables for table in self.predictors)

    @cached_property
    def covariate_names(self) -> pd.Index:
        """Every column that can be a covariate. Markers can too, to condition on one."""
        tables = (*self.covariates, *self.phenotypes, *self.predictors)
        return _union(names for table in tables for names in (pd.Index(list(table.text)), table.variables))

    def covariates_for(self, response: str | None, options: Options) -> tuple[str, ...]:
        """Those that the options name, or else the columns of the covariate files."""
        if options.covariates is not None:
            return options.covariates
        names = _union(table.variables for table in self.covariates)
        names = names[~names.isin(options.more_responses)]
        return tuple(name for name in names if name not in (response, *options.exclude))

    def dataset(
        self, response: str, options: Options | None = None, progress: ReportProgress | None = None
    ) -> Dataset:
        """Successive responses with the same samples share one matrix of predictors."""
        options = options or Options()
        home = self._find(response, "response", (*self.phenotypes, *self.predictors, *self.covariates))
        covariates = self._covariate_homes(response, options)
        for name in options.exclude:
            self._find(name, "exclude", (*self.predictors, *self.phenotypes, *self.covariates))
        others = self._other_homes(response, options)
        used = list(dict.fromkeys([*self.predictors, home, *others.values(), *covariates.values()]))
        kept, lost = self._samples.shared(used)
        for name, table in {response: home, **others}.items():
            self._check_response(name, table, kept)
        unwanted = kept & self._named_samples(options.exclude_samples)
        lost["excluded"] = tuple(self._samples.ids[unwanted])
        kept &= ~unwanted
        for name, table in {response: home, **others, **covariates}.items():
            lacking = kept & np.isnan(self._columns(name, table, np.arange(len(kept)))[1][0])
            lost[f"no value of {name}"] = tuple(self._samples.ids[lacking])
            kept &= ~lacking
        lost = {reason: who for reason, who in lost.items() if who}
        rows = np.flatnonzero(kept)
        if len(rows) < MIN_SAMPLES:
            why = "".join(f" Left out {len(who):,} ({reason})." for reason, who in lost.items())
            raise InputError(
                f"{listed([response, *others])} {'share' if others else 'has'} "
                f"{count(len(rows), 'usable sample')}; a run needs {MIN_SAMPLES}.{why}",
                "response",
            )
        y, remarks = prepare_response(response, self._columns(response, home, rows)[1][0], options.transform)
        cleaned = self._cleaned(
            rows, frozenset([response, *others, *covariates]), options, progress or no_progress
        )
        account = replace(cleaned.account, matched_by=self._matched_by(used), lost_samples=lost)
        ids = self._samples.ids[rows]
        fixed = [self._columns(name, table, rows) for name, table in covariates.items()]
        columns = {name: row for names, block in fixed for name, row in zip(names, block, strict=True)}
        more_responses = {}
        for name, table in others.items():
            values = self._columns(name, table, rows)[1][0]
            more_responses[name], said = prepare_response(name, values, options.transform)
            remarks += said
        notes = (
            *self._file_notes(used),
            *self._samples.notes,
            *account.sentences(),
            *cleaned.notes,
            *remarks,
        )
        return Dataset(
            cleaned.predictors,
            y,
            response,
            ids,
            pd.DataFrame(columns, index=ids, dtype=float),
            cleaned.marker_map,
            notes=notes,
            account=account,
            provenance=self._provenance(response, options),
            more_responses=more_responses,
        )

    def _other_homes(self, response: str, options: Options) -> dict[str, Table]:
        """The table of each further response of a joint run."""
        names = [name for name in options.more_responses if name != response]
        for name in set(names).intersection(options.covariates or ()):
            raise InputError(f"{name} is a response, so it cannot be a covariate too.", "covariates")
        tables = (*self.phenotypes, *self.predictors, *self.covariates)
        return {name: self._find(name, "response", tables) for name in names}

    def _find(self, name: str, setting: str, tables: Sequence[Table]) -> Table:
        for table in tables:
            if name in table.names:
                return table
        if setting == "response" and self.responses.empty:
            raise InputError(
                f"{tables[0].source} holds no phenotypes. Add a file of them (--phenotypes).", setting
            )
        offered = self.responses if setting == "response" else _union(table.variables for table in tables)
        sources = " or ".join(dict.fromkeys(table.source for table in tables))
        raise InputError(f"There is no column {name!r} in {sources}. {suggestion(name, offered)}", setting)

    def _named_samples(self, names: Sequence[str]) -> Bools:
        ids = self.sample_ids
        for name in pd.Index(names, dtype=object).difference(ids, sort=False):
            raise InputError(f"There is no sample {name!r}. {suggestion(name, ids)}", "exclude_samples")
        return ids.isin(names)

    def _covariate_homes(self, response: str, options: Options) -> dict[str, Table]:
        names = self.covariates_for(response, options)
        if response in names:
            raise InputError(f"{response} is the response, so it cannot be a covariate too.", "covariates")
        tables = (*self.covariates, *self.phenotypes, *self.predictors)
        homes = {name: self._find(name, "covariates", tables) for name in names}
        for name, table in homes.items():
            if name in table.faults:
                raise InputError(table.faults[name], "covariates")
            if is_free_text(table.text[name]) if name in table.text else name in table.labels:
                raise InputError(
                    f"{name} names the samples rather than grouping them, so it cannot be a covariate.",
                    "covariates",
                )
        return homes

    def _check_response(self, name: str, table: Table, kept: Bools) -> None:
        if name in table.faults:
            raise InputError(table.faults[name], "response")
        if name in table.labels:
            raise InputError(
                f"{name} holds sample IDs or row numbers, so it cannot be the response.", "response"
            )
        if name in table.text:
            examples = some(table.text[name].categories, 3)
            raise InputError(f"The response {name} is text ({examples}); it must be numbers.", "response")
        if kept.any() and np.isnan(self._columns(name, table, np.flatnonzero(kept))[1]).all():
            raise InputError(f"The response {name} is missing in all {kept.sum():,} samples.", "response")

    def _columns(self, name: str, table: Table, rows: Ints) -> tuple[list[str], Floats]:
        """A variable as rows of numbers. Samples that the table lacks get another's value."""
        places = self._samples.places[table][rows]
        if name in table.text:
            return indicators(name, table.text[name][places])
        return [name], table.read(np.array([table.position(name)]), places)

    def _is_graded(self, name: str) -> bool:
        table = self._find(name, "response", (*self.phenotypes, *self.predictors))
        values = table.row(table.position(name))
        return name not in table.faults and len(np.unique(values[~np.isnan(values)])) > 3

    def _cleaned(
        self, rows: Ints, reserved: frozenset[str], options: Options, progress: ReportProgress
    ) -> Cleaned:
        reserved = frozenset(name for name in reserved if any(name in t.names for t in self.predictors))
        key = (
            rows.tobytes(),
            reserved,
            replace(options, more_responses=(), covariates=None, transform="none"),
        )
        latest = self._latest  # read once, as another thread may replace it
        if latest is None or latest[0] != key:
            self._latest = latest = None  # free the old matrix before making the next
            tables = [(table, self._samples.places[table][rows]) for table in self.predictors]
            maps = [*self.maps, *(t.marker_map for t in self.predictors if t.marker_map is not None)]
            self._latest = latest = (key, clean_predictors(tables, maps, reserved, options, progress))
        return latest[1]

    def _matched_by(self, used: Sequence[Table]) -> Matching:
        """The traits and markers of one file, such as a cross, are in step with no need of IDs."""
        is_one_file = sum(report.role not in ("map", "ignored") for report in self.files) == 1
        matching = self._samples.matched_by(used)
        return "one table" if is_one_file and matching == "position" else matching

    def _file_notes(self, used: Sequence[Table]) -> Iterable[str]:
        if not self.files:
            return (note for table in used for note in table.notes)
        return (note for report in self.files for note in report.labelled_notes)

    def _provenance(self, response: str, options: Options) -> Provenance | None:
        files = tuple(
            replace(report.file, content=None, role=report.role, sheet=report.sheet)
            for report in self.files
            if report.role != "ignored"
        )
        return Provenance(files, response, options) if files else None


def _measurements(table: Table) -> pd.Index:
    return table.variables[~table.variables.isin(list(table.text))]


def _union(indexes: Iterable[pd.Index]) -> pd.Index:
    names = [index.to_numpy() for index in indexes]
    return pd.Index(np.concatenate(names) if names else [], dtype=object).unique()
