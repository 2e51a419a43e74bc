"""Keep out of a scan's folder, and off its workers, the values that the scan does not use."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ess_core.data.cleaning.matching import Samples
from ess_core.data.cleaning.repeats import has_repeats
from ess_core.data.cleaning.sexes import may_give_sex
from ess_core.data.meaning.columns import Meanings, Uses
from ess_core.data.meaning.markers import is_marker
from ess_core.data.options import Options, values_by_column
from ess_core.data.study import Study
from ess_core.data.table import NO_CALL, Matrix, Patch, Table
from ess_core.support.arrays import Bools
from ess_core.support.errors import InputError


def without_excluded(study: Study, options: Options, traits: Collection[str]) -> Study:
    """Return the study with no values of the excluded samples and columns. Their names and places stay.

    The scan analyses this study and stores it, so a trait that is opened later has the very same data.
    Excluded markers keep their calls, which help to fill their neighbours' gaps.
    """
    picking = list(values_by_column(options.where, "where"))  # Without these, an excluded name is unknown.
    named = {*traits, *picking, *options.trial, *(options.covariates or ()), options.interact}
    excluded = {
        name
        for name in set(options.exclude) - named
        if not may_give_sex(name) and not _is_marker(study, name)
    }
    # An excluded predictor may share its name with another column of a covariate file, which is in use.
    unused = excluded.difference(study.covariates_for(None, options))
    if not excluded and not options.exclude_samples:
        return study
    places = Samples.of([*study.tables, *filter(None, [study.kinship])]).places
    is_excluded = study.sample_ids.isin(options.exclude_samples)

    def excluded_in(table: Table) -> Bools:
        # A sample is found by its place where it has no ID, and by its ID where it has several rows.
        found = np.isin(np.arange(table.samples), places[table][is_excluded])
        return found if table.ids is None else found | table.ids.map(str).isin(options.exclude_samples)

    def blanked(table: Table) -> Table:
        columns = unused if table in study.covariates else excluded
        return _blanked(table, excluded_in(table), table.names.isin(columns), picking)

    if (kinship := study.kinship) is not None and (gone := excluded_in(kinship)).any():
        kinship = replace(kinship, values=np.where(gone | gone[:, None], np.nan, kinship.values))
    return study.with_each_table(blanked, kinship)


def without_other_phenotypes(study: Study, options: Options, traits: Collection[str]) -> Study:
    """Return the study without the columns of phenotypes that neither are these traits nor bear on them.

    A table stays whole if the others decide how its traits are read: its rows are repeats, whose trials are
    found among its columns, or they show whether a number is a code for a missing value.
    """
    named = {*options.exclude, *options.include, *options.groups, *options.numbers}
    named |= {*traits, *_in_use(study, options), *values_by_column(options.missing, "missing")}
    parts = {}
    for table in study.phenotypes:
        is_kept = table.names.isin(named) | np.array([*map(may_give_sex, table.names)], dtype=bool)
        part = table if is_kept.all() or has_repeats(table) else _of_variables(table, is_kept)
        names = part.names.intersection(pd.Index(list(traits), dtype=object))
        is_alike = part is table or _reading(part, names, options) == _reading(table, names, options)
        if is_alike and part is not table:
            parts[table] = part
    return study.with_each_table(lambda table: parts.get(table, table), study.kinship) if parts else study


def _in_use(study: Study, options: Options) -> set[str]:
    return {*study.covariates_for(None, options), *options.trial, *values_by_column(options.where, "where")}


def _is_marker(study: Study, name: str) -> bool:
    homes = [table for table in study.predictors if name in table.names]
    is_mapped = bool(homes) and any(name in known.index for known in study.maps)
    return is_mapped or any(is_marker(t, name) for t in homes)


def _blanked(table: Table, samples: Bools, variables: Bools, spared: Sequence[str]) -> Table:
    """Return the table without values in these samples or variables, but for the `spared` variables."""
    if not samples.any() and not variables.any():
        return table
    is_spared = table.names.isin(spared)

    def blanked(values: Matrix, whole_rows: Bools, spared_rows: Bools) -> Matrix:
        copy = values.copy()
        copy[whole_rows] = copy[np.ix_(~spared_rows, samples)] = NO_CALL if copy.dtype == np.int8 else np.nan
        return copy

    def blanked_patch(patch: Patch) -> Patch:
        rows = np.arange(len(patch.values))
        masks = (np.isin(rows, patch.slots[mask]) for mask in (variables, is_spared))
        return Patch(patch.slots, blanked(patch.values, *masks))

    def blanked_text(name: str, groups: pd.Categorical) -> pd.Categorical:
        gone = (samples & (name not in spared)) | variables[table.position(name)]
        return pd.Categorical.from_codes(np.where(gone, -1, groups.codes), groups.categories)

    partial = table.partial_calls
    return replace(
        table,
        values=blanked(table.values, variables, is_spared),
        patches=tuple(map(blanked_patch, table.patches)),
        text={name: blanked_text(name, its).remove_unused_categories() for name, its in table.text.items()},
        faults={name: fault for name, fault in table.faults.items() if not variables[table.position(name)]},
        possible_groups={
            name: blanked_text(name, its).remove_unused_categories()
            for name, its in table.possible_groups.items()
        },
        partial_calls=None if partial is None else partial[~samples[partial[:, 1]]],
    )


def _of_variables(table: Table, is_kept: Bools) -> Table:
    names, known = table.names[is_kept], table.marker_map
    return Table(
        table.source,
        names,
        table.ids,
        table.read(np.flatnonzero(is_kept)),
        {name: groups for name, groups in table.text.items() if name in names},
        {name: fault for name, fault in table.faults.items() if name in names},
        tuple(name for name in table.labels if name in names),
        None if table.alleles is None else table.alleles[is_kept],
        None if known is None else known[known.index.isin(names)],
        table.notes,
        possible_groups={name: groups for name, groups in table.possible_groups.items() if name in names},
    )


def _reading(table: Table, names: pd.Index, options: Options) -> object:
    """What these columns are taken to hold, or the question that they raise."""
    try:
        meanings = Meanings(table, Uses.of(options))
        meanings.notes_on(names.__contains__)
    except InputError as error:
        return str(error)
    return np.isnan(meanings.table.read(table.names.get_indexer(names))).tobytes()
