"""A kinship matrix that was given, and does not fit the markers, as when its rows are in another order."""

import math

import numpy as np

from ess_core.data.kinship.relatedness import glimpse, has_markers
from ess_core.posterior.checks.case import Case
from ess_core.posterior.checks.concern import Concern, Rerun
from ess_core.posterior.checks.rechecking import Rechecked

KIND = "kinship-fit"
REMEDY = Rerun("Take kinship from the markers", {"kinship": "markers"})
# However few the markers, their kinship rises one for one with a matrix that is right. Few markers or a
# pedigree lower only the correlation, and a matrix on another scale only the slope. So both must be low.
_LEAST_SLOPE, _LEAST_CORRELATION = 0.4, 0.1
_STANDARD_ERRORS = 3


def concern(case: Case, rechecked: Rechecked) -> Concern | None:
    dataset, given = case.dataset, case.dataset.kinship or case.dataset.as_given.kinship
    if given is None or given.markers is not None or not has_markers(dataset):
        return None
    if dataset.marker_map is not None and dataset.marker_map["chromosome"].nunique() == 1:
        return None  # The matrix may well be of the other chromosomes.
    if (seen := glimpse(dataset.predictors)) is None:
        return None
    rows, columns = np.triu_indices(len(seen.samples), 1)
    theirs, ours = given.matrix[seen.samples[rows], seen.samples[columns]], seen.kinship.matrix[rows, columns]
    if not (theirs.std() > 1e-9 and ours.std() > 1e-9):
        return None
    correlation, doubt = float(np.corrcoef(theirs, ours)[0, 1]), _STANDARD_ERRORS / math.sqrt(len(rows))
    steepest = (correlation + doubt) * ours.std() / theirs.std()
    if correlation > _LEAST_CORRELATION + doubt or steepest > _LEAST_SLOPE:
        return None
    message = (
        f"Samples that are close in the kinship matrix are not alike in their markers: the two correlate by "
        f"{correlation:.2f}. Its rows may be in another order than the samples, or be of other samples. "
        "It then allows for nothing, and a marker can stand out only because it tells families apart."
    )
    return Concern(KIND, "The kinship matrix does not fit the markers", message, remedies=(REMEDY,))
