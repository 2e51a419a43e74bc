"""Where LD comes from: the genotypes of a panel of people, or a matrix of correlations."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ess_core.data.marker_map import UNPLACED, map_for, units_of
from ess_core.data.table import Table
from ess_core.support.arrays import Bools, Floats, Ints, chunks
from ess_core.support.errors import InputError
from ess_core.support.limits import MAX_LD_VARIANTS

PLACE_IN_NAME = r"(?i)^(?:chr)?(\d{1,2}|[XY]|MT?)[:_](\d+)(?:\D|$)"  # as in 1:12345:A:G
_ROUNDING = 0.01
_LEAST_CALL_RATE = 0.5


class Panel:
    """Variants whose correlations can be had.

    Attributes:
        variants: For each, its name, chromosome, position, counted allele and other allele. What is
            unknown is "" or NaN. A matrix without names has only "".
        size: The number of people, if it is known.
    """

    source: str
    variants: pd.DataFrame
    size: int | None

    def survey(self, chosen: Ints) -> tuple[Bools, Floats]:
        """Which of these variants have any LD, and the frequency of their counted alleles, or NaN."""
        raise NotImplementedError

    def correlations(self, chosen: Ints) -> Floats:
        """A fresh matrix."""
        raise NotImplementedError

    @cached_property
    def places(self) -> pd.DataFrame:
        """The chromosome and position of each name."""
        placed = self.variants.dropna(subset="position").drop_duplicates("variant")
        return placed.set_index("variant")[["chromosome", "position"]]


class GenotypePanel(Panel):
    """A panel of genotypes, in which a missing call counts as the variant's mean."""

    def __init__(self, tables: Sequence[Table], maps: Sequence[pd.DataFrame]) -> None:
        first = tables[0]
        if any(
            t.samples != first.samples or not np.array_equal(np.asarray(t.ids), np.asarray(first.ids))
            for t in tables
        ):
            raise InputError("The files of an LD panel must have the same samples, in the same order.", "ld")
        if _is_misread_matrix(first):
            raise InputError(
                f"{first.source} seems to be a matrix of LD, but its diagonal does not begin with 1. "
                "Remove any title or extra row, and give its rows and columns in the same order.",
                "ld",
            )
        self.source, self.size, self._tables = first.source, first.samples, tables
        self._starts = np.cumsum([0, *(len(table.names) for table in tables)])
        self.variants = pd.concat([_variants_of(table, maps) for table in tables], ignore_index=True)

    def survey(self, chosen: Ints) -> tuple[Bools, Floats]:
        usable, frequencies = np.empty(len(chosen), dtype=bool), np.empty(len(chosen))
        for part in chunks(len(chosen), self._tables[0].samples):
            doses = self._doses(chosen[part])
            called = np.isfinite(doses).sum(axis=1)
            varies = np.fmax.reduce(doses, axis=1) > np.fmin.reduce(doses, axis=1)
            usable[part] = varies & (called >= _LEAST_CALL_RATE * doses.shape[1])
            frequencies[part] = np.nansum(doses, axis=1) / np.maximum(called, 1)
        return usable, frequencies / (self._tables[0].ploidy or 2)

    def correlations(self, chosen: Ints) -> Floats:
        samples = np.arange(self._tables[0].samples)
        means = self.survey(chosen)[1] * (self._tables[0].ploidy or 2)
        products = np.zeros((len(chosen), len(chosen)))
        for part in np.array_split(samples, -(-len(samples) // 4096)):
            centred = np.nan_to_num(self._doses(chosen, part) - means[:, None], copy=False)
            products += centred @ centred.T
        return scaled_to_correlations(products)

    def _doses(self, chosen: Ints, samples: Ints | None = None) -> Floats:
        doses = np.empty((len(chosen), self._tables[0].samples if samples is None else len(samples)))
        for table, start in zip(self._tables, self._starts, strict=False):
            its = (chosen >= start) & (chosen < start + len(table.names))
            doses[its] = table.read(chosen[its] - start, samples)
        return doses


@dataclass(eq=False)
class MatrixPanel(Panel):
    source: str
    variants: pd.DataFrame
    matrix: Floats
    size: int | None = None

    @classmethod
    def of(cls, source: str, values: ArrayLike, names: Sequence[str] | None = None) -> "MatrixPanel":
        """Check that values are a matrix of signed correlations. NaN marks a variant that has none."""
        try:
            matrix = np.asarray(values, dtype=float)
        except (TypeError, ValueError):
            raise InputError(f"{source} must hold only numbers.", "ld") from None
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not len(matrix):
            shape = " × ".join(f"{side:,}" for side in matrix.shape)
            raise InputError(f"{source} must be a square matrix of correlations, not {shape}.", "ld")
        check_matrix_size(source, len(matrix))
        if np.fmax.reduce(np.abs(matrix.diagonal() - 1), initial=0, where=matrix.diagonal() != 0) > _ROUNDING:
            raise InputError(f"{source} is not a matrix of correlations: its diagonal is not 1.", "ld")
        for part in chunks(*matrix.shape):
            if (np.abs(matrix[part]) > 1 + _ROUNDING).any():
                raise InputError(f"{source} is not a matrix of correlations: it has values beyond ±1.", "ld")
            if (np.abs(matrix[part, : part.stop] - matrix[: part.stop, part].T) > _ROUNDING).any():
                raise InputError(f"{source} is not a matrix of correlations: it is not symmetric.", "ld")
        if _is_squared(matrix):
            raise squared_error(source)
        return cls(source, _variants_named([""] * len(matrix) if names is None else names), matrix)

    def survey(self, chosen: Ints) -> tuple[Bools, Floats]:
        usable = self.matrix.diagonal()[chosen] > 0
        gaps = np.isnan(self.matrix)[chosen][:, chosen]
        counts = gaps[:, usable].sum(axis=1) * usable
        while counts.max(initial=0) > 0:  # the variant with most gaps goes first
            worst = counts.argmax()
            usable[worst] = False
            counts = (counts - gaps[:, worst]) * usable
        return usable, np.full(len(chosen), np.nan)

    def correlations(self, chosen: Ints) -> Floats:
        ld = np.empty((len(chosen), len(chosen)))
        for part in chunks(*ld.shape):
            ld[part] = self.matrix[chosen[part]].take(chosen, axis=1)
            ld[: part.start, part] = ld[part, : part.start].T
            ld[part, part] = (ld[part, part] + ld[part, part].T) / 2
        np.fill_diagonal(ld, 1.0)
        return np.clip(ld, -1, 1, out=ld)


def check_matrix_size(source: str, variants: int) -> None:
    if variants > MAX_LD_VARIANTS:
        raise InputError(
            f"{source} has {variants:,} variants, and a run takes {MAX_LD_VARIANTS:,} at most. "
            "Make the matrix for a narrower region.",
            "ld",
        )


def squared_error(source: str) -> InputError:
    return InputError(
        f"{source} has no negative value, so it seems to hold r², and not r. The signs are needed: "
        "make it with plink --r square, or give the panel's genotypes.",
        "ld",
    )


def scaled_to_correlations(products: Floats) -> Floats:
    """Scale products to correlations in place, so that the result is symmetric to the last bit."""
    scale = 1 / np.sqrt(products.diagonal())
    for part in chunks(*products.shape):
        products[part] *= np.outer(scale[part], scale)
    np.fill_diagonal(products, 1.0)
    return products


def _is_misread_matrix(table: Table) -> bool:
    """Doses are seldom a square of fractions that stay within ±1."""
    if abs(len(table.names) - table.samples) > 5:
        return False
    values = table.read(slice(0, 50))
    values = values[np.isfinite(values)]
    return not len(values) or bool(np.mean(np.abs(values) <= 1) > 0.95 and np.mean(values % 1 > 0) > 0.5)


def _is_squared(matrix: Floats) -> bool:
    """Say whether a matrix seems to hold r².

    Among many measured correlations near 0 some are negative. A formula's few values need not be.
    """
    if np.fmin.reduce(matrix, axis=None) < 0:
        return False
    corner = matrix[:500, :500]
    small_values = len(np.unique(corner[corner < 0.05].round(4)))
    is_banded = np.allclose(corner[1:, 1:], corner[:-1, :-1])
    return small_values > max(min(len(corner), 200), 20) and not is_banded


def _variants_named(names: Sequence[str]) -> pd.DataFrame:
    """A name such as 1:12345:A:G gives the place. It does not say which allele the matrix counts."""
    given = pd.Series(list(map(str, names)), dtype=object)
    places = given.str.extract(PLACE_IN_NAME)
    return pd.DataFrame(
        {"variant": given, "chromosome": places[0].fillna(""), "position": places[1].astype(float)}
    ).assign(counted="", other="")


def _variants_of(table: Table, maps: Sequence[pd.DataFrame]) -> pd.DataFrame:
    variants = pd.DataFrame({"variant": table.names, "chromosome": "", "position": np.nan})
    placed = map_for(table.names, [*maps, *([] if table.marker_map is None else [table.marker_map])])
    if placed is not None and units_of(placed).own == "bp":
        is_placed = (placed["chromosome"] != UNPLACED).to_numpy()
        variants["chromosome"] = np.where(is_placed, placed["chromosome"].to_numpy(dtype=object), "")
        variants["position"] = np.where(is_placed, placed["position"], np.nan)
    variants.loc[table.names.isin([*table.text, *table.faults, *table.labels]), "variant"] = ""
    counted, other = ("" if alleles is None else alleles for alleles in (table.alleles, table.other_alleles))
    return variants.assign(counted=counted, other=other)
