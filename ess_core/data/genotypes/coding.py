"""Turn a table's calls into doses, once its code is known."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ess_core.data.genotypes.calls import (
    HETEROZYGOTE,
    NOT_FIRST,
    NOT_SECOND,
    UNCALLED,
    Code,
    dominant_scale,
    doses,
)
from ess_core.data.genotypes.survey import Survey, spelling
from ess_core.data.table import NO_CALL, Patch, Strings, Table
from ess_core.support.arrays import Bools, Floats, Ints, chunks
from ess_core.support.wording import count, some

# Cells are renumbered so that counting them is cheap: these two, and then each spelling of the code.
_EMPTY, _STRAY, _FIRST_CALL = range(3)
_RULED_OUT = {NOT_FIRST: 0, NOT_SECOND: 2}


class Coded(NamedTuple):
    table: Table
    markers: Ints  # the variables that are now doses
    spoilt: Ints  # the variables that would be, but for a stray cell


class _Spellings:
    """The words and numbers of a table that its code knows."""

    def __init__(self, vocabulary: Strings, code: Code) -> None:
        known = np.array([bool(word) and code.read(word) is not None for word in vocabulary])
        self._of_word = np.where(known, np.cumsum(known) + _STRAY, _STRAY)
        self._of_word[0] = _EMPTY
        self._numbers = list(enumerate(code.numbers, start=_FIRST_CALL + int(known.sum())))
        self.texts = [*vocabulary[known], *map(spelling, code.numbers)]
        self.calls = [code.read(text) or UNCALLED for text in self.texts]
        self.kinds = _FIRST_CALL + len(self.texts)

    def of(self, codes: Ints, numbers: Floats) -> Ints:
        cells, is_number = self._of_word[codes], ~np.isnan(numbers)
        if is_number.any():
            cells[is_number] = _STRAY
            for kind, number in self._numbers:
                cells[numbers == number] = kind
        return cells


def apply_code(survey: Survey, code: Code) -> Coded:
    """Code those of the survey's candidates that are markers, and say what was done."""
    table, spellings = survey.table, _Spellings(survey.worded.vocabulary, code)
    is_call = np.array([call != UNCALLED for call in spellings.calls], dtype=bool)
    is_typical = is_call & (code.is_complete | _are_typical(survey, spellings, code))
    candidates = survey.candidates
    if not code.is_certain and not any(code.read(spelling(number)) for number in code.numbers):
        candidates = np.intersect1d(candidates, survey.worded.variables)
    matrix = np.empty((len(candidates), table.samples), dtype=np.int8)
    slots, spoilt = np.full(len(table.names), -1), np.zeros(len(table.names), dtype=bool)
    alleles = np.full(len(table.names), "", dtype=object) if table.alleles is None else table.alleles.copy()
    others = np.full(len(table.names), "", dtype=object)
    scale = np.tile([0.0, 1.0], (len(table.names), 1))
    used, unused = np.zeros((2, spellings.kinds), dtype=np.int64)
    ruled_out = np.array([-1] * _FIRST_CALL + [_RULED_OUT.get(call, -1) for call in spellings.calls])
    partial_calls, summaries = [], np.setdiff1d(np.arange(table.samples), survey.samples)
    has_words = np.isin(np.arange(len(table.names)), survey.worded.variables)
    for part in chunks(len(candidates), max(table.samples, spellings.kinds)):
        variables = candidates[part]
        cells = spellings.of(survey.worded.codes_of(variables), table.read(variables))
        cells[:, summaries] = _EMPTY
        cells += spellings.kinds * np.arange(len(cells))[:, None]
        counts = np.bincount(cells.ravel(), minlength=spellings.kinds * len(cells)).reshape(len(cells), -1)
        called, strays = counts[:, _FIRST_CALL:] * is_call, counts[:, _STRAY]
        is_meant = np.ones(len(cells), dtype=bool)
        if not code.is_certain:
            is_meant = _are_meant(counts, is_call, is_typical, has_words[variables])
        lookup, fits = np.full(counts.shape, NO_CALL, dtype=np.int8), np.ones(len(cells), dtype=bool)
        for rows in _alike(called > 0, alleles[variables], is_meant & called.any(axis=1)):
            seen = np.flatnonzero(called[rows[0]])
            calls = tuple(spellings.calls[place] for place in seen)
            coded = doses(calls, called[rows][:, seen], code, alleles[variables[rows[0]]])
            if coded is None:
                fits[rows] = False
                continue
            lookup[rows[:, None], seen + _FIRST_CALL], alleles[variables[rows]], others[variables[rows]] = (
                coded
            )
            if dominant := dominant_scale(calls):
                scale[variables[rows]] = dominant
        matrix[part] = lookup.ravel()[cells]
        if counts[:, ruled_out >= 0].any():
            dose = ruled_out[cells % spellings.kinds]
            row, sample = np.nonzero((dose >= 0) & (matrix[part] == NO_CALL))
            partial_calls.append(np.column_stack([variables[row], sample, dose[row, sample]]))
        is_marker = is_meant & fits & (code.is_complete | (strays == 0))
        slots[variables[is_marker]] = part.start + np.flatnonzero(is_marker)
        spoilt[variables] = is_meant & ~is_marker & (fits | code.is_certain)
        used += counts[is_marker].sum(axis=0)
        unused += (counts * (lookup == NO_CALL))[is_marker].sum(axis=0)
    markers, dominant_markers = np.flatnonzero(slots >= 0), table.names[(scale[:, 1] != 1) & (slots >= 0)]
    notes = _notes(survey, code, spellings, len(markers), used, unused)
    if len(dominant_markers):
        notes += (
            f"At {count(len(dominant_markers), 'dominant marker')} ({some(dominant_markers)}), a partial "
            "call counts as the copies that an F2 is expected to have: 2/3 or 4/3.",
        )
    table = replace(
        table,
        patches=(*table.patches, Patch(slots, matrix)),
        alleles=alleles,
        other_alleles=others,
        ploidy=code.ploidy,
        scale=scale if len(dominant_markers) else None,
        notes=(*table.notes, *notes),
        partial_calls=np.concatenate(partial_calls) if partial_calls else None,
    )
    return Coded(table, markers, np.flatnonzero(spoilt))


def _are_typical(survey: Survey, spellings: _Spellings, code: Code) -> Bools:
    """The spellings that show a column to be a marker. M, Y or A alone may be a sex, an answer or a batch."""
    totals = survey.counts.sum()
    calls = totals[[bool(code.read(text)) for text in totals.index]]
    usual = min(int(calls.groupby(len).sum().idxmax()), len("A/T")) if len(calls) else 1
    return np.array(
        [
            text.isdigit() or (len(text) >= usual and (len(text) > 1 or len(call) == 1))
            for text, call in zip(spellings.texts, spellings.calls, strict=True)
        ],
        dtype=bool,
    )


def _are_meant(counts: Ints, is_call: Bools, is_typical: Bools, has_words: Bools) -> Bools:
    """Which variables are markers, if perhaps with stray cells, in a table that has other columns too."""
    known, strays = counts[:, _FIRST_CALL:], counts[:, _STRAY]
    kinds = (known[:, is_typical] > 0).sum(axis=1)
    has_failed = has_words & ~known[:, is_call].any(axis=1) & (known.sum(axis=1) > strays)
    is_mostly_calls = known.sum(axis=1) > np.where(has_words & (kinds > 1), strays / 3, strays)
    return has_failed | ((kinds > 0) & is_mostly_calls)


def _alike(seen: Bools, counted: Strings, wanted: Bools) -> Iterable[Ints]:
    """Groups of the wanted rows that have the same calls, and so can be coded together."""
    groups = defaultdict(list)
    for row in np.flatnonzero(wanted).tolist():
        groups[seen[row].tobytes(), counted[row]].append(row)
    return map(np.array, groups.values())


def _notes(
    survey: Survey, code: Code, spellings: _Spellings, markers: int, used: Ints, unused: Ints
) -> tuple[str, ...]:
    """Say how calls were coded. `used` counts each kind of cell, and `unused` those that became missing."""
    seen = {text: call for text, call, n in zip(spellings.texts, spellings.calls, used[2:], strict=True) if n}
    notes = []
    if markers and not code.is_certain:
        notes.append(f"Coded {count(markers, 'marker')} as {_in_words(code, seen)}.")
    partial = np.array([call in (NOT_FIRST, NOT_SECOND) for call in spellings.calls], dtype=bool)
    texts, lost = np.array(spellings.texts, dtype=object), unused[_FIRST_CALL:]
    for noun, mask in (("call", ~partial & (lost > 0)), ("partial call", partial & (lost > 0))):
        if mask.any():
            notes.append(f"Read {some(texts[mask])} as missing: {count(int(lost[mask].sum()), noun)}.")
    if unused[_STRAY]:
        strays = [text for text in survey.counts.columns if code.read(text) is None]
        examples = f" ({some(strays)})" if strays else ""
        notes.append(
            f"Read {count(int(unused[_STRAY]), 'call')} as missing, for not being among the listed genotype "
            f"codes{examples}."
        )
    return tuple(notes)


def _in_words(code: Code, seen: dict[str, tuple[str, ...]]) -> str:
    if code.founders is None:
        ploidy = "" if code.ploidy == 2 else f" (ploidy {code.ploidy})"
        return f"0 to {code.ploidy} copies of an allele{ploidy}"
    counted = code.founders[1]
    copies = {
        text: 1 if call == HETEROZYGOTE else call.count(counted) * code.ploidy // len(call)
        for text, call in seen.items()
        if call not in (UNCALLED, NOT_FIRST, NOT_SECOND)
    }
    listed = [f"{text} = {copies[text]}" for text in sorted(copies, key=copies.__getitem__)]
    return f"copies of {counted}: {some(listed, 9)}"
