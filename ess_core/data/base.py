"""What all data say of themselves, whether they hold the samples or only sums over them."""

import copy
import threading
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple, Self, TypeVar, cast

import numpy as np
import pandas as pd

from ess_core.data.account import Account
from ess_core.data.chosen import Choice, ChosenModel, Rescaling
from ess_core.data.files import InputFile
from ess_core.data.map_units import MapUnits
from ess_core.data.marker_map import units_of
from ess_core.data.offer import Offer
from ess_core.data.options import SCALES, Options, Provenance
from ess_core.support.arrays import Floats
from ess_core.support.wording import count, listed, shorten

_Made = TypeVar("_Made")


class Level(NamedTuple):
    """What an indicator column stands for. Of two levels only one has a column, and it names the `other`."""

    factor: str
    label: str
    other: str = ""


def terms_of(names: Iterable[str], levels: Mapping[str, Level]) -> list[str]:
    """Name the variable that each column comes from: its factor, or else itself."""
    return [levels[name].factor if name in levels else name for name in names]


class Classes(NamedTuple):
    """What the user's file calls the two values of a binary response."""

    control: str
    case: str


class Columns:
    """The columns that a model may hold, without their values.

    Attributes:
        length: The root of each column's sum of squares about its mean, in the user's units.
        levels: By name, for the columns that are indicators of a factor.
    """

    names: pd.Index
    length: Floats
    levels: Mapping[str, Level]

    @cached_property
    def terms(self) -> pd.Index:
        """The variable that each column comes from: its factor, or else itself."""
        return pd.Index(terms_of(self.names, self.levels), dtype=object) if self.levels else self.names

    def once(self, key: str, make: Callable[[], _Made]) -> _Made:
        """Make something from these predictors, or return it if it was made before, as for another trait."""
        with self._made.setdefault(f"lock of {key}", threading.Lock()):
            if key not in self._made:
                self._made[key] = make()
        made: _Made = self._made[key]
        return made

    def latest(self, key: str, given: Floats, make: Callable[[], _Made]) -> _Made:
        """Do as `once` does, for something that also depends on an array. Only the last one made is kept."""
        with self._made.setdefault(f"lock of {key}", threading.Lock()):
            before, made = self._made.get(key, (None, None))
            if before is not given and not np.array_equal(before, given):
                _, made = self._made[key] = given, make()
        return cast(_Made, made)

    def __getstate__(self) -> dict[str, Any]:
        """Leave out what was made, which a worker makes again if it needs it."""
        return {name: value for name, value in vars(self).items() if name != "_made"}

    @cached_property
    def _made(self) -> dict[str, Any]:
        return {}


class Data:
    """The names, places and sizes of a study's variables.

    Attributes:
        marker_map: A row per predictor: chromosome (ordered categories) and position.
        truth: The predictors with a real effect, in simulated data.
        notes: What cleaning did, in sentences.
        provenance: How to read the data again. None unless they came from files.
        weights: Each predictor's prior weight, above zero. None if all are equal.
        classes: Those of a response that has the logistic model.
        offer: The columns that the predictors offer, if they are terms. None if each is just one column.
        chosen: How they differ from the data that the user gave. None if they do not.
    """

    predictors: Columns
    response_name: str
    marker_map: pd.DataFrame | None
    truth: tuple[str, ...]
    notes: tuple[str, ...]
    account: Account
    provenance: Provenance | None
    weights: Floats | None
    classes: Classes | None = None
    offer: Offer[Any] | None = None
    chosen: "ChosenModel[Any] | None" = None

    def __repr__(self) -> str:
        return f"<{self.title}: {count(self.n, 'sample')} and {count(self.p, 'predictor')}>"

    @property
    def n(self) -> int:
        """The number of samples."""
        raise NotImplementedError

    @property
    def response_lengths(self) -> Floats:
        """The root of each response's sum of squares about its mean."""
        raise NotImplementedError

    @property
    def response_names(self) -> tuple[str, ...]:
        return (self.response_name,)

    @property
    def covariate_names(self) -> tuple[str, ...]:
        return ()

    @property
    def covariate_terms(self) -> tuple[str, ...]:
        """The variables that the covariates come from, so that a factor is named once."""
        return ()

    @property
    def p(self) -> int:
        return len(self.predictors.names)

    @property
    def q(self) -> int:
        """The number of responses."""
        return len(self.response_names)

    @cached_property
    def map_units(self) -> MapUnits:
        """The unit of the map's positions. Without a map, the predictors have only their order."""
        if self.marker_map is None:
            return MapUnits("order", "order", is_guess=False)
        return units_of(self.marker_map)

    @property
    def title(self) -> str:
        """What a run on these data is of: the names of its responses."""
        return ", ".join(self.response_names)

    @property
    def subject(self) -> str:
        """The responses as a sentence names them, and never at great length."""
        return listed(list(self.response_names), most=4)

    @property
    def files(self) -> tuple[InputFile, ...]:
        """The files that give these data again. An example has none, and nor have data from memory."""
        return () if self.provenance is None else self.provenance.files

    @property
    def options(self) -> Options:
        """The options that these data were cleaned with."""
        return Options() if self.provenance is None else self.provenance.options

    @property
    def scale(self) -> str:
        """What the effects are on: "weight", "log of weight", or "log odds of type = Yes"."""
        return self.scale_of(self.subject)

    @property
    def has_odds_ratios(self) -> bool:
        """Whether the effects are log odds."""
        return self.classes is not None

    @property
    def step(self) -> str:
        """What an effect is per: a "unit" of its predictor, or an "SD"."""
        return "unit"

    def scale_of(self, name: str) -> str:
        """Return `scale` for one response, whose name may have been shortened to fit a label."""
        if self.classes is not None:
            return f"log odds of {name} = {shorten(self.classes.case, 20)}"
        rescalings = self.rescalings
        scales = {rescalings[each].scale if each in rescalings else None for each in self.response_names}
        if scales == {None}:
            return self.options.scale_of(name)
        return SCALES[str(scales.pop())].format(name) if len(scales) == 1 else f"{name} on its chosen scale"

    def values_of(self, name: str) -> str:
        """Say what the numbers of one response are. It is their scale, unless they mark cases."""
        if self.classes is None:
            return self.scale_of(name)
        return name if self.classes == ("0", "1") else f"{name} (1 is {shorten(self.classes.case, 20)})"

    @property
    def choices(self) -> tuple[Choice, ...]:
        """What was chosen for the user, in the order that it was done."""
        return () if self.chosen is None else self.chosen.choices

    @property
    def rescalings(self) -> Mapping[str, Rescaling]:
        """The scales that were chosen for the user, by response."""
        return {} if self.chosen is None else self.chosen.rescalings

    @property
    def as_given(self) -> Self:
        """The data before any choice was made for the user."""
        given: Self = self if self.chosen is None else self.chosen.given
        return given

    def given_as(self, equal: "Data") -> "Data":
        """Return the same data, with an equal copy of those that the user gave in place of their own."""
        if self.chosen is None:
            return equal
        relinked = copy.copy(self)
        vars(relinked)["chosen"] = replace(self.chosen, given=equal)
        return relinked

    @property
    def kinship_source(self) -> str:
        """Where the samples' kinship is from: "markers", "loco", "given" or "none"."""
        return "none"

    def alone(self, index: int) -> Self:
        """Return the same data with just one of the responses."""
        return self
