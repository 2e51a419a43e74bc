"""Guess what each file is for, and read the ones that are marker maps."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ess_core.data.files import InputFile, Role
from ess_core.data.map_units import unit_named
from ess_core.data.marker_map import make_map
from ess_core.data.parsing.grid import Grid
from ess_core.data.parsing.identifiers import ANNOTATION, CHROMOSOME, POSITION, is_marker_title
from ess_core.data.readers.contents import Contents
from ess_core.support.errors import InputError

_WIDEST_MAP = 8
_HINTS: dict[Role, re.Pattern[str]] = {
    "covariates": re.compile(r"covar|cvrt|(?<![a-z])(covs?|pcs)(?![a-z])|eigenvec"),
    "predictors": re.compile(r"geno|marker|snp|predictor|dosage|^x\."),
    "phenotypes": re.compile(r"pheno|trait|response|outcome|^y\."),
}


def assign_roles(files: Sequence[tuple[InputFile, Contents]], response: str | None) -> list[Role]:
    """A role that was given stands. Otherwise the format decides, then the name, and then the size."""
    roles: list[Role | None] = [file.role or _evident_role(contents) for file, contents in files]
    hinted = [next((r for r, hint in _HINTS.items() if hint.search(f.label.lower())), None) for f, _ in files]

    def likeness_to_predictors(place: int) -> tuple[bool, bool, bool, bool, int]:
        grid = files[place][1].grid
        assert grid is not None
        return (
            response is None or not (response in grid.header or response in grid.text(0)),
            hinted[place] == "predictors",
            hinted[place] is None,
            grid.numbers.are_calls,
            len(grid.lines) * len(grid.header),
        )

    undecided = [place for place, role in enumerate(roles) if role is None]
    if "predictors" not in roles and undecided:
        roles[max(undecided, key=likeness_to_predictors)] = "predictors"
    return [
        role or ("covariates" if hint == "covariates" else "phenotypes")
        for role, hint in zip(roles, hinted, strict=True)
    ]


def map_of(source: str, contents: Contents) -> pd.DataFrame:
    if contents.markers and contents.markers[0].marker_map is not None:
        return contents.markers[0].marker_map
    columns = _map_columns(contents.grid, guess=True) if contents.grid else None
    if contents.grid is None or columns is None:
        raise InputError(f"{source} is not a marker map, which has columns for marker, chr and pos.", "map")
    grid, (name, chromosome, position) = contents.grid, columns
    if position in grid.word_columns:
        row = int(np.flatnonzero(np.isnan(grid.column(position)) & (grid.text(position) != ""))[0])
        raise InputError(
            f"{source}, row {grid.lines[row]}: {grid.text(position)[row]!r} is not a position.", "map"
        )
    return make_map(
        grid.text(name),
        grid.text(chromosome),
        grid.column(position),
        unit_named(grid.header[position], source),
    )


def _evident_role(contents: Contents) -> Role | None:
    if contents.grid is None:
        return "predictors"
    grid = contents.grid
    is_plink_map = not grid.has_header and grid.source.lower().endswith(".map")
    samples = sum(not ANNOTATION.fullmatch(name) for name in grid.header[1 : 2 * _WIDEST_MAP])
    is_narrow = len(grid.header) <= _WIDEST_MAP and samples <= 3
    return "map" if is_narrow and _map_columns(grid, guess=is_plink_map) else None


def _map_columns(grid: Grid, guess: bool) -> tuple[int, int, int] | None:
    """The columns of name, chromosome and position. With `guess`, they may be known by their order."""
    chromosome, position, width = grid.find(CHROMOSOME), grid.find(POSITION), len(grid.header)
    if chromosome is not None and position is not None and width > 2:
        others = [place for place in grid.leading() if place not in (chromosome, position)]
        titled = [place for place in others if is_marker_title(grid.header[place])]
        worded = [place for place in others if place in grid.word_columns]
        return (titled or worded or others)[0], chromosome, position
    if guess and not grid.has_header and width in (4, 6):  # PLINK's .map and .bim
        return 1, 0, 3 if np.nansum(grid.column(3)) else 2
    return (0, 1, 2) if guess and width == 3 else None
