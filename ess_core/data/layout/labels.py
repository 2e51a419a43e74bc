"""Find the columns that name or number the samples, in a table with samples in rows."""

import numpy as np

from ess_core.data.files import MAX_PLOIDY
from ess_core.data.genotypes.calls import may_be_call
from ess_core.data.genotypes.survey import FEWEST_MARKERS
from ess_core.data.parsing import identifiers
from ess_core.data.parsing.cells import is_number
from ess_core.data.parsing.dates import is_date
from ess_core.data.parsing.grid import Grid

_NAMES_SAMPLED = 200
_NEARLY = 0.7
_FEWEST_LINES = 4
_PEDIGREE = ("FID", "#FID", "IID", "#IID", "PAT", "MAT", "SID", "FATID", "MATID", "FATHER", "MOTHER")


def label_columns(grid: Grid) -> list[int]:
    """The columns that name or number the samples, and so are never predictors."""
    width = len(grid.header)
    labels = {place for place, name in enumerate(grid.header) if identifiers.is_id_name(name)}
    if grid.header[0].upper() in _PEDIGREE[:4]:
        labels |= {place for place in grid.leading() if grid.header[place].upper() in _PEDIGREE}
    if begins_with_pedigree(grid):
        labels |= {0, 1}
    for place in {*grid.leading(), width - 1} - labels if width > 1 else ():
        name, values = grid.header[place], grid.column(place)
        if np.isnan(values).mean() > 0.5:
            is_label = place in grid.word_columns and _are_names(grid, place)
        elif identifiers.names_samples(name) and identifiers.SHORTENED.fullmatch(grid.text(place)[0]):
            is_label = True
        elif identifiers.is_row_number(name, values):
            is_label = place == 0 or values[0] in (0, 1)
        else:
            is_named_so = identifiers.may_be_id_name(name) and (
                bool(name) or (place == 0 and grid.has_header)
            )
            is_padded = any(text[:1] == "0" and text[1:].isdigit() for text in grid.verbatim.get(place, ()))
            is_label = (is_named_so or is_padded or (place == 0 and _heads_genotypes(grid))) and all_differ(
                grid, place
            )
        if is_label:
            labels.add(place)
    return sorted(labels)


def id_columns(grid: Grid, response: str | None) -> tuple[list[int], list[int]]:
    """The columns that evidently name the samples, best first; and those that could, if a file agrees."""
    labels = [place for place in label_columns(grid) if grid.header[place] != response]
    evident = [place for place in labels if place == 0 or all_differ(grid, place, nearly=True)]
    # Beside real IDs, the row numbers that R and pandas add would match any file, and wrongly.
    numbering = [
        p for p in evident if _counts_from_one(grid, p) and not identifiers.names_samples(grid.header[p])
    ]
    named = [place for place in evident if place not in numbering]
    named.sort(key=lambda place: (not all_differ(grid, place), _counts_from_one(grid, place)))
    possible = [
        place
        for place in grid.leading()
        if place not in evident
        and grid.header[place] != response
        and (
            could_name_samples(grid, place)
            or identifiers.names_samples(grid.header[place])
            or _are_lines(grid, place)
        )
    ]
    return named or numbering, possible


def begins_with_pedigree(grid: Grid) -> bool:
    """Whether a table evidently begins with family and individual IDs, as PLINK's do."""
    if grid.has_header:
        return [name.lstrip("#").upper() for name in grid.header[:2]] == ["FID", "IID"]
    if not may_begin_with_pedigree(grid):
        return False
    families, individuals = grid.text(0), grid.text(1)
    if ".eigenvec" in grid.source.lower() or (families == individuals).all():
        return True
    # GEMMA's covariates begin with a column of ones, and a marker's name may be followed by its allele.
    has_one_family = len(set(families)) == 1 and families[0] != "1"
    return could_name_samples(grid, 1) and (1 in grid.word_columns or has_one_family)


def may_begin_with_pedigree(grid: Grid) -> bool:
    """Whether the first two columns of a table without a header could name its samples together."""
    if (
        grid.has_header
        or len(grid.header) < 3
        or (grid.column(0) % 1 > 0).any()
        or (grid.column(1) % 1 > 0).any()
    ):
        return False
    families, individuals = grid.text(0), grid.text(1)
    return (families == individuals).all() or len(
        set(zip(families, individuals, strict=True))
    ) >= _NEARLY * len(families)


def all_differ(grid: Grid, place: int, nearly: bool = False) -> bool:
    """Say whether a column's values all differ.

    `nearly` allows some repeats: an ID typed twice is to be reported, not to turn IDs into groups.
    """
    text = grid.text(place)
    return len(set(text)) >= (_NEARLY if nearly else 1) * len(text)


def could_name_samples(grid: Grid, place: int) -> bool:
    values = grid.column(place)
    return not (values[~np.isnan(values)] % 1).any() and all_differ(grid, place, nearly=True)


def _heads_genotypes(grid: Grid) -> bool:
    """Whether a table without a header has whole numbers in its first column, and genotypes in the next."""
    if grid.has_header or len(grid.header) <= FEWEST_MARKERS or len(grid.lines) < 2 * MAX_PLOIDY:
        return False
    following = np.array([grid.column(place + 1) for place in range(FEWEST_MARKERS)])
    return not (grid.column(0) % 1).any() and not (np.abs(following) > MAX_PLOIDY).any()


def _are_lines(grid: Grid, place: int) -> bool:
    """Whether a column could name lines that each have several rows, which is for another file to show."""
    return (
        place in grid.word_columns
        and len(set(grid.first_rows(10_000).text(place))) >= _FEWEST_LINES
        and (not all(map(may_be_call, set(grid.first_rows(_NAMES_SAMPLED).text(place)) - {""})))
    )


def _are_names(grid: Grid, place: int) -> bool:
    """Say whether a column holds names, and not genotypes, dates, or numbers with the wrong mark."""
    if place == 0:
        return all_differ(grid, place, nearly=True)
    sampled = grid.first_rows(_NAMES_SAMPLED).text(place)
    are_values = np.mean([may_be_call(text) or is_number(text) or is_date(text) for text in sampled]) >= 0.5
    return not are_values and all_differ(grid, place)


def _counts_from_one(grid: Grid, place: int) -> bool:
    values = grid.column(place)
    return values[0] in (0, 1) and identifiers.is_row_number("", values)
