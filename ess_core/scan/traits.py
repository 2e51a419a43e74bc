"""Which traits a scan covers."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ess_core.data.cleaning.sexes import codes_of_sex
from ess_core.data.options import Options
from ess_core.data.study import Study
from ess_core.support.errors import InputError
from ess_core.support.wording import suggestion

_RANGE_JOINT = re.compile(r"\.\.|[-–:]| to ")


def all_traits(study: Study, options: Options) -> list[str]:
    """The phenotypes on offer, but for covariates, excluded ones and codes of sex. A lone table has none."""
    taken = {*options.exclude, *options.trial, *(options.covariates or ())}
    taken.update(name for table in study.phenotypes for name in codes_of_sex(table))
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
    traits = list(dict.fromkeys(_spelt_out(study, options, wanted)))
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


def _spelt_out(study: Study, options: Options, wanted: Sequence[str]) -> Iterator[str]:
    """Give the names that each entry stands for: itself if it is one, or else a range or a pasted column."""
    offered = all_traits(study, options) or list(study.responses)
    places = {name: place for place, name in enumerate(offered)}
    known = {*places, *(name for table in study.phenotypes for name in table.names)}
    for entry in wanted:
        if entry in known or entry in study.predictor_names:
            yield entry
        elif ends := _range_ends(entry, places):
            yield from offered[min(ends) : max(ends) + 1]
        else:
            yield from _names_in(entry.split(), known) or [entry]


def _range_ends(entry: str, places: dict[str, int]) -> list[int]:
    """The places of the two ends of "A..B" or "A-B", or of "1-20" if those numbers are no names. Or none."""
    for joint in _RANGE_JOINT.finditer(entry):
        ends = entry[: joint.start()].strip(), entry[joint.end() :].strip()
        if all(end in places for end in ends):
            return [places[end] for end in ends]
        if all(re.fullmatch(r"[0-9]{1,9}", end) and end not in places for end in ends):
            if not all(1 <= int(end) <= len(places) for end in ends):
                raise InputError(
                    f"{entry} is not among the traits, which run from 1 to {len(places):,}.", "traits"
                )
            return [int(end) - 1 for end in ends]
    return []


def _names_in(words: list[str], known: set[str]) -> list[str]:
    """Split a pasted column, whose line ends a browser has made spaces. A name may hold spaces itself.

    The result is empty if none of it is a name. Otherwise a word that is in no name stands alone.
    """
    names, start, longest = [], 0, max((len(name.split()) for name in known), default=1)
    while start < len(words):
        sizes = (size for size in range(longest, 1, -1) if " ".join(words[start : start + size]) in known)
        size = next(sizes, 1)
        names.append(" ".join(words[start : start + size]))
        start += size
    return names if known.intersection(names) else []


def grouped_by_samples(study: Study, traits: Sequence[str]) -> list[str]:
    """Order traits so that those that lack the same samples come together, and share one cleaned matrix."""
    groups: dict[tuple[int, bytes], list[str]] = {}
    left = dict.fromkeys(traits)
    for index, table in enumerate(study.phenotypes):
        for row, name in enumerate(table.names):
            if name in left:
                lacking = np.isnan(table.read(np.array([row]), np.arange(table.samples)))
                groups.setdefault((index, lacking.tobytes()), []).append(name)
                del left[name]
    return [*(name for group in groups.values() for name in group), *left]
