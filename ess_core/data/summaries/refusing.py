"""Check z scores against LD, and refuse the two if they are beyond mending."""

import numpy as np

from ess_core.data.summaries.allowance import Window, windows_of
from ess_core.data.summaries.consistency import (
    Consistency,
    Finding,
    check_consistency,
    most_mended,
    opposed_signs,
)
from ess_core.data.summaries.mixed_model import absorbed, fitted_absorption
from ess_core.data.summaries.panel import scaled_to_correlations, squared_error
from ess_core.support.arrays import Floats
from ess_core.support.errors import InputError

_MOST_RIDGE = 0.6
_FEW_OPPOSED, _MOST_OPPOSED_SHARE = 10, 0.25
_ROUNDING = 2e-4
_MOST_FACTORED = 1_200
_MOST_NEGATIVE_SHARE = 0.2


def checked_ld(
    source: str, panel: str, z: Floats, ld: Floats, n: int, panel_size: int | None
) -> tuple[Floats, Consistency, list[str]]:
    """The LD without negative eigenvalues, its check against the z scores, and notes on any change."""
    opposed, compared = opposed_signs(z, ld)
    if opposed > max(_FEW_OPPOSED, _MOST_OPPOSED_SHARE * compared):
        raise _misfit(source, panel, ld, f"{opposed:,} of {compared:,} have the opposite sign to a neighbour")
    windows, notes = windows_of(z, ld, panel_size), []
    if not _is_positive(ld, windows, _ROUNDING if panel_size is None else 1 / panel_size):
        ld, lowest = _clipped(panel, ld)
        windows = windows_of(z, ld, panel_size)
        notes.append(f"Set the negative eigenvalues of {panel} to 0. The lowest was {lowest:.2g}.")
    consistency = check_consistency(z, ld, windows, n, panel_size)
    size = panel_size or n
    if absorption := fitted_absorption(consistency.mended, ld, consistency.kept, n, size):
        ld = absorbed(ld, absorption)
        consistency = check_consistency(z, ld, windows_of(z, ld, size), n, size)
        notes.append(
            "The z scores are less alike than the LD predicts, like those of a mixed model among relatives. "
            "So the LD is weakened as kinship would weaken it. A run on the genotypes would be more exact."
        )
    if (flipped := int(np.sum(consistency.findings == Finding.FLIPPED))) > most_mended(len(ld)):
        raise _misfit(source, panel, ld, f"{flipped:,} or more have the wrong sign")
    if consistency.allowance.ridge > _MOST_RIDGE:
        raise _misfit(source, panel, ld, "close neighbours hardly predict each other")
    return ld, consistency, notes


def _is_positive(ld: Floats, windows: list[Window], margin: float) -> bool:
    """Whether no eigenvalue is below -margin. Of a large matrix only parts are tried, the strongest first."""
    part = np.concatenate([window.members for window in windows])[:_MOST_FACTORED]
    try:
        np.linalg.cholesky(ld[np.ix_(part, part)] + margin * np.eye(len(part)))
    except np.linalg.LinAlgError:
        return False
    return all(window.values[0] > -margin for window in windows)


def _clipped(panel: str, ld: Floats) -> tuple[Floats, float]:
    values, vectors = np.linalg.eigh(ld)
    if -values[values < 0].sum() > _MOST_NEGATIVE_SHARE * len(values):
        raise InputError(
            f"No samples could have the LD in {panel}: it has an eigenvalue of {values[0]:.3g}. "
            "Small values may have been set to 0, or it may hold D' or the size of r without its sign.",
            "ld",
        )
    root = vectors[:, values > 0] * np.sqrt(values[values > 0])
    return scaled_to_correlations(root @ root.T), float(values[0])


def _misfit(source: str, panel: str, ld: Floats, found: str) -> InputError:
    if ld.min() >= 0:
        return squared_error(panel)
    return InputError(
        f"The z scores of {source} do not follow the LD of {panel}: {found}. The two may count different "
        "alleles, or list the variants in different orders. PLINK counts the minor or major allele unless "
        "told otherwise. It is safest to give the panel's genotypes, which are matched by name and allele.",
        "ld",
    )
