"""Guess what each file is for.

A role that was given stands. Otherwise a file's name may show that it is no data at all, before it is read.
Then its format decides, then the shape of its table, then its name again, and at last its size.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ess_core.data.files import InputFile, Role
from ess_core.data.layout.marker_columns import is_plink_map, map_columns, map_in, rises_along
from ess_core.data.layout.rotated import rotation_of
from ess_core.data.parsing.grid import Grid
from ess_core.data.parsing.identifiers import ANNOTATION, CHROMOSOME, POSITION
from ess_core.data.readers.contents import Contents
from ess_core.data.readers.side_files import KINSHIP, SideFile, side_file
from ess_core.data.weights import is_table_of_weights
from ess_core.support.errors import InputError

_WIDEST_MAP = 8
_FEWEST_IN_A_MATRIX = 10
_HINTS: dict[Role, re.Pattern[str]] = {
    "covariates": re.compile(r"covar|cvrt|(?<![a-z])(covs?|pcs|pca|peer)(?![a-z])|eigenvec"),
    "predictors": re.compile(r"geno|marker|snp|predictor|dosage|^x\."),
    "phenotypes": re.compile(r"pheno|trait|response|outcome|^y\."),
}
_MAP_HINT = re.compile(r"(?<![a-z])([gp]?map|anno(tation)?|snps|snpinfo|pos(itions)?)(?![a-z])")


class Guess(NamedTuple):
    role: Role
    note: str = ""  # why, for a file that is not used


def roles_by_name(files: Sequence[InputFile]) -> dict[InputFile, Guess]:
    """For the files that need not be read as tables. A name alone does not make a lone table unfit."""
    guesses = {file: Guess(file.role) for file in files if file.role in ("ignored", "kinship")}
    for file in files:
        kind = side_file(file) if file.role in (None, "predictors") and file.format is None else None
        is_only_named_so = kind is not None and re.search(r"\.(out|csv|tsv|xlsx?)$", file.label.lower())
        if kind is None or (is_only_named_so and (file.role or len(files) == 1)):
            continue
        if file.role == "predictors":
            raise InputError(
                f"{file.label} seems to be {kind.what}, not predictors. Give the genotypes instead. To "
                "read it as a table all the same, set its format (--format text).",
                "format",
            )
        guesses[file] = _as(kind)
    return guesses


def assign_roles(files: Sequence[tuple[InputFile, Contents]], response: str | None) -> list[Guess]:
    hinted = [next((r for r, hint in _HINTS.items() if hint.search(f.label.lower())), None) for f, _ in files]
    markers = [
        table.names for _, contents in files if contents.role == "predictors" for table in contents.markers
    ]
    guesses = [
        Guess(file.role) if file.role else _evident(file, contents, markers if len(files) > 1 else None)
        for file, contents in files
    ]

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

    undecided = [place for place, guess in enumerate(guesses) if guess is None]
    if Guess("predictors") not in guesses and undecided:
        guesses[max(undecided, key=likeness_to_predictors)] = Guess("predictors")
    decided = [
        guess or Guess("covariates" if hint == "covariates" else "phenotypes")
        for guess, hint in zip(guesses, hinted, strict=True)
    ]
    return _without_copies(files, decided)


def map_of(source: str, contents: Contents) -> pd.DataFrame:
    if contents.grid is not None:
        return map_in(contents.grid)
    if contents.markers[0].marker_map is None:
        raise InputError(f"{source} holds no marker map.", "map")
    return contents.markers[0].marker_map


def _as(kind: SideFile) -> Guess:
    return Guess(
        kind.role, f"It seems to be {kind.what}, so it is not used." if kind.role == "ignored" else ""
    )


def _evident(file: InputFile, contents: Contents, markers: list[pd.Index] | None) -> Guess | None:
    """`markers` are the names in the files of genotype formats, or None if there is no other file."""
    grid = contents.grid
    if grid is None:
        return Guess(contents.role)
    if _is_map(file, grid, markers or []):
        return Guess("map")
    if markers is None:
        return None
    if is_table_of_weights(grid):
        return Guess("weights")
    if len(grid.header) == 1 and len(grid.word_columns) and np.isnan(grid.column(0)).all():
        return Guess("ignored", "It is only a list of names, so it is not used.")
    if _is_symmetric(grid):
        return _as(KINSHIP)
    is_called_genotypes = re.search(r"(?<![a-z])geno", file.label.lower()) and not _is_hinted_otherwise(file)
    return Guess("predictors") if is_called_genotypes and rotation_of(grid).is_evident else None


def _is_hinted_otherwise(file: InputFile) -> bool:
    return any(_HINTS[role].search(file.label.lower()) for role in ("phenotypes", "covariates"))


def _is_map(file: InputFile, grid: Grid, markers: list[pd.Index]) -> bool:
    others = sum(not ANNOTATION.fullmatch(name) for name in grid.header[1 : 2 * _WIDEST_MAP])
    if not 2 < len(grid.header) <= _WIDEST_MAP or (grid.has_header and others > 3):
        return False
    if grid.find(CHROMOSOME) is not None and grid.find(POSITION) is not None:
        return True
    found = map_columns(grid)
    if found is None or _is_hinted_otherwise(file):
        return False
    assert found.name is not None and found.chromosome is not None and found.position is not None
    # A sample's ID, sex and weight look like a marker's name, chromosome and position.
    names = pd.Index(grid.text(found.name), dtype=object)
    if found.name in grid.word_columns and any(names.isin(known).mean() > 0.5 for known in markers):
        return True
    is_called_map = bool(_MAP_HINT.search(file.label.lower())) and (
        len(grid.header) <= 4 or is_plink_map(grid)
    )
    is_in_order = (
        rises_along(grid, found.chromosome, found.position)
        and np.nanmax(grid.column(found.position)) > 10_000
    )
    return is_called_map or (not grid.has_header and bool(is_in_order))


def _is_symmetric(grid: Grid) -> bool:
    size = len(grid.lines)
    first = len(grid.header) - size
    if size < _FEWEST_IN_A_MATRIX or first not in (0, 1, 2):
        return False
    corner = np.array([grid.column(first + j)[:_FEWEST_IN_A_MATRIX] for j in range(_FEWEST_IN_A_MATRIX)])
    return bool(np.allclose(corner, corner.T, atol=1e-4) and len(np.unique(corner)) > 3)


def _without_copies(files: Sequence[tuple[InputFile, Contents]], guesses: list[Guess]) -> list[Guess]:
    """A folder often has the same genotypes in two formats. Files that were given a role are all used."""
    places = [place for place, guess in enumerate(guesses) if guess.role == "predictors"]
    if len({files[place][1].format for place in places}) < 2:
        return guesses
    kept: list[tuple[InputFile, Contents, pd.Index]] = []
    # The one with the most markers stays, and of equals one that has a map and phenotypes of its own.
    names = {place: _marker_names(files[place][1]) for place in places}
    for place in sorted(places, key=lambda p: (not files[p][0].role, -len(names[p]), _poverty(files[p][1]))):
        file, contents = files[place]
        for other, its, known in kept:
            if file.role is None and its.format != contents.format and names[place].isin(known).mean() > 0.9:
                guesses[place] = Guess(
                    "ignored", f"It has the markers of {other.label} again, so it is not used."
                )
                break
        else:
            kept.append((file, contents, names[place]))
    return guesses


def _poverty(contents: Contents) -> tuple[bool, bool]:
    return not any(table.marker_map is not None for table in contents.markers), not contents.traits


def _marker_names(contents: Contents) -> pd.Index:
    grid = contents.grid
    if grid is None:
        return pd.Index(np.concatenate([table.names for table in contents.markers]), dtype=object)
    _, described, is_evident = rotation_of(grid)
    return pd.Index(
        grid.text(described.name) if is_evident and described.name is not None else grid.header, dtype=object
    )
