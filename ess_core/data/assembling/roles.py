"""Guess what each file is for.

A role that was given stands. Otherwise a file's name may show that it is no data at all, before it is read.
Then its format decides, then the shape of its table, then its name again, and at last its size.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ess_core.data.assembling.repeated_files import find_copies
from ess_core.data.files import InputFile, Role
from ess_core.data.layout.marker_columns import is_plink_map, map_columns, map_in, rises_along
from ess_core.data.layout.rotated import holds_genotypes, sample_columns_of
from ess_core.data.parsing.grid import Grid
from ess_core.data.parsing.identifiers import ANNOTATION, CHROMOSOME, POSITION
from ess_core.data.readers.contents import Contents
from ess_core.data.readers.side_files import KINSHIP, SideFile, side_file
from ess_core.data.weights import is_table_of_weights
from ess_core.support.errors import InputError

_WIDEST_MAP = 8
_FEWEST_IN_A_MATRIX = 10
_HINTS: dict[Role, re.Pattern[str]] = {
    "covariates": re.compile(r"covar|cvrt|(?<![a-z])(covs?|pcs|pca|peer)(?![a-z])|eigenvec|\.mds$"),
    "predictors": re.compile(r"geno|marker|snp|predictor|dosage|^x\."),
    "phenotypes": re.compile(r"pheno|trait|response|outcome|^y\."),
}
_GENOTYPES_HINT = re.compile(r"(?<![a-z])(geno|marker|snp|dosage|(chr|chrom|lg)_?\d)|\.num$")
_DATA_FILE = re.compile(
    r"(\.([ct]sv|xls[xb]?|ods|zip|ya?ml|json|vcf|bed|pgen|ped|t?raw|geno|hmp\.txt|sample|map)|"
    r"(geno|marker|snp|chr|map).*\.txt)(\.(b?gz|bz2|xz))?$"
)
_MAP_HINT = re.compile(r"(?<![a-z])([gp]?map|anno(tation)?|snps|snpinfo|pos(itions)?)(?![a-z])")


class Guess(NamedTuple):
    role: Role
    note: str = ""  # why, for a file that is not used


def roles_by_name(files: Sequence[InputFile]) -> dict[InputFile, Guess]:
    """Give roles to the files that need not be read as tables.

    A name alone does not make a lone table unfit.
    """
    guesses = {file: Guess(file.role) for file in files if file.role in ("ignored", "kinship")}
    for file in files:
        kind = side_file(file) if file.role in (None, "predictors") and file.format is None else None
        is_only_named_so = kind is not None and re.search(r"\.(out|csv|tsv|xlsx?)$", file.label.lower())
        if kind is None or (is_only_named_so and (file.role or len(files) == 1)):
            continue
        if file.role == "predictors":
            raise InputError(
                f"{file.label} seems to be {kind.what}, not predictors. Give the genotypes instead, or for "
                "summary statistics add --ld. To read it as a table all the same, set its format "
                "(--format text).",
                "format",
            )
        guesses[file] = _as(kind)
    return guesses


def assign_roles(
    files: Sequence[tuple[InputFile, Contents]], response: str | None, is_lone: bool
) -> list[Guess]:
    """Give each file its role.

    `is_lone` is for a file that came with no other, not even one that is not used.
    """
    hinted = [next((r for r, hint in _HINTS.items() if hint.search(f.label.lower())), None) for f, _ in files]
    markers = [
        table.names for _, contents in files if contents.role == "predictors" for table in contents.markers
    ]
    guesses = [
        Guess(file.role) if file.role else _evident(file, contents, None if is_lone else markers)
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
    predictors = [pair for pair, guess in zip(files, decided, strict=True) if guess.role == "predictors"]
    originals = find_copies(predictors)
    return [
        Guess("ignored", f"It has the markers of {originals[file].label} again, so it is not used.")
        if file in originals
        else guess
        for (file, _), guess in zip(files, decided, strict=True)
    ]


def may_be_clutter(file: InputFile, error: InputError) -> bool:
    """Whether nothing suggests that this unreadable file is a damaged part of the study."""
    if file != InputFile(file.name, file.content) or _is_hinted_otherwise(file):
        return False
    return error.setting == "format" or not _DATA_FILE.search(file.label.lower())


def are_enough(files: Sequence[tuple[InputFile, Contents]], guesses: Sequence[Guess]) -> bool:
    """Whether these plainly hold genotypes and phenotypes, so that no other file is needed."""
    roles = [guess.role for guess in guesses]
    predictors = [contents for (_, contents), role in zip(files, roles, strict=True) if role == "predictors"]
    has_traits = any(name != "SEX" for its in predictors for table in its.traits for name in table.variables)
    has_genotypes = any(its.grid is None or holds_genotypes(its.grid) for its in predictors)
    return has_genotypes and (has_traits or "phenotypes" in roles)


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
    """Return the role that a file's contents make plain.

    `markers` are the names in the files of genotype formats, or None if there is no other file.
    """
    grid = contents.grid
    if grid is None or contents.role != "predictors":
        return Guess(contents.role)
    if _is_map(file, grid, markers or []):
        return Guess("map")
    if markers is None:
        return None
    if is_table_of_weights(grid):
        return Guess("weights")
    if _is_list_of_names(grid):
        return Guess("ignored", "It is only a list of names, so it is not used.")
    if _is_symmetric(grid):
        return _as(KINSHIP)
    is_named_so = _GENOTYPES_HINT.search(file.label.lower()) and not _is_hinted_otherwise(file)
    is_rotated = "geno" in file.label.lower() and is_named_so and sample_columns_of(grid).is_evident
    return Guess("predictors") if is_rotated or (is_named_so and holds_genotypes(grid)) else None


def _is_list_of_names(grid: Grid) -> bool:
    """Say whether a grid only lists markers, samples, or families and individuals."""
    if len(grid.header) == 2:
        return [title.lstrip("#") for title in grid.header] == ["FID", "IID"] or bool(
            (grid.text(0) == grid.text(1)).all() and not (grid.column(0) % 1 > 0).any()
        )
    return len(grid.header) == 1 and len(grid.word_columns) > 0 and bool(np.isnan(grid.column(0)).all())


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
