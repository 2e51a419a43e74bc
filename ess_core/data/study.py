"""All the tables of one study, from which a Dataset can be cut for any response."""

import threading
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ess_core.data.account import Matching, check_all_accounted, no_value_of
from ess_core.data.cleaning import repeats
from ess_core.data.cleaning.categories import indicators, is_free_text
from ess_core.data.cleaning.filling import Filling, filling_for
from ess_core.data.cleaning.joint_samples import with_every_response
from ess_core.data.cleaning.matching import Samples
from ess_core.data.cleaning.names import agree, named_apart
from ess_core.data.cleaning.predictors import Cleaned, clean_predictors
from ess_core.data.cleaning.response import prepare_response
from ess_core.data.dataset import Dataset, Kinship
from ess_core.data.files import FileReport, InputFile, ReportProgress, no_progress
from ess_core.data.kinship import check_kinship_size, kinship_from_markers, kinship_from_table
from ess_core.data.kinship_input.square import without_row_numbers
from ess_core.data.options import Impute, Options, Provenance
from ess_core.data.table import Table
from ess_core.data.weights import Weights, weighted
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
    kinship: Table | None = None  # a matrix that was given, with a row and a column for each sample
    weights: Weights | None = None

    def __post_init__(self) -> None:
        given = [] if self.kinship is None else [without_row_numbers(self.kinship, self._tables)]
        self.kinship = next(iter(given), None)
        self._samples = Samples.of([*self._tables, *given])
        self._renamings: list[str] = []
        for role in ("predictors", "phenotypes", "covariates"):
            tables, notes = named_apart(getattr(self, role), self._samples.places)
            setattr(self, role, tables)
            self._renamings += notes
        if self._renamings:
            self._samples = Samples.of([*self._tables, *given])
        if self.weights is not None:
            self.weights.check_names(self.predictor_columns)
        self._latest: tuple[object, Cleaned] | None = None
        self._fillings: dict[Impute | None, list[Filling]] = {}  # They serve every choice of samples.
        self._latest_kinship: tuple[object, Kinship] | None = None
        self._kinship_lock = threading.Lock()
        self._averages: tuple[tuple[str, ...], Study, list[str]] | None = None

    @property
    def _tables(self) -> list[Table]:
        return [*self.predictors, *self.phenotypes, *self.covariates]

    @cached_property
    def has_repeats(self) -> bool:
        """Whether a table has several rows with the same ID, which can be averaged."""
        return any(map(repeats.has_repeats, self._tables))

    @cached_property
    def trial_names(self) -> pd.Index:
        """The columns that could say which trial a repeat is from."""
        tables = [table for table in self._tables if repeats.has_repeats(table)]
        return _union(names for t in tables for names in (pd.Index(repeats.varying_groups(t)), t.variables))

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
    def predictor_columns(self) -> pd.Index:
        """With those that hold text, which become several predictors."""
        return _union(table.names for table in self.predictors)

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
        elsewhere = {name: self.predictors for name in options.exclude if name in names}
        for name in names.intersection(pd.Index([response, *options.more_responses], dtype=object)):
            elsewhere[name] = (*self.phenotypes, *self.predictors)
        unwanted = {name for name, tables in elsewhere.items() if not self._has_namesake(name, tables)}
        return tuple(name for name in names if name not in unwanted)

    def dataset(
        self, response: str, options: Options | None = None, progress: ReportProgress | None = None
    ) -> Dataset:
        """Successive responses with the same samples share one matrix of predictors."""
        options = options or Options()
        if options.trial or (options.average_repeats and self.has_repeats):
            return self._of_averages(response, options, progress)
        home = self._find(response, "response", (*self.phenotypes, *self.predictors, *self.covariates))
        others = self._other_homes(response, options)
        responses = {response: home, **others}
        covariates = self._covariate_homes(responses, options)
        for name in options.exclude:
            self._find(name, "exclude", (*self.predictors, *self.phenotypes, *self.covariates))
        used = list(dict.fromkeys([*self.predictors, home, *others.values(), *covariates.values()]))
        used += [self.kinship] if self.kinship is not None and options.kinship is None else []
        kept, lost = self._samples.shared(used)
        for name, table in responses.items():
            self._check_response(name, table, kept)
        unwanted = kept & self._named_samples(options.exclude_samples)
        lost["excluded"] = tuple(self._samples.ids[unwanted])
        kept &= ~unwanted
        if others:
            kept, lost = with_every_response(self._samples, responses, kept, lost)
        for name, table in [*([] if others else [(response, home)]), *covariates.items()]:
            lacking = kept & np.isnan(self._columns(name, table, np.arange(len(kept)))[1][0])
            reason = no_value_of(name) + (f" in {table.source}" if no_value_of(name) in lost else "")
            lost[reason] = tuple(self._samples.ids[lacking])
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
        reserved, copies, namesakes = self._among_predictors(responses, covariates)
        kinship = self._kinship(rows, reserved, options, progress or no_progress)
        cleaned = self._cleaned(rows, reserved, options, progress or no_progress)
        account = replace(
            cleaned.account,
            matched_by=self._matched_by(used),
            lost_samples=lost,
            left_out=copies | cleaned.account.left_out,
        )
        ids = self._samples.ids[rows]
        check_all_accounted("samples", self._samples.ids.to_numpy(), ids.to_numpy(), lost.values())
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
            *self._renamings,
            *namesakes,
            *self._unused_labels(options),
            *account.sentences(),
            *cleaned.notes,
            *remarks,
        )
        dataset = Dataset(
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
            kinship=kinship,
        )
        return weighted(dataset, self.weights, self.predictor_columns, options)

    def _other_homes(self, response: str, options: Options) -> dict[str, Table]:
        """The table of each further response of a joint run."""
        names = [name for name in options.more_responses if name != response]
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

    def _of_averages(self, response: str, options: Options, progress: ReportProgress | None) -> Dataset:
        """A covariate that groups the rows of each line is allowed for as a trial, and then is spent."""
        for name in pd.Index(options.trial, dtype=object).difference(self.trial_names):
            hint = suggestion(name, self.trial_names) if self.has_repeats else "No file repeats sample IDs."
            raise InputError(f"There is no column {name!r} beside repeated rows. {hint}", "trial")
        repeating = [table for table in self._tables if repeats.has_repeats(table)]
        varying = {name for table in repeating for name in repeats.varying_groups(table)}
        covariates = self.covariates_for(response, options)
        trial = tuple(dict.fromkeys([*options.trial, *(name for name in covariates if name in varying)]))
        averages = self._averages
        if averages is None or averages[0] != trial:
            done = {t: repeats.averaged(t, [name for name in trial if name in t.names]) for t in repeating}
            roles = (self.predictors, self.phenotypes, self.covariates)
            X, Y, Z = ([done[t][0] if t in done else t for t in tables] for tables in roles)
            notes = [note for _, remarks in done.values() for note in remarks]
            study = replace(self, predictors=X, phenotypes=Y, covariates=Z)
            self._averages = averages = (trial, study, [*self._renamings, *notes])
        rest = tuple(name for name in covariates if name not in trial)
        plain = replace(options, average_repeats=False, trial=(), covariates=rest)
        dataset = averages[1].dataset(response, plain, progress)
        home = self._find(response, "response", (*self.phenotypes, *self.predictors, *self.covariates))
        warnings = repeats.unequal_trials(home, response) if home in repeating and not trial else []
        notes = [*averages[2], *warnings, *dataset.notes]
        return replace(dataset, notes=tuple(notes), provenance=self._provenance(response, options))

    def _is_same(self, name: str, one: Table, other: Table) -> bool:
        return one is other or bool(agree(one, other, pd.Index([name]), self._samples.places)[0])

    def _has_namesake(self, covariate: str, tables: Sequence[Table]) -> bool:
        """Whether these tables have another column than the covariate files' under its name."""
        home = next(table for table in self.covariates if covariate in table.names)
        other = next((table for table in tables if covariate in table.names), home)
        return not self._is_same(covariate, home, other)

    def _among_predictors(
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

    def _unused_labels(self, options: Options) -> Iterable[str]:
        for table in self.covariates if options.covariates is None else ():
            groups = [name for name in table.labels[2 if table.pedigree else 0 :] if name in table.text]
            if groups:
                yield (
                    f"Of {table.source}, these columns are taken for IDs, and are covariates only if "
                    f"named (--covariates): {some(groups)}."
                )

    def _covariate_homes(self, responses: dict[str, Table], options: Options) -> dict[str, Table]:
        tables = (*self.covariates, *self.phenotypes, *self.predictors)
        names = self.covariates_for(next(iter(responses)), options)
        homes = {name: self._find(name, "covariates", tables) for name in names}
        for name in responses.keys() & homes.keys():
            if self._is_same(name, responses[name], homes[name]):
                which = "the" if len(responses) == 1 else "a"
                raise InputError(
                    f"{name} is {which} response, so it cannot be a covariate too.", "covariates"
                )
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
        key = _cleaning_key(rows, reserved, options)
        latest = self._latest  # read once, as another thread may replace it
        if latest is None or latest[0] != key:
            self._latest = latest = None  # free the old matrix before making the next
            tables = [(table, self._samples.places[table][rows]) for table in self.predictors]
            zeros = () if self.weights is None else self.weights.zeros
            maps = [*self.maps, *(t.marker_map for t in self.predictors if t.marker_map is not None)]
            if options.impute not in self._fillings:
                self._fillings[options.impute] = [
                    filling_for(t, maps, options.impute) for t in self.predictors
                ]
            fillings = self._fillings[options.impute]
            self._latest = latest = (
                key,
                clean_predictors(tables, maps, reserved, zeros, options, progress, fillings),
            )
        return latest[1]

    def _kinship(
        self, rows: Ints, reserved: frozenset[str], options: Options, progress: ReportProgress
    ) -> Kinship | None:
        """Successive responses with the same samples get the same object, and so share its decomposition."""
        given = self.kinship if options.kinship is None else None
        if given is None and options.kinship != "markers":
            return None
        check_kinship_size(len(rows), 0)
        everywhere = replace(options, region=None)
        key = rows.tobytes() if given else _cleaning_key(rows, reserved, everywhere)
        with self._kinship_lock:
            if self._latest_kinship is None or self._latest_kinship[0] != key:
                self._latest_kinship = None
                if given:
                    made = kinship_from_table(given, self._samples.places[given][rows])
                else:
                    markers = self._cleaned(rows, reserved, everywhere, progress).predictors
                    made = kinship_from_markers(markers, progress)
                self._latest_kinship = (key, made)
            return self._latest_kinship[1]

    def _matched_by(self, used: Sequence[Table]) -> Matching:
        """The traits and markers of one file, such as a cross, are in step with no need of IDs."""
        is_one_file = sum(report.role not in ("map", "weights", "ignored") for report in self.files) == 1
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
            if report.role != "ignored" and (report.role != "kinship" or options.kinship is None)
        )
        return Provenance(files, response, options) if files else None


def _cleaning_key(rows: Ints, reserved: frozenset[str], options: Options) -> object:
    """Equal for two data sets that have the same predictors."""
    bearing = replace(
        options, more_responses=(), covariates=None, transform="none", favour=None, favour_by=1, kinship=None
    )
    return rows.tobytes(), reserved, bearing


def _measurements(table: Table) -> pd.Index:
    return table.variables[~table.variables.isin(list(table.text))]


def _union(indexes: Iterable[pd.Index]) -> pd.Index:
    names = [index.to_numpy() for index in indexes]
    return pd.Index(np.concatenate(names) if names else [], dtype=object).unique()
