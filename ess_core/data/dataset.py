"""The responses with their predictors, cleaned and ready to sample."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ess_core.data.account import Account
from ess_core.data.files import InputFile
from ess_core.data.map_units import MapUnits
from ess_core.data.marker_map import units_of
from ess_core.data.options import Options, Provenance
from ess_core.support.arrays import Floats, Floats32
from ess_core.support.wording import count, listed

_SCALES = {"log": "log of {}", "rank-normal": "normal scores of {}"}


@dataclass(frozen=True, eq=False)
class Predictors:
    """The only copy of X, a row per predictor: `mean + length * unit` is the user's value."""

    names: pd.Index
    unit: Floats32  # p × n, C order, as `unit_rows` makes them
    mean: Floats
    length: Floats

    def values(self, indices: ArrayLike) -> Floats:
        """The chosen predictors in the user's units, a column each, to about seven digits."""
        chosen = np.asarray(indices, dtype=np.intp)
        return self.mean[chosen] + self.length[chosen] * self.unit[chosen].T


@dataclass(frozen=True, eq=False)
class Kinship:
    """How the samples are related. `ess_core.data.kinship` makes and checks it."""

    matrix: Floats  # n × n, centred on both sides, with a trace of n - 1
    markers: Predictors | None = None  # that it was made from; None for a matrix that was given


@dataclass(frozen=True, eq=False)
class Dataset:
    """No value is missing, and neither a response nor any predictor is constant."""

    predictors: Predictors
    response: Floats  # in the user's units, after any transform
    response_name: str
    sample_ids: pd.Index
    covariates: pd.DataFrame  # n rows of floats; no columns if there are none
    marker_map: pd.DataFrame | None = None  # a row per predictor: chromosome (ordered categories), position
    truth: tuple[str, ...] = ()  # the predictors with a real effect, in simulated data
    notes: tuple[str, ...] = field(default=())  # what cleaning did, in sentences
    account: Account = field(default_factory=Account)
    provenance: Provenance | None = None  # None unless the data came from files
    more_responses: dict[str, Floats] = field(default_factory=dict)  # of a joint run, after the first
    kinship: Kinship | None = None
    weights: Floats | None = None  # each predictor's prior weight, above zero; None if all are equal

    def __repr__(self) -> str:
        return f"<{self.title}: {count(self.n, 'sample')} and {count(self.p, 'predictor')}>"

    @property
    def n(self) -> int:
        return len(self.response)

    @property
    def p(self) -> int:
        return len(self.predictors.names)

    @cached_property
    def map_units(self) -> MapUnits:
        """Without a map, the predictors have only their order."""
        return (
            MapUnits("order", "order", is_guess=False)
            if self.marker_map is None
            else units_of(self.marker_map)
        )

    @property
    def q(self) -> int:
        """The number of responses."""
        return 1 + len(self.more_responses)

    @property
    def responses(self) -> dict[str, Floats]:
        """Every response by its name, the first one included."""
        return {self.response_name: self.response, **self.more_responses}

    @property
    def title(self) -> str:
        """What a run on these data is of: the names of its responses."""
        return ", ".join(self.responses)

    @property
    def subject(self) -> str:
        """The responses as a sentence names them, and never at great length."""
        return listed(list(self.responses), most=4)

    def alone(self, index: int) -> "Dataset":
        """The same samples and predictors with just one of the responses."""
        name, values = list(self.responses.items())[index]
        return replace(self, response=values, response_name=name, more_responses={}) if self.q > 1 else self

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
        """What the values of the response, and so the effects, are of: "weight", or "log of weight"."""
        return self.scale_of(self.subject)

    def scale_of(self, name: str) -> str:
        """Return `scale` for one response, whose name may have been shortened to fit a label."""
        return _SCALES.get(self.options.transform, "{}").format(name)
