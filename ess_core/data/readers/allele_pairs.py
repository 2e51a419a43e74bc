"""Tables with two columns for each marker, one for each allele, as GenAlEx and most genotyping labs write."""

import re
from dataclasses import replace

import numpy as np

from ess_core.data.files import InputFile
from ess_core.data.genotypes.letters import FEWEST_COLUMNS
from ess_core.data.parsing.grid import Grid, build_grid
from ess_core.data.table import Strings
from ess_core.support.wording import count

# The last two are the names that R and pandas give to a name that is repeated.
_TITLES = re.compile(
    r"(.+?)[ _.-]?(?:(?:allele|a)?[ _]?1\t\1[ _.-]?(?:allele|a)?[ _]?2|a\t\1[ _.-]?b|\t(?:\1(?:\.1)?)?)",
    re.IGNORECASE,
)
_ABSENT = ("", "0", "-", "N", "-9")
_MOST_OTHER_COLUMNS = 12
_PAIRS_SAMPLED, _ROWS_SAMPLED = 30, 300
_SHORTEST_REPEAT = 50  # base pairs of a microsatellite; smaller numbers may be scores, each taken twice


def with_alleles_joined(file: InputFile, grid: Grid) -> Grid:
    """Join each marker's two columns into one. Any other table is returned as it is."""
    if file.format or file.genotype_codes or file.role not in (None, "predictors") or not grid.has_header:
        return grid
    names = _marker_names(grid.header)
    sampled = list(names)[:: len(names) // _PAIRS_SAMPLED + 1]
    if len(names) < FEWEST_COLUMNS or not _are_alleles(grid.first_rows(_ROWS_SAMPLED), sampled):
        return grid
    places = [place for place in range(len(grid.header)) if place - 1 not in names]
    columns = [_joined(grid, place) if place in names else grid.text(place) for place in places]
    rows = zip(grid.lines.tolist(), zip(*columns, strict=True), strict=True)
    header = [names.get(place, grid.header[place]) for place in places]
    note = (
        f"Each of {count(len(names), 'marker')} has two columns, one for each allele. To keep the columns "
        "apart, set the format (--format text)."
    )
    return replace(build_grid(grid.source, header, rows, id_column=file.id_column), notes=(*grid.notes, note))


def _marker_names(header: list[str]) -> dict[int, str]:
    """Name the markers by the place of their first column. None unless nearly all come in pairs."""
    names: dict[int, str] = {}
    place = 0
    while place < len(header) - 1:
        if match := _TITLES.fullmatch(f"{header[place]}\t{header[place + 1]}"):
            names[place] = match[1]
        place += 2 if match else 1
        if place - 2 * len(names) > _MOST_OTHER_COLUMNS:
            return {}
    # The markers m11 and m12 look like the two alleles of m1, but their neighbours do not pair up.
    return names if names and max(names) - min(names) == 2 * (len(names) - 1) else {}


def _are_alleles(head: Grid, places: list[int]) -> bool:
    """The two alleles of a call are absent together, and are often the same."""
    one, other = (np.array([head.text(place + side) for place in places]) for side in (0, 1))
    is_absent, is_other_absent = np.isin(one, _ABSENT), np.isin(other, _ABSENT)
    is_called = ~(is_absent | is_other_absent)
    if (is_absent != is_other_absent).mean() > 0.01 or (one == other)[
        is_called
    ].sum() <= is_called.sum() / 10:
        return False
    alleles = {*one[is_called], *other[is_called]}
    if alleles <= set("ACGTBDI"):
        return True
    is_untitled = all(head.header[place + 1] in ("", head.header[place]) for place in places)
    return all(text.isdigit() and (is_untitled or int(text) >= _SHORTEST_REPEAT) for text in alleles)


def _joined(grid: Grid, place: int) -> Strings:
    one, other = grid.text(place), grid.text(place + 1)
    is_absent = np.isin(one, _ABSENT) | np.isin(other, _ABSENT)
    return np.where(is_absent, "", np.minimum(one, other) + "/" + np.maximum(one, other))
