"""The choices that turn a Study and a response into a Dataset."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, Literal, NamedTuple, get_args

from ess_core.data.files import InputFile
from ess_core.support.errors import InputError, check_choice, number_above
from ess_core.support.limits import MIN_SAMPLES

Transform = Literal["none", "log", "rank-normal"]
Impute = Literal["neighbours", "mean"]
KinshipChoice = Literal["markers", "none"]
KINSHIP_CHOICES = get_args(KinshipChoice)

MAX_MAF = 0.5
MAX_FAVOUR = 1e6
_SCALES = {"log": "log of {}", "rank-normal": "normal scores of {}"}
SUMMARY_OPTIONS = ("n", "in_sample", "panel_size", "columns")  # those that only summary statistics have

_MOST_PEOPLE = 1e9


class Region(NamedTuple):
    chromosome: str
    start: float = -math.inf
    end: float = math.inf


@dataclass(frozen=True, kw_only=True)
class Options:
    """Which variables to use, and how.

    Attributes:
        more_responses: Responses to analyse jointly with the first one.
        exclude: Columns that are not to be predictors.
        covariates: Columns that are always in the model. None means all those of the covariate file, if any.
        min_maf: Leave out markers whose minor allele is rarer than this.
        max_missing: Leave out predictors that lack more than this share of their values.
        region: A chromosome, "4", or part of one, "4:20-35.5", in the units of the map.
        favour: A region, written as for `region`, whose markers are likelier to matter than the others.
        favour_by: How many times their prior weight is raised.
        transform: What to do to each response.
        exclude_samples: The IDs of samples to leave out.
        average_repeats: Whether to average the rows that have the same ID.
        trial: Columns that say which trial or environment a row is from, to allow for in the averages.
        impute: How to fill missing genotypes. None is from neighbours in a cross of R/qtl or R/qtl2, and
            otherwise with the mean.
        kinship: "markers" to work out relatedness from them. None uses the kinship file, if there is one.
        n: For summary statistics, the number of samples. None takes it from their file.
        in_sample: Whether their LD is from the study's own samples, and so is exact.
        panel_size: How many other samples their LD is from. None counts those of a panel of genotypes.
        columns: Which columns of their file hold what, where that is not detected, each as "beta=EFFECT".
    """

    more_responses: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    covariates: tuple[str, ...] | None = None
    min_maf: float = 0.0
    max_missing: float = 1.0
    region: str | None = None
    favour: str | None = None
    favour_by: float = 10.0
    transform: Transform = "none"
    exclude_samples: tuple[str, ...] = ()
    average_repeats: bool = False
    trial: tuple[str, ...] = ()
    impute: Impute | None = None
    kinship: KinshipChoice | None = None
    n: int | None = None
    in_sample: bool = False
    panel_size: int | None = None
    columns: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.kinship is not None:
            check_choice(self.kinship, "kinship", KINSHIP_CHOICES)
        check_choice(self.transform, "transform", get_args(Transform))
        if self.impute is not None:
            check_choice(self.impute, "impute", get_args(Impute))
        checked = {
            "more_responses": _names(self.more_responses),
            "exclude": () if self.exclude is None else _names(self.exclude),
            "exclude_samples": () if self.exclude_samples is None else _names(self.exclude_samples),
            "average_repeats": bool(self.average_repeats or self.trial),
            "trial": () if self.trial is None else _names(self.trial),
            "covariates": None if self.covariates is None else _names(self.covariates),
            "min_maf": _share(self.min_maf, "min_maf", "The least minor allele frequency", MAX_MAF),
            "max_missing": _share(self.max_missing, "max_missing", "The largest share of missing values", 1),
            "region": None if self.region is None else str(self.region).strip() or None,
            "favour": None if self.favour is None else str(self.favour).strip() or None,
            "favour_by": number_above(self.favour_by, "favour_by", 0, MAX_FAVOUR),
            "n": _people(self.n, "n"),
            "in_sample": bool(self.in_sample),
            "panel_size": _people(self.panel_size, "panel_size"),
            "columns": _names(self.columns or ()),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if self.in_sample and self.panel_size is not None:
            raise InputError("The study's own LD is not from a panel, so it has no panel size.", "panel_size")
        for setting in ("region", "favour"):
            if getattr(self, setting) is not None:
                parse_region(getattr(self, setting), setting)

    def amended(self, **changes: Any) -> "Options":
        """With these changes. Names to exclude are added to those that already are."""
        for name in changes.keys() & {"exclude", "exclude_samples"}:
            changes[name] = (*getattr(self, name), *changes[name])
        return replace(self, **changes)

    def scale_of(self, response: str) -> str:
        """Say what a response's values, and so its effects, are of: "weight", or "log of weight"."""
        return _SCALES.get(self.transform, "{}").format(response)

    def joined_by(self, responses: Iterable[str]) -> "Options":
        """With these as the further responses."""
        return replace(self, more_responses=tuple(responses))


@dataclass(frozen=True)
class Provenance:
    """What a Dataset was made from. Each file has its role, and none has its content.

    There are no files if they alone would not give the data again, as for a filtered example.
    """

    files: tuple[InputFile, ...]
    response: str
    options: Options

    @property
    def responses(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([self.response, *self.options.more_responses]))

    def without_files(self) -> "Provenance":
        return replace(self, files=())


def parse_region(text: str, setting: str = "region") -> Region:
    chromosome, colon, span = text.rpartition(":")
    if not colon:
        return Region(text.strip())
    number = r"(\d+\.?\d*(?:e\+?\d+)?)"
    match = re.fullmatch(f"{number}[-–]{number}", re.sub(r"[\s,_]", "", span.lower()))
    if not chromosome.strip() or not match or float(match[1]) > float(match[2]):
        raise InputError(
            f"A region is a chromosome, such as 4, or a range on one, such as 4:20-35.5; not {text!r}.",
            setting,
        )
    return Region(chromosome.strip(), float(match[1]), float(match[2]))


def _names(names: Iterable[str]) -> tuple[str, ...]:
    return (str(names),) if isinstance(names, str | Real) else tuple(dict.fromkeys(map(str, names)))


def _people(value: object, setting: str) -> int | None:
    """An effective number need not be whole."""
    return None if value is None else round(number_above(value, setting, MIN_SAMPLES, _MOST_PEOPLE))


def _share(value: object, setting: str, label: str, high: float) -> float:
    if isinstance(value, Real) and 0 <= float(value) <= high:
        return float(value)
    raise InputError(f"{label} must be from 0 to {high:g}, not {value}.", setting)
