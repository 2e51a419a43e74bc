"""Decide what a table of small numbers means: the range of its doses, and what stands for no call."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ess_core.data.files import MAX_PLOIDY
from ess_core.data.genotypes.calls import Code
from ess_core.data.genotypes.letters import is_no_call, undecided
from ess_core.data.genotypes.survey import Survey, Worded, spelling
from ess_core.data.parsing.cells import NOT_DETECTED_OR_DONE
from ess_core.data.table import Table
from ess_core.support.arrays import Bools, Floats, Ints, chunks
from ess_core.support.wording import count, some

_USUAL_NO_CALLS = (-1.0, 9.0, -9.0, 99.0, -99.0, 999.0, -999.0, -9999.0)
_ALLELE_PAIRS = {
    ("1", "2"): {"11": ("1",), "12": ("1", "2"), "21": ("1", "2"), "22": ("2",), "0": ()},
    ("0", "1"): {"0": ("0",), "1": ("0", "1"), "10": ("0", "1"), "11": ("1",)},
}
_FEWEST_SHARING = 3  # A value that fewer variables have may belong to a covariate, such as a batch.


class _Doses(NamedTuple):
    """What the sampled variables that are markers have in common."""

    low: int
    high: int
    no_calls: tuple[float, ...]
    values: Floats  # a row for each of those variables, with NaN for no call


def dose_range(table: Table) -> tuple[int, int] | None:
    """The doses of the two homozygotes, where the table's values show that they are not 0 and 1 or 2."""
    if table.ploidy is not None:
        return 0, table.ploidy
    candidates = np.flatnonzero(~table.names.isin([*table.labels, *table.text]))
    found = _doses(Survey(table, Worded.none(table.samples), candidates))
    return None if found is None or (found.low == 0 and found.high <= 2) else (found.low, found.high)


def paired_code(survey: Survey) -> Code | None:
    """Find a code that writes two alleles as one number, as in 11, 12 and 22, whose size is no dose."""
    if np.fmax.reduce(survey.numbers, axis=None, initial=0) < 11:
        return None
    for founders, calls in _ALLELE_PAIRS.items():
        fits = ~survey.counts.drop(columns=list(calls), errors="ignore").any(axis=1)
        pair = "".join(founders[1] * 2)
        if survey.are_most(fits.sum()) and pair in survey.counts and survey.counts[pair][fits].any():
            return Code.listing(dict(calls), founders)
    return _two_lengths(survey)


def _two_lengths(survey: Survey) -> Code | None:
    """Microsatellites as Genepop writes them: 152156 is the alleles 152 and 156."""
    counts = survey.counts
    calls = {text: (text[:3], text[3:]) for text in counts.columns if len(text) == 6 and text.isdigit()}
    fits = ~counts.drop(columns=[*calls, "0"], errors="ignore").any(axis=1)
    homozygous = counts[[text for text, (one, other) in calls.items() if one == other]].any(axis=1)
    if not survey.are_most(int((fits & homozygous).sum())):
        return None
    known = {**calls, "0": ()}
    return Code(known.get, tuple(map(float, known)))


def without_no_calls(survey: Survey) -> tuple[Table, Ints] | None:
    """Return a table of doses with its no-calls missing, and the variables whose words were those."""
    found = _doses(survey)
    words = None if found is None else _no_call_words(survey, found)
    if found is None or words is None:
        return None
    table, worded = survey.table, survey.worded
    notes = _remarks(survey, found)
    codes, lost = np.full(len(table.names), np.nan), dict.fromkeys(found.no_calls, 0)
    lowest, highest = table.extremes()
    is_suspect = np.isin(lowest, found.no_calls) | np.isin(highest, found.no_calls)
    suspects = np.flatnonzero(is_suspect | (len(survey.samples) < table.samples))
    suspects = np.intersect1d(suspects, survey.candidates)
    for part in chunks(len(suspects), table.samples):
        block = table.read(suspects[part], survey.samples)
        outside = (block < found.low) | (block > found.high)
        for code in found.no_calls:
            fits = outside.any(axis=1) & (outside == (block == code)).all(axis=1)
            codes[suspects[part][fits]] = code
            lost[code] += int(outside[fits].sum())
    is_no_word = np.append(True, words[1:])
    settled = np.zeros(len(worded.variables), dtype=bool)
    for part in chunks(*worded.codes.shape):
        settled[part] = is_no_word[worded.codes[part]].all(axis=1)
    settled &= np.isin(worded.variables, survey.candidates)
    if len(measured := np.flatnonzero(settled & (highest[worded.variables] > found.high))):
        # In a measurement, ND may be a result.
        is_result = np.array([bool(NOT_DETECTED_OR_DONE.fullmatch(word)) for word in worded.vocabulary])
        measured = measured[np.isnan(codes[worded.variables[measured]])]
        settled[measured] = ~is_result[worded.codes[measured]].any(axis=1)
    times = np.bincount(worded.codes[settled].ravel(), minlength=len(words))
    written = {spelling(code): n for code, n in lost.items() if n}
    written |= {worded.vocabulary[word]: int(times[word]) for word in np.flatnonzero(times[1:]) + 1}
    if written:
        notes += (
            f"Read {some(written)} as missing: {count(sum(written.values()), 'call')}, among doses from "
            f"{found.low} to {found.high}. If that is wrong, list the genotype codes (--genotype-codes).",
        )
    missing_codes = codes if any(lost.values()) else None
    table = replace(table, missing_codes=missing_codes, notes=(*table.notes, *notes))
    return table, worded.variables[settled]


def _doses(survey: Survey) -> _Doses | None:
    values = np.round(survey.numbers, 4)
    is_whole = not survey.are_most(int((values % 1 > 0).any(axis=1).sum()))
    possible = (*_USUAL_NO_CALLS, *_far_out(values))
    others = np.where(np.isin(values, possible), np.nan, values)
    lowest, highest = np.fmin.reduce(others, axis=1), np.fmax.reduce(others, axis=1)
    fits = (lowest >= 0) & (highest <= MAX_PLOIDY) & (~(values % 1 > 0).any(axis=1) | (not is_whole))
    fits &= (survey.codes > 0).sum(axis=1) < (~np.isnan(values)).sum(axis=1)
    if not survey.are_most(int(fits.sum())):
        return None
    sharing = min(max(_FEWEST_SHARING, int(fits.sum()) // 20), int(fits.sum()))
    high = int(np.ceil(np.sort(highest[fits])[-sharing]))
    high = max(high, 2) if (highest[fits] == 2).any() else high
    values, others = values[fits & (highest <= high)], others[fits & (highest <= high)]
    no_calls = [code for code in possible if code < 0 or code > (high + 2 if is_whole else 4 * high)]
    below = int(np.ceil(others[others < high].max(initial=0)))
    if is_whole and high >= below + 2 and high > 4 and below in (1, 2, 4):
        no_calls, high = [*no_calls, float(high)], below  # It stands apart, as 5 does from 0, 1 and 2.
    low = 1 if is_whole and high in (2, 3) and not (others == 0).any() else 0
    if is_whole and high <= 1 and (values == -1).any():
        no_calls.remove(-1)
        low = -1
    return _Doses(low, high, tuple(no_calls), np.where(np.isin(values, no_calls), np.nan, values))


def _far_out(values: Floats) -> tuple[float, ...]:
    """The one number beyond all doses that many variables share, such as the 255 or -127 of a byte."""
    is_far = (np.abs(values) > 2 * MAX_PLOIDY) & ~np.isin(values, _USUAL_NO_CALLS)
    rows = is_far.any(axis=1)
    ends = np.fmax.reduce(np.where(is_far[rows], values[rows], np.nan), axis=1, initial=-np.inf)
    codes, times = np.unique(ends, return_counts=True)
    is_shared = (times >= max(_FEWEST_SHARING, len(values) / 10)) & (times > rows.sum() / 2)
    return tuple(codes[is_shared].tolist())


def _no_call_words(survey: Survey, found: _Doses) -> Bools | None:
    """Which words mean no call. None if a word may be needed as a call, as H is beside 0 and 2."""
    vocabulary = survey.worded.vocabulary
    if not len(survey.worded.variables):
        return np.zeros(len(vocabulary), dtype=bool)
    codes = survey.codes[~np.isnan(survey.numbers).all(axis=1)]
    spread = np.bincount(np.concatenate([[0], *map(np.unique, codes)]).astype(int), minlength=len(vocabulary))
    is_known = np.fromiter(map(is_no_call, vocabulary), dtype=bool)
    is_own = ~is_known & (spread >= max(_FEWEST_SHARING, len(codes) / 20))
    is_own[0] = False
    own = list(vocabulary[is_own])
    has_heterozygote = len(np.unique(found.values[~np.isnan(found.values)])) > 2
    is_whole = not (found.values % 1 > 0).any()
    if own and is_whole and not has_heterozygote:
        return None
    # Among measurements, a word such as <0.5 is no reason to take a value for missing.
    return is_known | (is_own & (is_whole and has_heterozygote and all(map(str.isalpha, own))))


def _remarks(survey: Survey, found: _Doses) -> tuple[str, ...]:
    """Remark on an unusual range, or ask about one that ends in a value which behaves as no call does."""
    low, high, values = found.low, found.high, found.values
    if (low == 0 and high <= 2) or (values % 1 > 0).any():
        return ()
    suspects = [(-1, 0)] if low == -1 else [(high, high - 1), (0, 1)] if low == 0 and high % 2 else []
    doubtful = [end for end, beside in suspects if _may_be_no_call(values, end, beside, low, high)]
    if doubtful and survey.seems_to_be_markers:
        written = [str(code) for code in range(low, high + 1) if code in values]
        raise undecided(survey.table.source, written, "plain numbers")
    if doubtful:
        return (
            f"The values from {low} to {high} are taken as they stand. If they are genotypes and "
            f"{doubtful[0]} means no call, list the others (--genotype-codes).",
        )
    if not survey.seems_to_be_markers:
        return ()
    return (f"The markers are taken as doses from {low} to {high} (ploidy {max(high - low, 2)}).",)


def _may_be_no_call(values: Floats, end: int, beside: int, low: int, high: int) -> bool:
    """A homozygote is commoner where its allele is, and as common as chance pairs that allele.

    A no-call is spread with no regard to the alleles.
    """
    calls = np.maximum((~np.isnan(values)).sum(axis=1), 1)
    share = (values == end).sum(axis=1) / calls
    if share.mean() >= ((values == beside).sum(axis=1) / calls).mean():
        return False
    nearness = 1 - np.abs(values - end) / (high - low)
    expected = (np.nansum(nearness, axis=1) / calls) ** (high - low)
    elsewhere = np.nansum(np.where(values == end, np.nan, nearness), axis=1) / np.maximum(
        calls * (1 - share), 1
    )
    follows = np.cov(share, elsewhere)[0, 1] * np.sqrt(len(share) - 1) > 2.5 * share.std() * elsewhere.std()
    # Chance pairing leaves only the noise of counting between what is seen and what is expected.
    misfit = ((share - expected) ** 2 * calls).sum() / max((expected * (1 - expected)).sum(), 1e-9)
    return not follows and misfit > 1.5
