"""From tables of candidates to the one compact matrix of predictors, a chunk at a time."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ess_core.data.account import A_LABEL, Account, check_all_accounted
from ess_core.data.cleaning.categories import Indicators, indicators, is_free_text
from ess_core.data.cleaning.filling import Filling
from ess_core.data.dataset import Predictors
from ess_core.data.files import ReportProgress
from ess_core.data.genotypes.numeric import dose_range
from ess_core.data.marker_map import chromosomes_of_unplaced, in_region, map_for
from ess_core.data.options import Options
from ess_core.data.scaling import unit_rows, varies
from ess_core.data.table import Strings, Table, distinct
from ess_core.support.arrays import Bools, Floats, Ints, chunks
from ess_core.support.errors import InputError
from ess_core.support.limits import check_room
from ess_core.support.wording import count, some

LeftOut = dict[str, list[str]]


@dataclass(frozen=True, eq=False)
class Cleaned:
    predictors: Predictors
    marker_map: pd.DataFrame | None
    account: Account  # all but its part on samples
    notes: tuple[str, ...]


class _Candidates(NamedTuple):
    """What is wanted of one table."""

    table: Table
    samples: Ints
    numeric: Ints
    expanded: dict[int, Indicators]  # the indicators of each text variable, by its position


def clean_predictors(
    tables: Sequence[tuple[Table, Ints]],
    maps: Sequence[pd.DataFrame],
    reserved: frozenset[str],
    weightless: Collection[str],
    options: Options,
    progress: ReportProgress,
    fillings: Sequence[Filling],
) -> Cleaned:
    """Make the one matrix of predictors.

    `tables` pairs each table with the samples to take; `reserved` are the response and covariates.

    Each table has one of the `fillings`. What that leaves missing gets its predictor's mean.
    """
    left_out: LeftOut = defaultdict(list)
    wanted = _wanted([table for table, _ in tables], maps, reserved, weightless, options, left_out)
    sources = [_candidates(*pair, mask, left_out) for pair, mask in zip(tables, wanted, strict=True)]
    n = len(tables[0][1])
    most = sum(len(s.numeric) + sum(len(text.names) for text in s.expanded.values()) for s in sources)
    check_room(f"The matrix of {n:,} samples and {most:,} predictors", n * most, 4)
    unit = np.empty((most, n), dtype=np.float32)  # rows that are never filled take up no memory
    mean, length, gaps = np.empty(most), np.empty(most), np.empty(most, dtype=np.int64)
    names, alleles = np.empty(most, dtype=object), np.empty(most, dtype=object)
    gap_bits = np.zeros((most, -(-n // 8)), dtype=np.uint8)
    p = seen = by_mean = repeated = 0
    for source, filling in zip(sources, fillings, strict=True):
        doses = _dose_range(source) if options.min_maf else None
        for block_names, block_alleles, block, variables in _blocks(source):
            missing, is_text = np.isnan(block), variables is None
            lacking = missing.sum(axis=1)
            kept = _screen(block, lacking, block_names, None if is_text else doses, options, left_out)
            into = slice(p, p + int(kept.sum()))
            if not kept.all():
                block, missing = block[kept], missing[kept]
            if variables is not None:
                filling.apply(block, variables[kept], source.samples)
            if lacking.any():
                gap_bits[into] = np.packbits(missing, axis=1)
                by_mean += _fill_with_means(block, missing)
                repeated += int(lacking[kept][1:].sum()) if is_text else 0  # in a factor's other indicators
            unit[into], mean[into], length[into] = unit_rows(block)
            names[into], alleles[into], gaps[into] = block_names[kept], block_alleles[kept], lacking[kept]
            p, seen = into.stop, seen + len(kept)
            progress(seen / most, "Cleaning the predictors")
    reasons = {reason: tuple(who) for reason, who in left_out.items() if who}
    if not p:
        why = "; ".join(f"{count(len(who), 'column')}: {reason}" for reason, who in reasons.items())
        raise InputError(f"No predictor is left in {tables[0][0].source}{f' ({why})' if why else ''}.")
    index, notes = distinct(names[:p], "predictor names")
    expanded = [s.table.names[position] for s in sources for position in s.expanded]
    given = np.concatenate([table.names.to_numpy() for table, _ in tables])
    check_all_accounted("columns", given, names[:p], [*reasons.values(), reserved, expanded])
    if expanded:
        notes += (f"Text became indicator columns: {some(expanded)}.",)
    marker_map = map_for(index, maps)
    account = Account(
        left_out=reasons,
        chromosome_only=chromosomes_of_unplaced(marker_map, maps),
        filled_values=int(gaps[:p].sum()) - repeated,
        missing_share=(gaps[:p] / n).astype(np.float32),
        counted_alleles=alleles[:p] if alleles[:p].any() else None,
        other_alleles=_other_alleles([table for table, _ in tables], names[:p]),
        filled_from_neighbours=int(gaps[:p].sum()) - by_mean,
        filled_by_regression=any(filling.is_regression for filling in fillings),
        gaps=gap_bits[:p] if gaps[:p].any() else None,
    )
    notes += tuple(filling.note for filling in fillings if filling.note)
    made = {
        name: level for s in sources for text in s.expanded.values() for name, level in text.levels.items()
    }
    indicator_rows = np.flatnonzero(pd.Index(names[:p]).isin(made)).tolist() if made else []
    levels = {index[j]: made[names[j]] for j in indicator_rows}
    return Cleaned(Predictors(index, unit[:p], mean[:p], length[:p], levels), marker_map, account, notes)


def _wanted(
    tables: Sequence[Table],
    maps: Sequence[pd.DataFrame],
    reserved: frozenset[str],
    weightless: Collection[str],
    options: Options,
    left_out: LeftOut,
) -> list[Bools]:
    """Mark, in each table, the variables that are candidates whatever their values."""
    names = pd.Index(np.concatenate([table.names.to_numpy() for table in tables]), dtype=object)
    wanted = ~names.isin(reserved)
    unwanted = {
        A_LABEL: np.concatenate([table.names.isin(table.labels) for table in tables]),
        "excluded": names.isin(options.exclude),
        "a prior weight of 0": names.isin(weightless),
    }
    if options.region is not None:
        unwanted[f"outside {options.region}"] = ~in_region(map_for(names, maps), options.region)
    for reason, mask in unwanted.items():
        left_out[reason] += list(names[wanted & mask])
        wanted &= ~mask
    return np.split(wanted, np.cumsum([len(table.names) for table in tables])[:-1])


def _candidates(table: Table, samples: Ints, wanted: Bools, left_out: LeftOut) -> _Candidates:
    for name in table.names[wanted & table.names.isin(list(table.faults))]:
        raise InputError(f"{table.faults[name]} Correct it, or exclude the column (--exclude).", "exclude")
    is_text = table.names.isin(list(table.text))
    expanded = {}
    for position in np.flatnonzero(wanted & is_text).tolist():
        name = table.names[position]
        if is_free_text(table.text[name]):
            left_out["text that does not form groups"].append(name)
        else:
            expanded[position] = indicators(name, table.text[name][samples])
    return _Candidates(table, samples, np.flatnonzero(wanted & ~is_text), expanded)


def _blocks(source: _Candidates) -> Iterator[tuple[Strings, Strings, Floats, Ints | None]]:
    """Names, alleles, values and rows of the table (None for indicators), in the order of the file."""
    table, names = source.table, source.table.names.to_numpy()
    alleles = table.alleles if table.alleles is not None else np.full(len(names), "", dtype=object)
    runs = np.split(source.numeric, np.searchsorted(source.numeric, list(source.expanded)))
    for run, text in zip(runs, [*source.expanded.values(), None], strict=True):
        for part in chunks(len(run), table.samples):
            yield names[run[part]], alleles[run[part]], table.read(run[part], source.samples), run[part]
        if text is not None:
            yield (
                np.array(text.names, dtype=object),
                np.full(len(text.names), "", dtype=object),
                text.rows,
                None,
            )


def _other_alleles(tables: Sequence[Table], names: Strings) -> Strings | None:
    """The allele that each of these predictors does not count, or "". None if no table says."""
    known = [pd.Series(t.other_alleles, t.names, dtype=object) for t in tables if t.other_alleles is not None]
    if not known:
        return None
    by_name = pd.concat(known) if len(known) > 1 else known[0]
    if not by_name.index.is_unique:
        by_name = by_name[~by_name.index.duplicated(keep=False)]
    return by_name.reindex(pd.Index(names, dtype=object), fill_value="").to_numpy()


def _extremes(block: Floats) -> tuple[Floats, Floats]:
    return np.fmin.reduce(block, axis=1), np.fmax.reduce(block, axis=1)


def _is_dosage(low: Floats, high: Floats, doses: tuple[int, int] = (0, 2)) -> Bools:
    return (low > doses[0] - 1e-5) & (high < doses[1] + 1e-5)


def _dose_range(source: _Candidates) -> tuple[int, int]:
    """The doses of the two homozygotes. Haploids and inbred lines are often coded only 0 and 1."""
    if unusual := dose_range(source.table):
        return unusual
    if source.table.alleles is not None:
        return 0, 2
    for _, _, block, _ in _blocks(source):
        low, high = _extremes(block)
        if (_is_dosage(low, high) & (high > 1 + 1e-5)).any():
            return 0, 2
    return 0, 1


def _screen(
    block: Floats,
    lacking: Ints,
    names: Strings,
    doses: tuple[int, int] | None,
    options: Options,
    left_out: LeftOut,
) -> Bools:
    """Which rows to keep. The rest go in `left_out`, under the first reason that applies."""
    n = block.shape[1]
    low, high = _extremes(block)
    unwanted = {
        "no values": lacking == n,
        "constant in these samples": ~varies(low, high),
        f"more than {100 * options.max_missing:g}% missing": lacking / n > options.max_missing,
    }
    if options.min_maf and doses:
        frequency = (np.nansum(block, axis=1) / np.maximum(n - lacking, 1) - doses[0]) / (doses[1] - doses[0])
        rare = np.minimum(frequency, 1 - frequency) < options.min_maf - 1e-7
        unwanted[f"minor allele frequency below {options.min_maf:g}"] = _is_dosage(low, high, doses) & rare
    kept = np.ones(len(block), dtype=bool)
    for reason, mask in unwanted.items():
        left_out[reason] += list(names[kept & mask])
        kept &= ~mask
    return kept


def _fill_with_means(block: Floats, missing: Bools) -> int:
    """Fill gaps with their row's mean, and return how many of the `missing` were left to fill."""
    gaps = np.flatnonzero(missing)  # They are few, so it is quickest to go to each.
    gaps = gaps[np.isnan(block.take(gaps))]
    rows = gaps // block.shape[1]
    np.put(block, gaps, 0.0)
    present = block.shape[1] - np.bincount(rows, minlength=len(block))
    np.put(block, gaps, (block.sum(axis=1) / present)[rows])
    return len(gaps)
