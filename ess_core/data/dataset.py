"""The responses with their predictors, cleaned and ready to sample."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ess_core.data.account import Account
from ess_core.data.base import Classes, Columns, Data, Level, terms_of
from ess_core.data.chosen import ChosenModel
from ess_core.data.offer import Offer
from ess_core.data.options import Provenance
from ess_core.data.scaling import unit_rows
from ess_core.data.sex import SexCovariates
from ess_core.support.arrays import Floats, Floats32, Ints


@dataclass(frozen=True, eq=False)
class Predictors(Columns):
    """The only copy of X, a row per predictor: `mean + length * unit` is the user's value."""

    names: pd.Index
    unit: Floats32  # p × n, C order, as `unit_rows` makes them
    mean: Floats
    length: Floats
    levels: Mapping[str, Level] = field(default_factory=dict)

    def values(self, indices: ArrayLike) -> Floats:
        """The chosen predictors in the user's units, a column each, to about seven digits."""
        chosen = np.asarray(indices, dtype=np.intp)
        return self.mean[chosen] + self.length[chosen] * self.unit[chosen].T


@dataclass(frozen=True, eq=False)
class Kinship:
    """How the samples are related. `data/kinship/` makes and checks it."""

    matrix: Floats  # n × n, centred on both sides, with a trace of n - 1
    markers: Predictors | None = None  # that it was made from; None for a matrix that was given
    chromosomes: pd.Categorical | None = None  # of those markers, if each is left out while it is searched


@dataclass(frozen=True, eq=False, repr=False)
class Dataset(Data):
    """Data that hold the samples. No value is missing, and no response or predictor is constant.

    With an `offer`, each row of `predictors` is a term, and the sampler searches the offer's columns.
    """

    predictors: Predictors
    response: Floats  # in the user's units, after any transform
    response_name: str
    sample_ids: pd.Index
    covariates: pd.DataFrame  # n rows of floats; no columns if there are none
    marker_map: pd.DataFrame | None = None
    truth: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    account: Account = field(default_factory=Account)
    provenance: Provenance | None = None
    more_responses: dict[str, Floats] = field(default_factory=dict)  # of a joint run, after the first
    kinship: Kinship | None = None
    weights: Floats | None = None
    sex_covariates: SexCovariates | None = None  # what markers on X call for, beyond `covariates`
    covariate_levels: Mapping[str, Level] = field(default_factory=dict)  # as `levels` is for predictors
    classes: Classes | None = None  # of a binary response, which is then 1 in the cases and 0 in the controls
    random_effects: tuple[str, ...] = ()  # covariates whose log odds ratios have a standard normal prior
    genome: Callable[[], Predictors] | None = None  # gives all the markers, where a region left only some
    interact: str | None = None  # the covariate that effects may depend on
    offer: Offer[Predictors] | None = None
    chosen: "ChosenModel[Dataset] | None" = None

    @property
    def n(self) -> int:
        return len(self.response)

    @property
    def responses(self) -> dict[str, Floats]:
        """Every response by its name, the first one included."""
        return {self.response_name: self.response, **self.more_responses}

    @property
    def response_names(self) -> tuple[str, ...]:
        return (self.response_name, *self.more_responses)

    @property
    def response_lengths(self) -> Floats:
        return unit_rows(np.array(list(self.responses.values())))[2]

    @property
    def covariate_names(self) -> tuple[str, ...]:
        return tuple(self.covariates.columns)

    def with_responses(self, values: Mapping[str, Floats]) -> Self:
        """Return the same data with new values for the responses of these names."""
        (_, first), *others = (self.responses | dict(values)).items()
        return replace(self, response=first, more_responses=dict(others))

    def in_own_units(self) -> Self:
        """Return the same data with each rescaled response back in the user's units."""
        if self.chosen is None:
            return self
        own = {name: each.own_values for name, each in self.rescalings.items()}
        return replace(self.with_responses(own), chosen=replace(self.chosen, rescalings={}))

    def with_predictors(self, predictors: Predictors, rows: Ints) -> Self:
        """Return the data with other predictors, each with the place, gaps and alleles of one of `rows`."""
        places = self.marker_map
        return replace(
            self,
            predictors=predictors,
            marker_map=None if places is None else places.iloc[rows].set_axis(predictors.names),
            account=self.account.of_rows(rows),
            weights=None if self.weights is None else self.weights[rows],
            offer=None,
        )

    @property
    def covariate_terms(self) -> tuple[str, ...]:
        fixed = [name for name in self.covariate_names if name not in self.random_effects]
        of_sex = {} if (offered := self.as_given.sex_covariates) is None else offered.variables
        return tuple(dict.fromkeys(of_sex.get(each, each) for each in terms_of(fixed, self.covariate_levels)))

    def alone(self, index: int) -> Self:
        name, values = list(self.responses.items())[index]
        return replace(self, response=values, response_name=name, more_responses={}) if self.q > 1 else self

    @property
    def kinship_source(self) -> str:
        if self.kinship is None:
            return "none"
        if self.kinship.markers is None:
            return "given"
        return "markers" if self.kinship.chromosomes is None else "loco"
