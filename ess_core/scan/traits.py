"""Which traits a scan covers."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ess_core.data.options import Options
from ess_core.data.study import Study
from ess_core.support.errors import InputError
from ess_core.support.wording import suggestion


def all_traits(study: Study, options: Options) -> list[str]:
    """The numeric phenotypes, but for covariates and excluded ones. A lone table has none of its own."""
    taken = {*options.exclude, *options.trial, *(options.covariates or ())}
    return [name for name in study.responses if name not in taken] if study.phenotypes else []


def choose_traits(study: Study, options: Options, wanted: Sequence[str] | None) -> tuple[list[str], Options]:
    """The traits, and options under which none of them is a predictor of another."""
    if wanted is None:
        if not study.phenotypes:
            raise InputError(
                "There is no file of phenotypes to take the traits from. Add one (--phenotypes), or name the "
                "columns that are traits (--traits).",
                "traits",
            )
        wanted = all_traits(study, options)
    traits = list(dict.fromkeys(wanted))
    if not traits:
        raise InputError("There is no numeric trait to scan.", "traits")
    phenotypes = {name for table in study.phenotypes for name in table.names}
    among_predictors = [name for name in traits if name not in phenotypes]
    for name in among_predictors:
        if name not in study.predictor_names:
            raise InputError(f"There is no trait {name!r}. {suggestion(name, study.responses)}", "traits")
    for name in options.covariates or ():
        if name in traits:
            raise InputError(f"{name} is a covariate, so it cannot be a trait too.", "traits")
    return traits, replace(options, exclude=tuple(sorted({*options.exclude, *among_predictors})))


def grouped_by_samples(study: Study, traits: Sequence[str]) -> list[str]:
    """Those that lack the same samples come together, and so share one cleaned matrix of predictors."""
    groups: dict[tuple[int, bytes], list[str]] = {}
    left = dict.fromkeys(traits)
    for index, table in enumerate(study.phenotypes):
        for row, name in enumerate(table.names):
            if name in left:
                lacking = np.isnan(table.read(np.array([row]), np.arange(table.samples)))
                groups.setdefault((index, lacking.tobytes()), []).append(name)
                del left[name]
    return [*(name for group in groups.values() for name in group), *left]
