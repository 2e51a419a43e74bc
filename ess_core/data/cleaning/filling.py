"""Fill missing calls with the genotypes that their neighbours lead one to expect."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ess_core.data.cleaning.flanking import REACH, filled_from_flanks
from ess_core.data.cleaning.linkage import ERROR_RATE, chances_from_neighbours, normalised
from ess_core.data.genotypes.x_chromosome import dose_counts, pairs_of
from ess_core.data.marker_map import UNPLACED, bare_name, map_for, sex_chromosomes, units_of
from ess_core.data.options import Impute
from ess_core.data.table import Cross, Patch, Table
from ess_core.support.arrays import Bools, Floats, Ints, chunks
from ess_core.support.errors import InputError

_ROUNDING = 1e-3
# A genotype in under this share of the calls is none of the cross's: an error, or a residual heterozygote.
_RARE = 0.1
# The neighbours fail their test if they predict the known calls this much worse than the markers' means do.
_WORSE_THAN_MEAN = 1.05
_FEWEST_TESTED = 200
_CELLS_AT_ONCE = 2**21
# The doses that stand for the partial calls of an F2, and the genotypes that each allows.
_NOT_FIRST, _NOT_SECOND = 4 / 3, 2 / 3
_PARTIAL_CALLS = {_NOT_FIRST: (False, True, True), _NOT_SECOND: (True, True, False)}


class Filling(NamedTuple):
    """The expected doses for the markers that have gaps, or else why the mean is used after all."""

    patch: Patch | None = None
    note: str = ""
    is_regression: bool = False  # on flanking markers, and not the model of a cross

    def apply(self, block: Floats, variables: Ints, samples: Ints) -> None:
        """Fill a block that was read from the table. A marker without a place keeps its gaps."""
        if self.patch is not None:
            slots = self.patch.slots[variables]
            block[slots >= 0] = self.patch.values[slots[slots >= 0]][:, samples]


@dataclass(frozen=True)
class _Design:
    cross: Cross
    doses: Floats  # of its genotypes; on X, a row of them for each sample

    def doses_of(self, samples: Ints) -> Floats:
        return self.doses if self.doses.ndim == 1 else self.doses[samples]


class _Unsuited(Exception):
    """Says why the neighbours cannot be used."""


def filling_for(
    table: Table,
    maps: Sequence[pd.DataFrame],
    impute: Impute | None,
    sex_groups: Callable[[Table], Ints] = lambda table: np.full(table.samples, -1),
) -> Filling:
    """Work out a table's filling. Without a choice, only a known cross is filled from neighbours.

    With one, other populations are too, by regression. `sex_groups` is as `Sexes.groups_in`.
    """
    if impute == "mean" or (impute is None and table.cross is None):
        return Filling()
    is_marker = ~table.names.isin([*table.labels, *table.text, *table.faults])
    has_gaps = np.concatenate([_has_gaps(table, part) for part in chunks(len(table.names), table.samples)])
    if not (is_marker & has_gaps).any():
        return Filling()
    marker_map = map_for(table.names, maps)
    if marker_map is None and maps:
        return Filling()  # The map is of another table, and this one holds other predictors than markers.
    chromosomes = {} if marker_map is None else _chromosomes(marker_map, is_marker)
    try:
        if marker_map is None or units_of(marker_map).own != "cM":
            raise _Unsuited("that needs a genetic map, with positions in cM")
        designs = _designs(table, chromosomes, sex_groups)
        return Filling(_expected_doses(table, designs, _to_fill(chromosomes, has_gaps), impute))
    except _Unsuited as reason:
        message = f"Missing calls in {table.source} cannot be filled from their neighbours"
        if impute is None:
            return Filling(note=f"{message}: {reason}.")
        if not chromosomes:
            raise InputError(
                f"{message}: that needs a map (--map). Use the mean instead (--impute mean).", "impute"
            ) from None
    return Filling(_regressed_doses(table, chromosomes, _to_fill(chromosomes, has_gaps)), is_regression=True)


def _has_gaps(table: Table, part: slice) -> Bools:
    block = table.read(part)
    return np.asarray((np.isnan(block) | (table.cross == "f2") & _is_partial(block)).any(axis=1))


def _is_partial(block: Floats) -> Bools:
    return np.logical_or.reduce([np.abs(block - dose) < _ROUNDING for dose in _PARTIAL_CALLS])


def _chromosomes(marker_map: pd.DataFrame, is_marker: Bools) -> dict[str, pd.Series]:
    """The positions on each, in order, indexed by the markers' rows in the table."""
    placed = marker_map.reset_index(drop=True)[is_marker].sort_values("position", kind="stable")
    return {
        str(name): rows["position"]
        for name, rows in placed.groupby("chromosome", observed=True)
        if bare_name(str(name)) not in (UNPLACED, "un")
    }


def _to_fill(chromosomes: dict[str, pd.Series], has_gaps: Bools) -> Bools:
    is_filled = np.zeros(len(has_gaps), dtype=bool)
    for positions in chromosomes.values():
        is_filled[positions.index] = has_gaps[positions.index]
    return is_filled


def _empty_patch(is_filled: Bools, samples: int) -> Patch:
    slots = np.where(is_filled, np.cumsum(is_filled) - 1, -1)
    return Patch(slots, np.empty((int(is_filled.sum()), samples), dtype=np.float32))


def _regressed_doses(table: Table, chromosomes: dict[str, pd.Series], is_filled: Bools) -> Patch:
    slots, values = _empty_patch(is_filled, table.samples)
    step = max(4 * REACH, _CELLS_AT_ONCE // table.samples)
    for positions in chromosomes.values():
        rows = positions.index.to_numpy()
        for start in range(0, len(rows), step):
            own, before = rows[start : start + step], min(start, REACH)
            filled = filled_from_flanks(table.read(rows[start - before : start + step + REACH]))
            values[slots[own][is_filled[own]]] = filled[before : before + len(own)][is_filled[own]]
    return Patch(slots, values)


def _expected_doses(
    table: Table, designs: Iterator[tuple[_Design, pd.Series]], is_filled: Bools, impute: Impute | None
) -> Patch:
    slots, values = _empty_patch(is_filled, table.samples)
    errors, tested = np.zeros(2), 0  # the squared errors of the neighbours and of the mean
    for design, positions in designs:
        rows, middle = positions.index.to_numpy(), (design.doses.min() + design.doses.max()) / 2
        sign = _phases(table, rows)
        step = max(1, _CELLS_AT_ONCE // len(rows))
        for start in range(0, table.samples, step):
            samples = np.arange(start, min(start + step, table.samples))
            calls = middle + sign * (_calls(table, rows, samples) - middle)
            doses = design.doses_of(samples)
            likelihoods = _likelihoods(calls, design.cross, doses)
            chances = chances_from_neighbours(design.cross, positions.to_numpy(), likelihoods)
            is_open = np.isnan(calls) | (design.cross == "f2") & _is_partial(calls)
            filled = np.where(is_open, np.vecdot(normalised(chances * likelihoods), doses), calls)
            as_coded = middle + sign * (filled - middle)
            values[slots[rows][is_filled[rows], None], samples] = as_coded[is_filled[rows]]
            known = np.ma.masked_array(calls, is_open)
            guesses = (np.vecdot(chances, doses), known.mean(axis=1, keepdims=True))
            errors += [np.square(known - guess).filled(0).sum() for guess in guesses]
            tested += known.count()
    is_vouched_for = table.cross is not None and impute is not None
    if not is_vouched_for and tested >= _FEWEST_TESTED and errors[0] > _WORSE_THAN_MEAN * errors[1]:
        raise _Unsuited("the map predicts the known calls worse than the mean does")
    return Patch(slots, values)


def _calls(table: Table, rows: Ints, samples: Ints) -> Floats:
    """Read calls, with the partial ones of an F2 as their doses wherever the table has them as missing."""
    calls = table.read(rows, samples)
    if table.cross == "f2" and table.partial_calls is not None:
        variable, sample, ruled_out = table.partial_calls.T
        row, column = pd.Index(rows).get_indexer(variable), pd.Index(samples).get_indexer(sample)
        here = (row >= 0) & (column >= 0)
        calls[row[here], column[here]] = np.where(ruled_out[here] == 0, _NOT_FIRST, _NOT_SECOND)
    return calls


def _designs(
    table: Table, chromosomes: dict[str, pd.Series], sex_groups: Callable[[Table], Ints]
) -> Iterator[tuple[_Design, pd.Series]]:
    """Yield each chromosome's design and positions.

    On X, a sample of an F2 or a backcross has only two genotypes. Its sex and direction say which.
    """
    linked = sex_chromosomes(chromosomes)
    counts = {name: _dose_counts(table, rows.index.to_numpy()) for name, rows in chromosomes.items()}
    autosomes = [found for name, found in counts.items() if name not in linked] or list(counts.values())
    for name, positions in chromosomes.items():
        design, rows = _design(np.sum(autosomes, axis=0), table.cross), positions.index.to_numpy()
        if name in linked and design.cross in ("f2", "backcross"):
            if np.count_nonzero(counts[name][:4]) == 2:
                doses = np.arange(-1.0, 3.0)[counts[name][:4] > 0]
                design = _Design("backcross", doses)
            elif counts[name][1:4].all():
                calls = 1 + _phases(table, rows) * (table.read(rows) - 1)
                pairs = pairs_of(dose_counts(calls), sex_groups(table))
                design = design if pairs is None else _Design("backcross", pairs)
        yield design, positions


def _dose_counts(table: Table, rows: Ints) -> Floats:
    """Count the calls that are -1, 0, 1 and 2, and then all others."""
    counts = np.zeros(5)
    for part in chunks(len(rows), table.samples):
        block = table.read(rows[part])
        whole = [np.count_nonzero(np.abs(block - dose) < _ROUNDING) for dose in range(-1, 3)]
        counts += [*whole, np.count_nonzero(~np.isnan(block)) - sum(whole)]
    return counts


def _design(counts: Floats, cross: Cross | None) -> _Design:
    """Return the design of the stated cross, or else of the genotypes that are common."""
    if cross not in (None, "backcross"):
        return _Design(cross, np.array([0.0, 1.0, 2.0] if cross == "f2" else [0.0, 2.0]))
    doses = np.arange(-1.0, 3.0)
    commonest = np.sort(doses[np.argsort(-counts[:4], kind="stable")[:2]])
    common = doses[counts[:4] > _RARE * counts.sum()]
    if cross == "backcross" or (len(common) == 2 and np.ptp(common) == 1):
        return _Design("backcross", commonest)
    if len(common) == 2 and np.ptp(common) == 2:
        return _Design("selfed lines", common)
    if len(common) == 3 and np.ptp(common) == 2:
        return _Design("f2", common)
    raise _Unsuited("the genotypes are not those of a backcross, an F2 or inbred lines")


def _phases(table: Table, rows: Ints) -> Floats:
    """-1 for each marker that counts the other founder's allele than the first does, as a column."""
    if table.cross is not None:
        return np.ones((len(rows), 1))
    turns = [1.0]
    for part in chunks(len(rows) - 1, table.samples):
        block = np.ma.masked_invalid(table.read(rows[part.start : part.stop + 1]))
        centred = (block - block.mean(axis=1, keepdims=True)).filled(0)
        turns += np.where(np.vecdot(centred[:-1], centred[1:]) < 0, -1.0, 1.0).tolist()
    return np.cumprod(np.array(turns))[:, None]


def _likelihoods(calls: Floats, cross: Cross, doses: Floats) -> Floats:
    """A call that is none of the cross's genotypes says nothing, like a missing one."""
    matches = np.abs(calls[..., None] - doses) < _ROUNDING
    weights = np.where(matches, 1 - ERROR_RATE, ERROR_RATE / (doses.shape[-1] - 1))
    if cross == "f2":
        for dose, allowed in _PARTIAL_CALLS.items():
            weights[np.abs(calls - dose) < _ROUNDING] = np.where(allowed, 1 - ERROR_RATE / 2, ERROR_RATE)
    return weights
