"""Choose the model that the checks call for.

To add a remedy, write a function from a Pilot to a Pilot, and list it in REMEDIES. It must do nothing where
the user has set what it would change, and must draw no random number but from a fixed seed.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from ess_core.choosing import binary, curves, dominance, filled_calls, pairs, prior_size, relatives, sex, ties
from ess_core.choosing.pilot import Pilot
from ess_core.data.base import Data
from ess_core.data.dataset import Dataset
from ess_core.data.terms.making import with_terms
from ess_core.model.priors.prior import Prior
from ess_core.sampling.problem import Problem
from ess_core.sampling.settings import Settings
from ess_core.support.errors import InputError
from ess_core.support.machine import one_blas_thread

# Each judges the model as those before it have left it.
REMEDIES: tuple[Callable[[Pilot], Pilot], ...] = (
    binary.make_binary,
    sex.add_covariates,
    binary.use_given_kinship,
    filled_calls.fill_from_neighbours,
    filled_calls.handicap_filled_markers,
    curves.rescale_with_curves,
    ties.handicap_rare_predictors,
    relatives.allow_for_relatives,
    prior_size.widen,
    dominance.allow_for_dominance,
    pairs.add_pairs,
)
ALWAYS = (binary.use_given_kinship,)  # These carry out what the user has asked for.


class Model(NamedTuple):
    """The data and the prior that are searched. `data.chosen` says how they differ from those given."""

    data: Data
    prior: Prior


def choose_model(data: Data, prior: Prior, settings: Settings) -> Model:
    """Run the pilot, if `settings.model` asks for it, and make the terms.

    Data that have been through this are left as they are.
    """
    if not isinstance(data, Dataset) or data.chosen is not None or data.offer is not None:
        return Model(data, prior)
    pilot = Pilot(data, prior, settings)
    with one_blas_thread():  # so that the choice does not depend on the number of cores
        for remedy in REMEDIES if settings.model == "auto" else ALWAYS:
            pilot = remedy(pilot)
    terms = with_terms(pilot.dataset, bool(pilot.settings.dominance), pilot.pairs, bool(pilot.curved))
    return Model(terms, pilot.prior)


def rough_problem(data: Data, prior: Prior, settings: Settings) -> Problem:
    """Check the settings against the data at once, and size the run, before its model is chosen."""
    if settings.dominance and not isinstance(data, Dataset):
        raise InputError(
            "Summary statistics are of additive effects, so dominance cannot be set.", "dominance"
        )
    data = binary.as_it_will_be(data, settings)
    if isinstance(data, Dataset) and data.classes is not None:
        data = replace(data, kinship=None)  # It is yet to become components.
    return Problem.of(data, prior, settings)


def given_model(data: Data, prior: Prior) -> Model:
    """Undo `choose_model`: return the data and the prior as the user gave them."""
    return Model(data.as_given, prior.before(data.choices))
