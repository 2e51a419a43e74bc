"""Allow for families and populations, where the response follows them."""

import numpy as np
import pandas as pd

from ess_core.choosing.binary import background_ratio, with_components
from ess_core.choosing.forward import bar
from ess_core.choosing.pilot import Pilot
from ess_core.choosing.rough_fit import RoughFit
from ess_core.data.chosen import Choice
from ess_core.data.dataset import Dataset, Predictors
from ess_core.data.kinship.matrix import MAX_SAMPLES, kinship_from_markers
from ess_core.data.kinship.relatedness import Glimpse, glimpse, has_markers, principal_components
from ess_core.posterior.checks.relatedness import KIND, REMEDY, BackgroundTest, background_test
from ess_core.support.errors import InputError
from ess_core.support.wording import shorten

# Twice the log likelihood ratio of the best h to none. Chance alone passes it once in 400.
LEAST_RATIO = 8.0
# Cases say less than measurements do: a background too weak for that can make a signal, and one false lead
# can hide it. So they are tested with no lead, at 5%. Within one region, that would take an effect for it.
LEAST_BINARY_RATIO = 2.7
_FEWEST_CHROMOSOMES = 3
COMPONENTS = 10


def allow_for_relatives(pilot: Pilot) -> Pilot:
    """Use kinship from the markers, or their principal components where the samples are too many for it."""
    dataset = pilot.dataset
    if dataset.kinship is not None or dataset.options.kinship is not None:
        return pilot
    markers = _markers_across_genome(dataset)
    if markers is None or (seen := glimpse(markers)) is None or not seen.has_families:
        return pilot
    chromosomes = 0 if dataset.marker_map is None else dataset.marker_map["chromosome"].nunique()
    is_wary = dataset.classes is not None and (
        chromosomes >= _FEWEST_CHROMOSOMES or dataset.genome is not None
    )
    fits = [fit.on(()) for fit in pilot.fits] if is_wary else pilot.fits
    tested = [(found, fit) for fit in fits if (found := _background(fit, seen))]
    found, fit = max(tested, key=lambda pair: pair[0].ratio, default=(BackgroundTest(0, 0), pilot.fits[0]))
    if found.ratio < (LEAST_BINARY_RATIO if is_wary else LEAST_RATIO):
        return pilot
    reason = f"relatives have similar values of {shorten(fit.regression.dataset.response_name)}"
    if dataset.n <= MAX_SAMPLES:
        kinship = markers.once("kinship", lambda: kinship_from_markers(markers))
        if dataset.classes is not None:
            # To a line, effects that add up in log odds leave a pattern, which it can take for a background.
            is_borne_out = is_wary or background_ratio(dataset, kinship, fit.leads) >= LEAST_BINARY_RATIO
            return with_components(pilot, kinship, reason) if is_borne_out else pilot
        return pilot.choosing(
            Choice(KIND, "kinship from the markers", reason, "", REMEDY.changes), kinship=kinship
        )
    scores = markers.once("components", lambda: principal_components(markers, COMPONENTS))
    names = [f"marker PC{number}" for number in range(1, scores.shape[1] + 1)]
    covariates = pd.concat(
        [dataset.covariates, pd.DataFrame(scores, dataset.covariates.index, names)], axis=1
    )
    action = f"{len(names)} principal components of the markers as covariates"
    reason += f", and kinship is limited to {MAX_SAMPLES:,} samples"
    return pilot.choosing(Choice(KIND, action, reason), covariates=covariates)


def leads_beyond_background(pilot: Pilot) -> set[int]:
    """Find the leads again under any kinship, since without it many only tell families apart."""
    return {lead for left in pilot.leftovers for lead in left.leads}


def _markers_across_genome(dataset: Dataset) -> Predictors | None:
    """Return None if there are none. Kinship from one locus would only absorb that locus's effect."""
    if dataset.genome is not None:
        try:
            return dataset.genome()
        except InputError:  # They do not fit in memory.
            return None
    return dataset.predictors if has_markers(dataset) and dataset.options.region is None else None


def _background(fit: RoughFit, seen: Glimpse) -> BackgroundTest | None:
    leads = np.array(fit.leads, np.int64)[np.argsort(-fit.shares, kind="stable")]
    prices = np.full(len(leads), bar(fit.regression, len(leads)) / 2)
    return background_test(fit.regression.dataset, leads, prices, seen)
