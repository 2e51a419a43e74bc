"""A folder often has the same genotypes twice: in two formats, or before and after filtering."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ess_core.data.files import InputFile
from ess_core.data.layout.rotated import sample_columns_of
from ess_core.data.marker_map import bare_name
from ess_core.data.readers.contents import Contents

_NEARLY_ALL = 0.9


@dataclass(frozen=True, eq=False)
class _Genotypes:
    """A plain table may lie either way, so its `markers` and `samples` may be the other way round."""

    file: InputFile
    contents: Contents
    markers: pd.Index
    samples: pd.Index
    places: pd.DataFrame | None = None

    @classmethod
    def of(cls, file: InputFile, contents: Contents) -> "_Genotypes":
        grid = contents.grid
        if grid is None:
            first, names = contents.markers[0], np.concatenate([table.names for table in contents.markers])
            ids = pd.RangeIndex(first.samples) if first.ids is None else first.ids
            return cls(file, contents, pd.Index(names, dtype=object), ids, first.marker_map)
        span, described, is_evident = sample_columns_of(grid)
        across = pd.Index(grid.header[span], dtype=object)
        down = pd.Index([""] * len(grid.lines) if described.name is None else grid.text(described.name))
        return cls(file, contents, down, across) if is_evident else cls(file, contents, across, down)

    @property
    def rank(self) -> tuple[bool, bool, int, bool, bool]:
        """The order of preference, which is lowest for the file to keep."""
        is_plain = self.contents.grid is not None
        size = 0 if is_plain else len(self.markers)
        return not self.file.role, is_plain, -size, self.places is None, not self.contents.traits

    def repeats(self, other: "_Genotypes") -> bool:
        if self.contents.grid is None:
            return _are_among(self.markers, other.markers) and self._lies_with(other)
        axes = (self.markers, self.samples)
        if other.contents.grid is not None:
            names = other.markers.append(other.samples)
            return all(_are_among(axis, names[names != ""]) for axis in axes)
        if not self.contents.grid.has_header and sorted(map(len, axes)) == sorted(
            (len(other.markers), len(other.samples))
        ):
            return True
        return any(_are_among(axis, other.markers) for axis in axes)

    def _lies_with(self, other: "_Genotypes") -> bool:
        """Files for different chromosomes may each number their markers from 1."""
        if self.places is None or other.places is None:
            return self.contents.format != other.contents.format
        shared = self.places.index.intersection(other.places.index)
        ours, theirs = self.places.loc[shared], other.places.loc[shared]
        chromosomes = [np.asarray(known["chromosome"].map(bare_name)) for known in (ours, theirs)]
        agree = chromosomes[0] == chromosomes[1]
        if self.contents.format == other.contents.format:  # Others may have other units.
            agree &= np.isclose(ours["position"], theirs["position"], rtol=0, equal_nan=True)
        return bool(agree.sum() > _NEARLY_ALL * len(agree))


def find_copies(predictors: Sequence[tuple[InputFile, Contents]]) -> dict[InputFile, InputFile]:
    """The file that each copy repeats. One that was given its role is never a copy."""
    if len(predictors) < 2 or all(file.role for file, _ in predictors):
        return {}
    kept: list[_Genotypes] = []
    originals = {}
    for one in sorted((_Genotypes.of(*pair) for pair in predictors), key=lambda one: one.rank):
        original = None if one.file.role else next(filter(one.repeats, kept), None)
        if original is None:
            kept.append(one)
        else:
            originals[one.file] = original.file
    return originals


def _are_among(names: pd.Index, known: pd.Index) -> bool:
    return bool(names.isin(known).sum() > _NEARLY_ALL * len(names))
