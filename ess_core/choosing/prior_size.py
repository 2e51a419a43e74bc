"""Widen the default prior on the model size, where the data hold far more effects than it allows for."""

from dataclasses import replace

from ess_core.choosing.pilot import Pilot
from ess_core.choosing.relatives import leads_beyond_background
from ess_core.data.chosen import Choice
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
    found = len({lead for fit in pilot.fits for lead in fit.leads}.union(pilot.curved))
    if found >= too_many:
        found = len(leads_beyond_background(pilot).union(pilot.curved))
    if found < too_many or found > (pilot.settings.max_size or found):
        return pilot
    wider = prior_around(found, dataset.p)
    reason = f"about {found} effects are clear, where the default prior expects {size_prior.mean:.3g}"
    choice = Choice(KIND, "a wider prior on the number of effects", reason, "", wider.changes)
    return replace(pilot.choosing(choice), prior=replace(prior, **wider.changes))
