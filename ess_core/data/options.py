"""The choices that turn a Study and a response into a Dataset."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, Literal, NamedTuple, get_args

from ess_core.data.files import InputFile
from ess_core.support.errors import InputError, check_choice, number_above
from ess_core.support.limits import MIN_SAMPLES

Transform = Literal["none", "log", "rank-normal"]
Impute = Literal["neighbours", "mean"]
KinshipChoice = Literal["markers", "loco", "none"]
DateOrder = Literal["day-first", "month-first"]
Copies = Literal["average", "keep"]
Family = Literal["normal", "binary"]
NO_TRIAL = "none"
# The options that say what the data mean, and so apply to tables in memory too.
MEANINGS = ("groups", "numbers", "missing", "dates", "copies")
# The options that list names. A further answer or remedy adds to such a list.
NAME_LISTS = ("exclude", "include", "exclude_samples", "groups", "numbers", "missing", "where", "trial")
KINSHIP_CHOICES = get_args(KinshipChoice)
FROM_MARKERS = ("markers", "loco")

MAX_MAF = 0.5
MAX_FAVOUR = 1e6
SCALES = {
    "log": "log of {}",
    "rank-normal": "normal scores of {}",
    "normal-residuals": "normalised {}",
}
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
        include: Measurements in a table of genotypes that are to be predictors, and not other traits.
        covariates: Columns that are always in the model. None means all those of the covariate file, if any.
        interact: A covariate that the effects may depend on. It is added to the covariates.
        min_maf: Leave out markers whose minor allele is rarer than this.
        max_missing: Leave out predictors that lack more than this share of their values.
        region: A chromosome, "4", or part of one, "4:20-35.5", in the units of the map.
        favour: A region, written as for `region`, whose markers are likelier to matter than the others.
        favour_by: How many times their prior weight is raised.
        transform: What to do to each response. None leaves that to the choice of the model.
        family: The response's. None is binary for two labels, and else left to the choice of the model.
        case: The value of a binary response that marks the cases. None is the likelier to mean that.
        exclude_samples: The IDs of samples to leave out.
        average_repeats: Whether to average the rows that have the same ID.
        trial: Columns that say which trial or environment a row is from, to allow for in the averages.
            By default they are detected; "none" gives plain means.
        where: The rows to use, each as "column=value".
        groups: Columns whose numbers or dates are labels.
        numbers: Columns, or files, whose numbers are amounts as they stand: neither labels nor codes.
        missing: Codes for a missing value in single columns, each as "column=code".
        dates: The order of day and month, where the dates do not show it.
        copies: What to do with samples that have the same predictors.
        impute: How to fill missing genotypes. None is from neighbours in a cross of R/qtl or R/qtl2, and
            otherwise with the mean.
        kinship: "markers" to work out relatedness from them, or "loco" to search each chromosome with
            that from the others. None uses the kinship file, if there is one.
        n: For summary statistics, the number of samples. None takes it from their file.
        in_sample: Whether their LD is from the study's own samples, and so is exact.
        panel_size: How many other samples their LD is from. None counts those of a panel of genotypes.
        columns: Which columns of their file hold what, where that is not detected, each as "beta=EFFECT".
    """

    more_responses: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    include: tuple[str, ...] = ()
    covariates: tuple[str, ...] | None = None
    interact: str | None = None
    min_maf: float = 0.0
    max_missing: float = 1.0
    region: str | None = None
    favour: str | None = None
    favour_by: float = 10.0
    transform: Transform | None = None
    family: Family | None = None
    case: str | None = None
    exclude_samples: tuple[str, ...] = ()
    average_repeats: bool = False
    trial: tuple[str, ...] = ()
    where: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()
    numbers: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()
    dates: DateOrder | None = None
    copies: Copies | None = None
    impute: Impute | None = None
    kinship: KinshipChoice | None = None
    n: int | None = None
    in_sample: bool = False
    panel_size: int | None = None
    columns: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        choices = {
            "transform": Transform,
            "family": Family,
            "kinship": KinshipChoice,
            "impute": Impute,
            "dates": DateOrder,
            "copies": Copies,
        }
        for setting, kind in choices.items():
            if getattr(self, setting) is not None:
                check_choice(getattr(self, setting), setting, get_args(kind))
        checked = {
            **{setting: _names(getattr(self, setting)) for setting in ("more_responses", *NAME_LISTS)},
            "average_repeats": bool(self.average_repeats or self.trial),
            "covariates": None if self.covariates is None else _names(self.covariates),
            "interact": None if self.interact is None else str(self.interact) or None,
            "min_maf": _share(self.min_maf, "min_maf", "The least minor allele frequency", MAX_MAF),
            "max_missing": _share(self.max_missing, "max_missing", "The largest share of missing values", 1),
            "region": None if self.region is None else str(self.region).strip() or None,
            "favour": None if self.favour is None else str(self.favour).strip() or None,
            "case": None if self.case is None else str(self.case).strip() or None,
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
        for setting in ("missing", "where"):
            values_by_column(getattr(self, setting), setting)
        for setting in ("region", "favour"):
            if getattr(self, setting) is not None:
                parse_region(getattr(self, setting), setting)

    def amended(self, **changes: Any) -> "Options":
        """Return the options with these changes. Names are added to the lists that they are for."""
        for name in changes.keys() & set(NAME_LISTS):
            changes[name] = (*getattr(self, name), *changes[name])
        return replace(self, **changes)

    def scale_of(self, response: str) -> str:
        """Say what a response's values, and so its effects, are of: "weight", or "log of weight"."""
        return SCALES.get(self.transform or "", "{}").format(response)

    def joined_by(self, responses: Iterable[str]) -> "Options":
        """Return the options with these as the further responses."""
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


def values_by_column(entries: Iterable[str], setting: str) -> dict[str, list[str]]:
    """Sort entries such as "age=999" by their column."""
    found: dict[str, list[str]] = {}
    for entry in entries:
        column, _, value = (part.strip() for part in entry.rpartition("="))
        if not column or not value:
            example = "age=999" if setting == "missing" else "trait=yield"
            raise InputError(f"Give a column and its value, as in {example}; not {entry!r}.", setting)
        found.setdefault(column, []).append(value)
    return found


def _names(names: Iterable[str] | None) -> tuple[str, ...]:
    """A mapping, such as {"age": [998, 999]}, gives an entry for each of its values."""
    if isinstance(names, Mapping):
        return tuple(f"{column}={value}" for column, values in names.items() for value in _names(values))
    if names is None:
        return ()
    return (str(names),) if isinstance(names, str | Real) else tuple(dict.fromkeys(map(str, names)))


def _people(value: object, setting: str) -> int | None:
    """An effective number need not be whole."""
    return None if value is None else round(number_above(value, setting, MIN_SAMPLES, _MOST_PEOPLE))


def _share(value: object, setting: str, label: str, high: float) -> float:
    if isinstance(value, Real) and 0 <= float(value) <= high:
        return float(value)
    raise InputError(f"{label} must be from 0 to {high:g}, not {value}.", setting)
