"""Make the kinship matrix of a data set, from its markers or from a matrix that the user gives."""

import numpy as np

from ess_core.data.dataset import Dataset, Kinship, Predictors
from ess_core.data.files import ReportProgress, no_progress
from ess_core.data.table import Table
from ess_core.support.arrays import Floats, Floats32, Ints
from ess_core.support.errors import InputError
from ess_core.support.limits import size_in_words
from ess_core.support.machine import free_memory, one_blas_thread

MAX_SAMPLES = 10_000
_COPIES = 6  # of the matrix, at the height of its decomposition
MARKERS_AT_ONCE = 2048
# Files are rounded, and estimates from incomplete genotypes are a little indefinite. These are shares of the
# largest entry, and of the largest eigenvalue.
_MOST_ASYMMETRY = 1e-3
_MOST_NEGATIVE = 0.05


def kinship_bytes(n: int, p: int) -> int:
    """Return the most memory that the decomposition and a rotated copy of the predictors need."""
    return 8 * _COPIES * n**2 + 4 * n * p


def check_kinship_size(n: int, p: int, source: str = "Kinship") -> None:
    """Refuse, before any work, samples that are too many to decompose."""
    needed = kinship_bytes(n, p)
    cost = f"{source} is of {n:,} samples, which would need {size_in_words(needed)} of memory"
    if n > MAX_SAMPLES:
        raise InputError(f"{cost}. The limit is {MAX_SAMPLES:,} samples.", "kinship")
    if needed > (free := free_memory()):
        raise InputError(f"{cost}, but only {size_in_words(free)} is free.", "kinship")


def kinship_from_markers(markers: Predictors, progress: ReportProgress = no_progress) -> Kinship:
    """K = Z Z', where Z holds every marker at unit variance."""
    p, n = markers.unit.shape
    check_kinship_size(n, p)
    matrix = np.zeros((n, n))
    with one_blas_thread():
        for start in range(0, p, MARKERS_AT_ONCE):
            progress(start / p, "Working out kinship")
            block = markers.unit[start : start + MARKERS_AT_ONCE].astype(np.float64)
            matrix += block.T @ block
    matrix *= (n - 1) / p
    return Kinship(matrix, markers)


def kinship_from_table(table: Table, places: Ints) -> Kinship:
    """Return the kinship of the samples at these places in a matrix that was given."""
    return kinship_from_matrix(table.values[np.ix_(places, places)], table.source)


def kinship_from_matrix(matrix: Floats, source: str = "The kinship matrix") -> Kinship:
    """Check, centre and scale a matrix.

    The matrix must be square, with the samples in use in their order. `source` names it in messages.
    """
    n = len(matrix)
    check_kinship_size(n, 0)
    if not np.isfinite(matrix).all():
        raise InputError(f"{source} has missing or infinite values.", "kinship")
    largest = np.abs(matrix).max()
    if (gap := np.abs(matrix - matrix.T).max()) > _MOST_ASYMMETRY * largest:
        raise InputError(f"{source} is not symmetric: mirrored entries differ by up to {gap:.3g}.", "kinship")
    centred = np.add(matrix, matrix.T, dtype=np.float64) / 2
    centred -= centred.mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    if np.abs(centred).max() <= 1e-12 * largest:
        raise InputError(f"{source} makes all the samples equally related, so it says nothing.", "kinship")
    if centred.trace() <= 0 or not _is_nearly_semidefinite(centred):
        raise InputError(
            f"{source} is far from positive semidefinite, so it is not a matrix of kinship. Is it a table of "
            "distances? In kinship, closer relatives have larger values, and the diagonal is largest.",
            "kinship",
        )
    centred *= (n - 1) / centred.trace()
    return Kinship(centred)


def is_from_own_predictors(dataset: Dataset) -> bool:
    """Whether its kinship can be made afresh. That of a region cannot, since other markers went into it."""
    markers = None if dataset.kinship is None else dataset.kinship.markers
    return markers is not None and markers.names.equals(dataset.predictors.names)


def markers_in_use(dataset: Dataset) -> Predictors:
    """Return all the predictors that a model reads: its own, or the more that its kinship is made from."""
    return (dataset.kinship and dataset.kinship.markers) or dataset.predictors


def kinship_origins(dataset: Dataset) -> list[Floats | Floats32]:
    """List numbers that tell its kinship, if any, from another. Their product would vary by processor."""
    if (kinship := dataset.kinship) is None:
        return []
    return [kinship.matrix if kinship.markers is None else kinship.markers.unit]


def _is_nearly_semidefinite(matrix: Floats) -> bool:
    """A Cholesky factor costs a small part of what the eigenvalues would."""
    direction = np.random.default_rng(0).normal(size=len(matrix))
    for _ in range(20):
        direction = matrix @ (direction / np.linalg.norm(direction))
    lifted = matrix.copy()
    lifted[np.diag_indices(len(matrix))] += _MOST_NEGATIVE * np.linalg.norm(direction)
    try:
        np.linalg.cholesky(lifted)
    except np.linalg.LinAlgError:
        return False
    return True
