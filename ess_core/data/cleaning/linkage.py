"""The chance of each genotype of a cross, given the calls at the other markers of its chromosome.

The genotypes along a chromosome are a Markov chain, with crossovers at random (Haldane's map function).
A call is the true genotype but for a rare error. A pass in each direction then gives the chances.
"""

import numpy as np

from ess_core.data.table import Cross
from ess_core.support.arrays import Floats

ERROR_RATE = 1e-4  # R/qtl's default
_LEAST_RECOMBINATION = 1e-14


def start_chances(cross: Cross) -> Floats:
    """Return the chances of the three genotypes of an F2, or of the two that any other cross has."""
    return np.array([0.25, 0.5, 0.25]) if cross == "f2" else np.array([0.5, 0.5])


def transitions(cross: Cross, centimorgans: Floats) -> Floats:
    """A matrix for each gap between markers, from the genotype at one to that at the next."""
    r = np.maximum(-np.expm1(-2 * np.diff(centimorgans) / 100) / 2, _LEAST_RECOMBINATION)
    # Inbreeding gives many chances to recombine (Haldane and Waddington 1931).
    if cross == "selfed lines":
        r = 2 * r / (1 + 2 * r)
    elif cross == "sib-mated lines":
        r = 4 * r / (1 + 6 * r)
    s = 1 - r
    if cross == "f2":
        rows = [[s * s, 2 * r * s, r * r], [r * s, s * s + r * r, r * s], [r * r, 2 * r * s, s * s]]
    else:
        rows = [[s, r], [r, s]]
    return np.moveaxis(np.array(rows), -1, 0)


def chances_from_neighbours(cross: Cross, centimorgans: Floats, likelihoods: Floats) -> Floats:
    """Return the chance for each marker, sample and genotype, without the marker's own call.

    `likelihoods` has the same shape, and holds the chance of each call under each genotype.
    """
    steps, chances = transitions(cross, centimorgans), np.empty_like(likelihoods)
    chances[0] = start_chances(cross)
    for marker, step in enumerate(steps):
        chances[marker + 1] = normalised(chances[marker] * likelihoods[marker]) @ step
    later = np.ones_like(likelihoods[0])
    for marker in reversed(range(len(steps))):
        later = normalised(later * likelihoods[marker + 1]) @ steps[marker].T
        chances[marker] *= later
    return normalised(chances)


def normalised(weights: Floats) -> Floats:
    return weights / weights.sum(axis=-1, keepdims=True)
