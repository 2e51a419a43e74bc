"""All the tables of one study, from which a Dataset can be cut for any response."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from ess_core.data.account import ANOTHER_TRAIT, Matching, check_all_accounted, no_value_of
from ess_core.data.classes import in_family
from ess_core.data.cleaning import repeats
from ess_core.data.cleaning.categories import is_free_text, levels_by_name
from ess_core.data.cleaning.joint_samples import with_every_response
from ess_core.data.cleaning.matching import Samples
from ess_core.data.cleaning.matrices import Matrices
from ess_core.data.cleaning.names import named_apart
from ess_core.data.cleaning.preparing import Preparer
from ess_core.data.cleaning.response import check_no_rounded_total, prepare_response
from ess_core.data.cleaning.sexes import Sexes
from ess_core.data.cleaning.twins import Twins
from ess_core.data.cleaning.variables import Variables, union
from ess_core.data.dataset import Dataset
from ess_core.data.files import FileReport, InputFile, ReportProgress, clutter_among, no_progress
from ess_core.data.kinship_input.square import without_row_numbers
from ess_core.data.meaning.trials import varying_groups
from ess_core.data.options import FROM_MARKERS, Options, Provenance
from ess_core.data.table import Table
from ess_core.data.weights import Weights, weighted
from ess_core.support.arrays import Bools, Ints
from ess_core.support.errors import InputError
from ess_core.support.limits import MIN_SAMPLES
from ess_core.support.wording import count, listed, some, suggestion


@dataclass(eq=False)
class Study:
    """The tables of one study. With none of phenotypes, the response is a column among the predictors."""

    predictors: Sequence[Table]
    phenotypes: Sequence[Table] = ()
    covariates: Sequence[Table] = ()
    maps: Sequence[pd.DataFrame] = ()  # beside those of the predictors' own files, which they overrule
    files: tuple[FileReport, ...] = ()
    parsed: dict[Any, Any] = field(default_factory=dict, repr=False)  # lets `read_study` skip unchanged files
    kinship: Table | None = None  # a matrix that was given, with a row and a column for each sample
    weights: Weights | None = None

    def __post_init__(self) -> None:
        given = []
        if self.kinship is not None:
            self.kinship = without_row_numbers(self.kinship, self.tables)
            given = [self.kinship]
        self._samples = Samples.of([*self.tables, *given])
        self._renamings: list[str] = []
        for role in ("predictors", "phenotypes", "covariates"):
            tables, notes = named_apart(getattr(self, role), self._samples.places)
            setattr(self, role, tables)
            self._renamings += notes
        if self._renamings:
            self._samples = Samples.of([*self.tables, *given])
        if self.weights is not None:
            self.weights.check_names(self.predictor_columns)
        self._variables = Variables(
            self.predictors, self.phenotypes, self.covariates, self._samples, self.files
        )
        maps = [*self.maps, *(t.marker_map for t in self.predictors if t.marker_map is not None)]
        tables = [*self.covariates, *self.phenotypes, *self.predictors]
        self._sexes = Sexes(self.predictors, tables, maps, self._samples)
        self._matrices = Matrices(
            self.predictors, maps, self.kinship, self.weights, self._samples, self._sexes
        )
        self._preparer = Preparer(self.predictors, self.tables)
        self._prepared: tuple[list[Table], Study] | None = None

    @property
    def tables(self) -> list[Table]:
        """The tables of predictors, phenotypes and covariates."""
        return [*self.predictors, *self.phenotypes, *self.covariates]

    @cached_property
    def has_repeats(self) -> bool:
        """Whether a table has several rows with the same ID, which can be averaged."""
        return any(map(repeats.has_repeats, self.tables))

    @cached_property
    def trial_names(self) -> pd.Index:
        """The columns that could say which trial a repeat is from."""
        tables = [table for table in self.tables if repeats.has_repeats(table)]
        return union(names for t in tables for names in (pd.Index(varying_groups(t)), t.variables))

    @property
    def inputs(self) -> list[InputFile]:
        """The files as they were given, to be changed and read again."""
        return [file for report in self.files for file in (report.file, *report.companions)]

    @property
    def responses(self) -> pd.Index:
        """The columns that are on offer as the response."""
        return self._variables.responses

    @property
    def default_response(self) -> str | None:
        return self._variables.default_response

    @cached_property
    def sample_ids(self) -> pd.Index:
        """The IDs in all the tables, as text."""
        return self._samples.ids.map(str)

    @cached_property
    def predictor_names(self) -> pd.Index:
        return union(table.variables for table in self.predictors)

    @cached_property
    def predictor_columns(self) -> pd.Index:
        """The predictors' names, with those that hold text and the indicators that each may become."""
        groups = [
            pair for table in self.predictors for pair in table.text.items() if not is_free_text(pair[1])
        ]
        indicators = [pd.Index(list(levels_by_name(name, its.categories))) for name, its in groups]
        return union([*(table.names for table in self.predictors), *indicators])

    @cached_property
    def covariate_names(self) -> pd.Index:
        """Every column that can be a covariate. Markers can too, to condition on one."""
        tables = (*self.covariates, *self.phenotypes, *self.predictors)
        return union(names for table in tables for names in (pd.Index(list(table.text)), table.variables))

    def covariates_for(self, response: str | None, options: Options) -> tuple[str, ...]:
        return self._variables.covariates_for(response, options)

    def dataset(
        self, response: str, options: Options | None = None, progress: ReportProgress | None = None
    ) -> Dataset:
        """Cut the data for a response. The next one with the same samples shares its predictors."""
        options = options or Options()
        responses = self._variables.response_homes([response, *options.more_responses])
        covariates = self._variables.covariate_homes(responses, options)
        for name in options.exclude:
            self._variables.find(name, "exclude", self.tables)
        tables, notes, spent, traits = self._preparer.prepare(responses, covariates, options)
        study = self._with_tables(tables)
        rest = tuple(name for name in covariates if name not in spent)
        plain = replace(options, covariates=rest if spent else options.covariates)
        dataset = study._cut(response, plain, traits, progress)
        notes = [*(self._renamings if study is not self else ()), *notes, *dataset.notes]
        return replace(dataset, notes=tuple(notes), provenance=self._provenance(response, options))

    def plain(self, table: Table) -> Table:
        """Return one of its tables with the evident codes missing, and the dates as days."""
        return self._preparer.plain(table)

    def with_each_table(self, change: Callable[[Table], Table], kinship: Table | None) -> "Study":
        """Return the study of what `change` makes of each of its tables, with this kinship."""
        X, Y, Z = (list(map(change, its)) for its in (self.predictors, self.phenotypes, self.covariates))
        return Study(X, Y, Z, self.maps, self.files, kinship=kinship, weights=self.weights)

    def _with_tables(self, tables: dict[Table, Table]) -> "Study":
        """Return the study of these tables in place of its own. The latest is kept."""
        wanted, latest = list(tables.values()), self._prepared
        if wanted == self.tables:
            return self
        if latest is None or latest[0] != wanted:
            self._prepared = latest = wanted, self.with_each_table(tables.__getitem__, self.kinship)
        return latest[1]

    def _cut(
        self, response: str, options: Options, traits: list[str], progress: ReportProgress | None
    ) -> Dataset:
        """The Dataset of tables that have been prepared. The other `traits` are no predictors."""
        responses = self._variables.response_homes([response, *options.more_responses])
        covariates = self._variables.covariate_homes(responses, options)
        self._variables.check_covariates(covariates)
        used = list(dict.fromkeys([*self.predictors, *responses.values(), *covariates.values()]))
        used += [self.kinship] if self.kinship is not None and options.kinship is None else []
        rows, lost = self._usable_samples(used, responses, covariates, options)
        values, labelled = self._variables.response_values(responses, rows, options.case)
        prepared = {name: prepare_response(name, y, options.transform) for name, y in values.items()}
        if options.more_responses and options.transform in (None, "none"):
            check_no_rounded_total(values)
        fixed = [self._variables.columns(name, table, rows) for name, table in covariates.items()]
        reserved, copies, namesakes = self._variables.among_predictors(responses, covariates)
        if traits:
            reserved, copies = reserved.union(traits), copies | {ANOTHER_TRAIT: tuple(traits)}
        twins = Twins(np.arange(len(rows)))
        if options.copies != "keep":
            alike = self._matrices.originals(reserved.union(options.exclude))
            alike = alike._replace(first=alike.first[rows])
            has_kinship = options.kinship in FROM_MARKERS or self.kinship in used
            twins = Twins.among(alike, self._samples.ids[rows], values[response], options.copies, has_kinship)
        if len(twins.firsts) < len(rows):
            lost["a copy of another sample"] = tuple(self._samples.ids[np.delete(rows, twins.firsts)])
            rows = rows[twins.firsts]
        kinship = self._matrices.kinship(rows, reserved, options, progress or no_progress)
        cleaned = self._matrices.cleaned(rows, reserved, options, progress or no_progress)
        account = replace(
            cleaned.account,
            matched_by=self._matched_by(used),
            lost_samples=lost,
            left_out=copies | cleaned.account.left_out,
        )
        ids = self._samples.ids[rows]
        check_all_accounted("samples", self._samples.ids.to_numpy(), ids.to_numpy(), lost.values())
        columns = {
            name: twins.means(row)
            for names, block, _ in fixed
            for name, row in zip(names, block, strict=True)
        }
        notes = (
            *self._file_notes(used),
            *self._samples.notes,
            *self._renamings,
            *namesakes,
            *twins.notes,
            *self._variables.unused_labels(options),
            *account.sentences(),
            *cleaned.notes,
            *(remark for _, remarks in prepared.values() for remark in remarks),
        )
        dataset = Dataset(
            cleaned.predictors,
            twins.means(prepared[response][0]),
            response,
            ids,
            pd.DataFrame(columns, index=ids, dtype=float),
            cleaned.marker_map,
            notes=notes,
            account=account,
            provenance=self._provenance(response, options),
            more_responses={name: twins.means(y) for name, (y, _) in prepared.items() if name != response},
            kinship=kinship,
            interact=options.interact,
            covariate_levels={name: level for one in fixed for name, level in one.levels.items()},
            genome=partial(self._matrices.genome, rows, reserved, options) if options.region else None,
        )
        dataset = in_family(dataset, options, labelled)
        barred = {*responses, *options.exclude}
        sex = self._sexes.covariates(dataset.covariates, rows, cleaned.marker_map, barred)
        return weighted(replace(dataset, sex_covariates=sex), self.weights, self.predictor_columns, options)

    def _usable_samples(
        self, used: list[Table], responses: dict[str, Table], covariates: dict[str, Table], options: Options
    ) -> tuple[Ints, dict[str, tuple[str, ...]]]:
        """Their rows, and the other samples by the reason that they are lost."""
        (response, home), others = next(iter(responses.items())), list(responses)[1:]
        kept, lost = self._samples.shared(used)
        for name, table in responses.items():
            self._variables.check_response(name, table, kept)
        unwanted = kept & self._named_samples(options.exclude_samples)
        lost["excluded"] = tuple(self._samples.ids[unwanted])
        kept &= ~unwanted
        if others:
            kept, lost = with_every_response(self._samples, responses, kept, lost)
        for name, table in [*([] if others else [(response, home)]), *covariates.items()]:
            lacking = kept & np.isnan(self._variables.columns(name, table, np.arange(len(kept))).rows[0])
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
        return rows, lost

    def _named_samples(self, names: Sequence[str]) -> Bools:
        ids = self.sample_ids
        for name in pd.Index(names, dtype=object).difference(ids, sort=False):
            raise InputError(f"There is no sample {name!r}. {suggestion(name, ids)}", "exclude_samples")
        return ids.isin(names)

    def _matched_by(self, used: Sequence[Table]) -> Matching:
        """The traits and markers of one file, such as a cross, are in step with no need of IDs."""
        is_one_file = sum(report.role not in ("map", "weights", "ignored") for report in self.files) == 1
        matching = self._samples.matched_by(used)
        return "one table" if is_one_file and matching == "position" else matching

    def _file_notes(self, used: Sequence[Table]) -> Iterable[str]:
        if not self.files:
            return (note for table in used for note in table.notes)
        clutter = clutter_among(self.files)
        notes = [note for report in self.files if report not in clutter for note in report.labelled_notes]
        if clutter:
            notes.append(
                f"{count(len(clutter), 'file')} are not used: {some([r.file.label for r in clutter])}."
            )
        return notes

    def _provenance(self, response: str, options: Options) -> Provenance | None:
        files = tuple(
            replace(report.file, content=None, role=report.role, sheet=report.sheet)
            for report in self.files
            if report.role != "ignored" and (report.role != "kinship" or options.kinship is None)
        )
        return Provenance(files, response, options) if files else None
