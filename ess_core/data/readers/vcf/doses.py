"""A VCF's imputed values: doses (DS), and the probabilities of genotypes (GP)."""

from functools import lru_cache
from itertools import combinations_with_replacement
from math import comb

import numpy as np

from ess_core.data.files import MAX_PLOIDY
from ess_core.support.arrays import Floats, Ints

_ROUNDED_ONE = 1.01
_TOTALS = (100, 255)  # of percentages, and of probabilities that were stored in a byte


def stated_doses(cells: list[str], alternates: int) -> Floats:
    """A row for each alternate allele."""
    if alternates == 1:
        return np.array([[np.nan if cell == "." else float(cell) for cell in cells]])
    given = [cell.split(",") for cell in cells]
    if any(len(parts) != alternates and "." not in parts for parts in given):
        raise ValueError("its doses (DS) are not one for each alternate allele")
    return np.array([["nan"] * alternates if "." in parts else parts for parts in given], dtype=float).T


def expected_doses(cells: list[str], alternates: int) -> tuple[Floats, Ints]:
    """A row for each alternate allele, and the ploidy that each cell's count of values implies, or 0."""
    given = [cell.split(",") for cell in cells]
    sizes = np.array([0 if "." in parts else len(parts) for parts in given])
    doses, ploidies = np.full((alternates, len(cells)), np.nan), np.zeros(len(cells), dtype=np.int64)
    for size in np.unique(sizes[sizes > 0]).tolist():
        samples, copies = np.flatnonzero(sizes == size), _copies(size, alternates)
        chances = _as_chances(np.array([given[sample] for sample in samples.tolist()], dtype=float))
        doses[:, samples], ploidies[samples] = copies[1:] @ chances.T, copies[0, 0]
    return doses, ploidies


def _as_chances(values: Floats) -> Floats:
    """The scale is told from the values, since programs heed neither the header nor the version."""
    totals = values.sum(axis=1, keepdims=True)
    is_given = values.any(axis=1, keepdims=True)
    if values.min() < 0:
        values = 10 ** (values - values.max(axis=1, keepdims=True))
    elif values.max() > _ROUNDED_ONE and not any(np.allclose(totals[is_given], t, atol=2) for t in _TOTALS):
        values = 10 ** ((values.min(axis=1, keepdims=True) - values) / 10)  # phred
    return np.asarray(values / np.where(is_given, values.sum(axis=1, keepdims=True), np.nan))


@lru_cache(maxsize=256)
def _copies(genotypes: int, alternates: int) -> Ints:
    """Count the copies of each allele in each genotype, in the order that the format lays down."""
    for ploidy in range(1, MAX_PLOIDY + 1):
        if comb(alternates + ploidy, ploidy) == genotypes:
            listed = sorted(
                combinations_with_replacement(range(alternates + 1), ploidy), key=lambda g: g[::-1]
            )
            return np.array(
                [[genotype.count(allele) for genotype in listed] for allele in range(alternates + 1)]
            )
    raise ValueError("its probabilities (GP) are not one for each genotype")
