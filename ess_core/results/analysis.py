"""All that a user chose for one run, as one immutable value."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, NamedTuple

from ess_core.data.files import InputFile
from ess_core.data.options import Options
from ess_core.model.priors.prior import Prior
from ess_core.sampling.settings import Settings

if TYPE_CHECKING:  # The command line reads this module, and should not wait for pandas.
    from ess_core.data.base import Data

_PARTS = ("options", "prior", "settings")


class Difference(NamedTuple):
    """One choice in which two analyses differ, with the value that it has in each."""

    field: str
    before: Any
    after: Any


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """What to analyse, and how. Every description of a run is made from one of these, or from two.

    A *choice* is a field of this class or of its options, prior or settings, and is known by that field's
    name alone. So a new field in any of the four is edited, compared and shown with no further code.

    Attributes:
        files: The data files. An example, or data from memory, has none.
        responses: Every response, so `options.more_responses` is always empty here.
        genes: The annotation that the result is looked at with. It does not change the result.
        outcomes: What choices came to once the data were known, such as the size that `size_mean=None`
            stood for. It is empty until the analysis has met its data.
    """

    files: tuple[InputFile, ...] = ()
    responses: tuple[str, ...] = ()
    options: Options = field(default_factory=Options)
    prior: Prior = field(default_factory=Prior)
    settings: Settings = field(default_factory=Settings)
    genes: InputFile | None = None
    outcomes: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)

    def __post_init__(self) -> None:
        responses = tuple(dict.fromkeys([*self.responses, *self.options.more_responses]))
        object.__setattr__(self, "responses", responses)
        object.__setattr__(self, "options", self.options.joined_by(()))

    @classmethod
    def of(cls, dataset: Data, prior: Prior, settings: Settings) -> Analysis:
        """Return the analysis that a run of these data with this prior and these settings is."""
        from ess_core.sampling.problem import scheme_of

        size, tau = prior.size_prior(dataset.p), prior.tau_prior(dataset.n)
        outcomes = {
            "covariates": dataset.covariate_names,
            "kinship": dataset.kinship_source,
            "impute": "neighbours" if dataset.account.filled_from_neighbours else "mean",
            "dominance": bool(settings.dominance),
            "tau": tau.value if tau.is_fixed else prior.tau,
            "size_mean": size.mean,
            "size_variance": size.variance,
            "transform": dataset.options.transform or "none",
            "family": "normal" if dataset.classes is None else "binary",
            "case": dataset.classes and dataset.classes.case,
        }
        if dataset.classes is not None:
            outcomes["moves"] = scheme_of(dataset, settings).moves
        outcomes |= {name: value for choice in dataset.choices for name, value in choice.changes.items()}
        return cls(
            files=dataset.files,
            responses=dataset.response_names,
            options=dataset.options,
            prior=prior.before(dataset.choices),
            settings=settings,
            outcomes=outcomes,
        )

    @property
    def data_options(self) -> Options:
        """The options as `Study.dataset` takes them beside the first response: with the other responses."""
        return self.options.joined_by(self.responses[1:])

    @property
    def choices(self) -> dict[str, Any]:
        """Every choice by its name, as it was stated. None stands for "choose for me"."""
        return {name: getattr(getattr(self, part) if part else self, name) for name, part in _HOMES.items()}

    def edited(self, **changes: Any) -> Analysis:
        """Return a copy with new values for these choices. A bad value is an InputError."""
        by_part: dict[str, dict[str, Any]] = {}
        for name, value in changes.items():
            by_part.setdefault(_HOMES[name], {})[name] = value
        own = by_part.pop("", {})
        parts = {part: replace(getattr(self, part), **values) for part, values in by_part.items()}
        return replace(self, **own, **parts, outcomes={})

    def amended(self, **changes: Any) -> Analysis:
        """Return a copy with a remedy's changes, whose names to leave out join those that already are."""
        if "response" in changes:
            changes["responses"] = changes.pop("response")
        options = self.options.amended(**{k: v for k, v in changes.items() if is_in("options", k)})
        return self.edited(**{name: getattr(options, name, value) for name, value in changes.items()})

    def of_data_of(self, other: Analysis) -> Analysis:
        """Return a copy with the files, the responses and the options of `other`."""
        return replace(self, files=other.files, responses=other.responses, options=other.options, outcomes={})

    def has_data_of(self, other: Analysis) -> bool:
        """Say whether both analyses ask for the same dataset."""
        return self == self.of_data_of(other)

    def differences(self, other: Analysis) -> list[Difference]:
        """List the choices in which `other` departs from this analysis, by the values that they came to.

        So a choice left to the program does not differ from the value that the program gives it. Files are
        compared by name under such fields as "map_file", and only if both analyses have some.
        """
        stated, other_stated = self.choices, other.choices
        before, after = self.resolved(), other.resolved()
        found = {}
        for name in before | after:
            values = before.get(name), after.get(name)
            # A default of the prior or the sampler moves only with something else, which is listed itself.
            is_kept = name in stated and stated[name] == other_stated[name]
            if is_kept and (stated[name] is not None or is_in("prior", name) or is_in("settings", name)):
                continue
            if name not in stated and not (self.files and other.files):
                continue
            if _unordered(values[0]) != _unordered(values[1]):
                found[name] = Difference(name, *values)
        # Where the kinship or the covariates differ, that says more than the name of their file.
        return [each for name, each in found.items() if name in stated or name[: -len("_file")] not in found]

    def departures(self) -> dict[str, Any]:
        """Return the choices that are not at their default, but for the files, responses and genes."""
        return {
            name: value
            for name, value in self.choices.items()
            if value != DEFAULTS[name] and name not in ("files", "responses", "genes")
        }

    def resolved(self) -> dict[str, Any]:
        """Return each choice as what it came to, as far as that is known, and the files' names by role."""
        values, scheme = self.choices, self.settings.scheme
        roles = dict.fromkeys(file.role for file in values.pop("files") if file.role not in (None, "ignored"))
        values |= {name: value for name, value in vars(scheme).items() if name in values}
        values |= {
            "genes": self.genes and self.genes.label,
            "kinship": self.options.kinship or ("given" if "kinship" in roles else "none"),
            "covariates": self.options.covariates if "covariates" in roles else self.options.covariates or (),
        }
        names = {f"{role}_file": tuple(f.label for f in self.files if f.role == role) for role in roles}
        return values | names | dict(self.outcomes)


def is_in(part: str, name: str) -> bool:
    """Say whether a choice belongs to the "options", the "prior" or the "settings"."""
    return _HOMES.get(name) == part


def is_about_data(name: str) -> bool:
    """Say whether a choice, or a field such as "map_file", shapes the dataset rather than the run on it."""
    return name in ("files", "responses") or _HOMES.get(name, "options") == "options"


def _unordered(value: Any) -> Any:
    return frozenset(value) if isinstance(value, tuple) else value


def _homes() -> dict[str, str]:
    """Map the name of each choice to the part that holds it, or to "" for a field of Analysis itself."""
    blank, homes = Analysis(), dict[str, str]()
    for own in fields(blank):
        if own.name in _PARTS:
            homes |= {each.name: own.name for each in fields(getattr(blank, own.name))}
        elif own.compare:
            homes[own.name] = ""
    del homes["more_responses"]
    return homes


_HOMES = _homes()
DEFAULTS = Analysis().choices
