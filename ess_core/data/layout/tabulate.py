"""From a Grid to a Table: decide, for each variable with words in it, what the words mean."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ess_core.data.cleaning.categories import is_free_text
from ess_core.data.files import Orientation
from ess_core.data.genotypes.calls import may_be_call
from ess_core.data.genotypes.deciding import Decide
from ess_core.data.genotypes.survey import Survey, Worded
from ess_core.data.meaning.detection import is_beyond_limit, numbers_for_limits
from ess_core.data.parsing import cells
from ess_core.data.parsing.grid import Codes, Grid
from ess_core.data.table import Strings, Table
from ess_core.support.arrays import Floats
from ess_core.support.wording import shorten, some


def variables_of(
    grid: Grid,
    names: pd.Index,
    ids: pd.Index | None,
    orientation: Orientation,
    span: slice = slice(None),
    *,
    genotypes: Decide | None = None,
    labels: tuple[str, ...] = (),
    counted: Strings | None = None,
    response: str | None = None,
) -> Table:
    """Make the table of a grid.

    Each variable with words becomes a marker, a measurement with limits of detection, text, or a fault.

    Args:
        span: The columns to take.
        genotypes: How to settle the genotypes, or None if the table has none.
        counted: The base that each variable is to count, where the file says.
        response: A variable that is no marker, whatever it holds.
    """
    start = span.indices(len(grid.header))[0]
    survey = survey_of(grid, names, ids, orientation, span)
    table, worded = replace(survey.table, labels=labels, alleles=counted), survey.worded
    pending, spoilt = ~names[worded.variables].isin(labels), np.zeros(len(worded.variables), dtype=bool)
    candidates = np.flatnonzero(~names.isin([*labels, response]))
    if genotypes and len(candidates) and (coded := genotypes(Survey(table, worded, candidates))):
        table, spoilt = coded.table, np.isin(worded.variables, coded.spoilt)
        pending &= ~np.isin(worded.variables, coded.markers)
    censored: dict[int, Floats] = {}
    taken: list[str] = []
    for row in np.flatnonzero(pending).tolist():
        variable, codes = int(worded.variables[row]), worded.codes[row]
        numbers, words = table.row(variable), grid.vocabulary[codes]
        is_number = np.isfinite(numbers)
        spellings = grid.vocabulary[np.unique(codes[codes > 0])]
        limits = (
            None if spoilt[row] else numbers_for_limits(words[codes > 0], numbers[is_number], grid.notation)
        )
        if limits is not None:
            censored[variable] = np.where(codes > 0, [limits.get(word, np.nan) for word in words], numbers)
            taken += [f"{word} as {value:.4g} in {names[variable]}" for word, value in limits.items()]
        elif spoilt[row] or _are_strays(spellings, int(np.count_nonzero(codes)), numbers[is_number]):
            sample = _stray_call(words, codes, numbers) if spoilt[row] else _stray_word(words, codes)
            line, column = (sample, variable) if orientation == "rows" else (variable, sample)
            table.faults[names[variable]] = (
                f"{grid.source}, row {grid.lines[line]}, "
                f"column {grid.header[start + column] or start + column + 1}: "
                f"{shorten(words[sample] or f'{numbers[sample]:g}')!r} is not a "
                f"{'genotype' if spoilt[row] else 'number'} like the rest of {names[variable]}, "
                "nor a known code for a missing value (--missing)."
            )
            if any(map(cells.NOT_DETECTED_OR_DONE.fullmatch, spellings)):
                table.faults[names[variable]] += " If it means too little to detect, write <LOD."
            if not spoilt[row] and not is_free_text(pd.Categorical(numbers)):
                table.possible_groups[names[variable]] = _as_text(words, codes, numbers)
        elif all(map(cells.is_number, words[codes > 0])):
            table.faults[names[variable]] = (
                f"In {grid.source}, {names[variable]} has another decimal mark than most of the numbers, "
                f"as in {shorten(words[codes > 0][0])}."
            )
        else:
            table.text[names[variable]] = _as_text(words, codes, numbers)
    if not censored:
        return table
    note = f"Results beyond a limit of detection keep their rank. Took {some(taken)}."
    return replace(table.with_rows(censored), notes=(*table.notes, note))


def _as_text(words: Strings, codes: Codes, numbers: Floats) -> pd.Categorical:
    labels, is_number = words.copy(), np.isfinite(numbers)
    labels[codes == 0] = None
    labels[is_number] = [f"{number:.15g}" for number in numbers[is_number]]
    return pd.Categorical(labels)


def _are_strays(spellings: Strings, words: int, numbers: Floats) -> bool:
    """Whether a variable is numbers but for its words, which may be most of it if they are all alike."""
    distinct = np.unique(numbers)
    are_measured = len(distinct) > 2 * len(spellings) + 2 or (len(distinct) > 2 and (distinct % 1).any())
    return len(numbers) >= words or (len(spellings) <= 3 and bool(are_measured))


def survey_of(
    grid: Grid, names: pd.Index, ids: pd.Index | None, orientation: Orientation, span: slice
) -> Survey:
    """Survey all the variables of these columns, before their words have been given a meaning."""
    start, stop, _ = span.indices(len(grid.header))
    values, patches = grid.numbers.as_rows(span) if orientation == "rows" else (grid.numbers.whole(span), ())
    table = Table(grid.source, names, ids, values, patches=patches)
    return Survey(table, _worded(grid, orientation, start, stop), np.arange(len(names)))


def _worded(grid: Grid, orientation: Orientation, start: int, stop: int) -> Worded:
    inside = slice(*np.searchsorted(grid.word_columns, [start, stop]))
    places, codes = grid.word_columns[inside] - start, grid.codes[:, inside]
    if orientation == "rows":
        return Worded(places, codes.T, grid.vocabulary)
    rows = np.flatnonzero(codes.any(axis=1))
    if codes.shape == (len(rows), stop - start):
        return Worded(rows, codes, grid.vocabulary)
    spread = np.zeros((len(rows), stop - start), dtype=codes.dtype)
    spread[:, places] = codes[rows]
    return Worded(rows, spread, grid.vocabulary)


def _stray_word(words: Strings, codes: Codes) -> int:
    """The first sample with a word that has no meaning among numbers."""
    worded = np.flatnonzero(codes).tolist()
    return next((sample for sample in worded if not is_beyond_limit(words[sample])), worded[0])


def _stray_call(words: Strings, codes: Codes, numbers: Floats) -> int:
    """The first sample whose cell cannot be a call, or else the one with the rarest call."""
    odd = np.isfinite(numbers) | [bool(word) and not may_be_call(word) for word in words]
    rarity = np.where(codes > 0, np.bincount(codes)[codes], len(codes) + 1)
    return int(odd.argmax() if odd.any() else rarity.argmin())
