"""Kinship as a Python caller gives it: "markers", a path, a DataFrame or an array."""

import os
from dataclasses import replace
from typing import Any, cast

import numpy as np
import pandas as pd

from ess_core.data.cleaning.matching import Samples
from ess_core.data.dataset import Dataset
from ess_core.data.files import InputFile, no_progress
from ess_core.data.kinship.leaving_out import by_chromosome
from ess_core.data.kinship.matrix import check_kinship_size, kinship_from_markers, kinship_from_table
from ess_core.data.kinship_input.reading import read_kinship, set_kinship_apart
from ess_core.data.kinship_input.square import square_table, without_row_numbers
from ess_core.data.options import FROM_MARKERS, KINSHIP_CHOICES, KinshipChoice, Options, Provenance
from ess_core.data.table import Table
from ess_core.support.errors import InputError
from ess_core.support.wording import count, some

_EXPECTED = 'kinship must be "markers", "loco", the path of a file, or a square DataFrame or array of numbers'


def choice_or_source(given: Any) -> tuple[KinshipChoice | None, InputFile | Table | None]:
    """Tell a choice, such as "markers", from a file or a matrix. At most one of the two is not None."""
    if given is None or (isinstance(given, str) and given in KINSHIP_CHOICES):
        return cast(KinshipChoice | None, given), None
    if isinstance(given, str | os.PathLike | InputFile):
        return None, replace(InputFile.of(given), role="kinship")
    return None, _table(given)


def choice_or_table(given: Any) -> tuple[KinshipChoice | None, Table | None]:
    choice, source = choice_or_source(given)
    if isinstance(source, InputFile):
        source = read_kinship(*set_kinship_apart([source])[1][0], no_progress)
    return choice, source


def with_kinship(dataset: Dataset, given: Any) -> Dataset:
    """Give kinship to data that are already cleaned, and so can neither lose a sample nor regain a marker."""
    choice, table = choice_or_table(given)
    origin = dataset.provenance
    if table is not None:
        ours = Table("the data", pd.Index([]), dataset.sample_ids.map(str), np.empty((0, dataset.n)))
        table = without_row_numbers(table, [ours])
        places = Samples.of([ours, table]).places[table]
        if len(lacking := dataset.sample_ids[places < 0]):
            raise InputError(
                f"{table.source} lacks {count(len(lacking), 'sample')}: {some(lacking)}. "
                "Give it to read(), which leaves them out.",
                "kinship",
            )
        origin = origin and origin.without_files()
        return replace(dataset, kinship=kinship_from_table(table, places), provenance=origin)
    if choice is None:
        return dataset
    if choice in FROM_MARKERS and origin is not None and origin.options.region is not None:
        raise InputError("Kinship needs the markers outside the region too. Give it to read().", "kinship")
    # Data from memory get an origin too, since "none" is a choice, which the choice of the model must see.
    origin = origin or Provenance((), dataset.response_name, Options().joined_by(dataset.more_responses))
    files = tuple(file for file in origin.files if file.role != "kinship")
    origin = replace(origin, files=files, options=replace(origin.options, kinship=choice))
    kinship = kinship_from_markers(dataset.predictors) if choice in FROM_MARKERS else None
    if kinship is not None and choice == "loco":
        kinship = by_chromosome(kinship, dataset.marker_map, dataset.account)
    return replace(dataset, kinship=kinship, provenance=origin)


def _table(given: Any) -> Table:
    shape = getattr(given, "shape", ())
    check_kinship_size(min(shape, default=0), 0, "kinship")
    try:
        matrix = np.array(given.toarray() if hasattr(given, "toarray") else given, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{_EXPECTED} ({error}). Sample IDs belong in the index.", "kinship") from None
    if matrix.ndim != 2:
        raise InputError(f"{_EXPECTED}.", "kinship")
    labels = [list(map(str, axis)) for axis in given.axes] if isinstance(given, pd.DataFrame) else []
    return square_table("kinship", matrix, *labels)
