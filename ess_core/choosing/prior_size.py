"""Widen the default prior on the model size, where the data hold far more effects than it allows for."""

from dataclasses import replace

from ess_core.choosing.forward import forward
from ess_core.choosing.pilot import Pilot
from ess_core.data.chosen import Choice
from ess_core.model.products.kinship import KinshipRegression
from ess_core.model.spectrum import most_likely_share
from ess_core.model.target import Target
from ess_core.posterior.checks.model_size import KIND, prior_around

# The prior's chance of so many effects. It is above the check's, since the pilot finds only the clear ones.
LEVEL = 0.025


def widen(pilot: Pilot) -> Pilot:
    """Centre the prior on the number of clear effects, with a wide spread."""
    dataset, prior = pilot.dataset, pilot.prior
    if prior.size_mean is not None or prior.size_variance is not None:
        return pilot
    size_prior = prior.size_prior(dataset.p)
    too_many = size_prior.quantile(1 - LEVEL) + 1
    found = len({lead for fit in pilot.fits for lead in fit.leads})
    if found >= too_many and dataset.kinship is not None:
        found = _found_with_kinship(pilot)
    if found < too_many or found > (pilot.settings.max_size or found):
        return pilot
    wider = prior_around(found, dataset.p)
    reason = f"about {found} effects are clear, where the default prior expects {size_prior.mean:.3g}"
    choice = Choice(KIND, "a wider prior on the number of effects", reason, "", wider.changes)
    return replace(pilot.choosing(choice), prior=replace(prior, **wider.changes))


def _found_with_kinship(pilot: Pilot) -> int:
    """Count again, since without kinship many leads only tell families apart."""
    related, leads = KinshipRegression.of(pilot.dataset), set()
    for index in range(pilot.dataset.q):
        alone = related.alone(index)
        whitened = alone.at(most_likely_share(Target.on(alone)))
        leads.update(forward(whitened, whitened.y))
    return len(leads)
