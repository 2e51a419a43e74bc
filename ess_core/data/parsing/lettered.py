"""Find which variables of a table are genotypes in letters, and code them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ess_core.data.parsing.calls import Alphabet, dosages, may_be_call
from ess_core.data.parsing.grid import Codes
from ess_core.data.table import NO_CALL, Patch, Strings, Table
from ess_core.support.arrays import Bools, Ints, chunks
from ess_core.support.wording import count

_FEWEST_MARKERS = 3  # one or two columns of A and B are more likely groups
# Words are renumbered so that counting them is cheap: these two, and then each that may be a call.
_NO_WORD, _OTHER_WORD, _FIRST_CALL = range(3)


class Worded(NamedTuple):
    """The variables that have any word in them."""

    variables: Ints
    codes: Codes  # a row for each, into the vocabulary
    vocabulary: Strings


def code_genotypes(
    table: Table, worded: Worded, pending: Bools, alphabet: Alphabet
) -> tuple[Table, Bools, Bools]:
    """The table with its `pending` markers coded; which are left; which are markers but for a stray cell."""
    spoilt = np.zeros(len(pending), dtype=bool)
    fewest = max(_FEWEST_MARKERS, pending.sum() / 2) if alphabet == "either" else 1
    if pending.sum() < fewest:
        return table, pending, spoilt
    is_call = np.fromiter(map(may_be_call, worded.vocabulary), dtype=bool)
    calls = worded.vocabulary[is_call]
    renumbered = np.where(is_call, np.cumsum(is_call) + _OTHER_WORD, _OTHER_WORD)
    renumbered[0] = _NO_WORD
    matrix = np.empty((len(pending), table.samples), dtype=np.int8)
    slots = np.full(len(table.names), -1)
    alleles = np.full(len(table.names), "", dtype=object) if table.alleles is None else table.alleles.copy()
    kinds = _FIRST_CALL + len(calls)
    for part in chunks(len(pending), max(table.samples, kinds)):
        variables, words = worded.variables[part], renumbered[worded.codes[part]]
        words[np.abs(table.read(variables)) > 0] = _OTHER_WORD  # but PLINK's 0 is no call
        words += kinds * np.arange(len(words))[:, None]
        counts = np.bincount(words.ravel(), minlength=kinds * len(words)).reshape(-1, kinds)
        called, strays = counts[:, _FIRST_CALL:], counts[:, _OTHER_WORD]
        lookup = np.full(counts.shape, NO_CALL, dtype=np.int8)
        is_marker = np.zeros(len(words), dtype=bool)
        for rows in _alike(called > 0, alleles[variables], pending[part] & called.any(axis=1)):
            seen = np.flatnonzero(called[rows[0]])
            coded = dosages(tuple(calls[seen]), called[rows][:, seen], alphabet, alleles[variables[rows[0]]])
            if coded is not None:
                lookup[rows[:, None], seen + _FIRST_CALL], alleles[variables[rows]] = coded
                is_marker[rows] = True
        matrix[part] = lookup.ravel()[words]
        is_clean = is_marker & (strays == 0)
        slots[variables[is_clean]] = part.start + np.flatnonzero(is_clean)
        is_meant_as_one = is_marker & (called.sum(axis=1) > strays) if alphabet == "either" else True
        spoilt[part] = pending[part] & ~is_clean & is_meant_as_one
    markers = int((slots >= 0).sum() + spoilt.sum())
    if markers < fewest:
        return table, pending, np.zeros_like(spoilt)
    notes = (f"Coded {count(markers, 'marker')} from letters, as 0, 1 or 2 copies of an allele.",)
    table = replace(table, patches=(*table.patches, Patch(slots, matrix)), alleles=alleles, notes=notes)
    return table, pending & (slots[worded.variables] < 0), spoilt


def _alike(seen: Bools, counted: Strings, wanted: Bools) -> Iterable[Ints]:
    """Groups of the wanted rows that have the same calls, and so can be coded together."""
    groups = defaultdict(list)
    for row in np.flatnonzero(wanted).tolist():
        groups[seen[row].tobytes(), counted[row]].append(row)
    return map(np.array, groups.values())
