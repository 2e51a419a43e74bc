"""Fine-map from summary statistics, in the calling thread."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from ess_core.data.files import GivenFile, InputFile
from ess_core.data.loading import read_study
from ess_core.data.options import Options
from ess_core.data.summaries.data import SummaryData
from ess_core.data.summaries.in_memory import summaries_from_arrays
from ess_core.data.summaries.study import OPTIONS, SummaryStudy
from ess_core.model.priors.prior import Prior, given_prior
from ess_core.results.result import Result
from ess_core.running.fit import fit_dataset
from ess_core.sampling.settings import Settings
from ess_core.support.errors import InputError, answers_as_keywords
from ess_core.support.keywords import from_keywords


@answers_as_keywords()
def fit_summary(
    z: ArrayLike | GivenFile,
    ld: ArrayLike | GivenFile,
    n: float | None = None,
    *,
    in_sample: bool = False,
    panel_size: int | None = None,
    weights: ArrayLike | Mapping[str, float] | GivenFile | None = None,
    response: str | None = None,
    prior: Prior | None = None,
    **settings: Any,
) -> Result:
    """Find which variants explain the z scores of a region.

    Args:
        z: A z score for each variant: an array, or a Series by name. Or an association file, as a DataFrame
            or a path.
        ld: The variants' correlations (r, and not r²), as an array or a DataFrame. Or the path of such a
            matrix, or of the genotypes of a panel.
        n: The number of samples, unless the file gives it.
        in_sample: Whether the LD is from the study's own samples. The answer is then that of their genotypes.
        panel_size: How many other samples a matrix is from. By default 500.
        weights: Prior weights of the variants, as for `fit`, or the path of a file of them.
        response: The name of the trait. It picks one, if the file has several.
        prior: By default `Prior()`.
        **settings: As for `fit`, and `region`, `columns`, `exclude`, `min_maf`, `favour` and `favour_by`.

    Raises:
        InputError: If the data or a setting is at fault.
    """
    prior = given_prior(prior, settings)
    given = {name: settings.pop(name) for name in OPTIONS if name in settings}
    options = Options(**given).amended(n=n, in_sample=in_sample, panel_size=panel_size)
    chosen = from_keywords(Settings, settings, "fit_summary")
    return fit_dataset(_data(z, ld, weights, response, options), prior, chosen)


def _data(z: Any, ld: Any, weights: Any, response: str | None, options: Options) -> SummaryData:
    given = {"statistics": z, "ld": ld} | ({} if weights is None else {"weights": weights})
    files = [
        replace(InputFile.of(file), role=role)  # type: ignore[arg-type]
        for role, file in given.items()
        if isinstance(file, InputFile | str | os.PathLike)
    ]
    if not files:
        return summaries_from_arrays(z, ld, response, options, weights)
    if len(files) < len(given):
        raise InputError("Give z, ld and any weights all as paths, or all in memory.", "ld")
    study = read_study(files)
    assert isinstance(study, SummaryStudy)
    return study.dataset(response or study.default_response, options)
