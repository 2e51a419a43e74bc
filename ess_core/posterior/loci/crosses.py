"""The evidence for an effect at positions between the markers of a cross.

Along a chromosome of a two-parent cross, the genotypes are a Markov chain. So the expected genotype at any
position is a weighted sum of the two markers beside it (Whittaker, Thompson and Visscher 1996), and its
products follow from theirs. The weights come from the correlation of those two markers, which makes them
right for any design, phase and unit of the map.
"""

from typing import NamedTuple

import numpy as np

from ess_core.data.marker_map import UNPLACED
from ess_core.model.likelihoods.logistic import LogisticLikelihood
from ess_core.model.products.base import DEPENDENT, ModelProducts
from ess_core.model.target import Target
from ess_core.posterior.binary.distinct_draws import logistic_of
from ess_core.posterior.loci.chromosome import Chromosome
from ess_core.support.arrays import Floats, Ints, chunks

_TRIPLES_TRIED = 200
_LEAST_LINKAGE = 0.3  # the median |r| of neighbours; that of a backcross with markers 60 cM apart
# Correlations may depart from those of a Markov chain by this many standard errors, or else by this much,
# which allows for interference and mistyping. Real crosses reach 0.9 errors, and other populations pass 3.
_MOST_ERRORS, _MOST_DEPARTURE = 1.5, 0.06
_POSITIONS, _MOST_STEPS = 1_000, 50  # in all, and between two markers


def is_cross(target: Target) -> bool:
    """Whether the markers behave as those of a cross: linked, and each screening off its two neighbours."""
    data = target.data
    if data.marker_map is None:
        return False
    chromosomes = data.marker_map["chromosome"].array
    placed, codes = np.flatnonzero(chromosomes != UNPLACED), chromosomes.codes
    order = placed[np.lexsort((data.marker_map["position"].to_numpy()[placed], codes[placed]))]
    starts = np.flatnonzero(codes[order[:-2]] == codes[order[2:]])
    if not len(starts):
        return False
    starts = starts[:: max(1, len(starts) // _TRIPLES_TRIED)]
    triples = _correlations_within(target, order[starts[:, None] + np.arange(3)])
    ab, bc, ac = triples[:, 0, 1], triples[:, 1, 2], triples[:, 0, 2]
    departure, allowed = np.sqrt(np.mean(np.square(ac - ab * bc))), _MOST_ERRORS / np.sqrt(data.n)
    return bool(np.median(np.abs(ab)) >= _LEAST_LINKAGE and departure <= max(allowed, _MOST_DEPARTURE))


class Profile(NamedTuple):
    """The log likelihood of one effect at each of many positions, against none there."""

    positions: Floats  # in rising order
    widths: Floats  # of the stretch that each stands for
    log_likelihood: Floats


def profile(target: Target, chromosome: Chromosome, rows: slice, given: Ints) -> Profile:
    """Try one effect at positions from the first of these markers to the last, beside the `given` ones."""
    markers, places = chromosome.predictors[rows], chromosome.positions[rows]
    if len(markers) == 1:
        markers, places = markers.repeat(2), places.repeat(2)
    pairs = np.column_stack([markers[:-1], markers[1:]])
    shares = np.linspace(0, 1, 1 + int(np.clip(_POSITIONS // len(pairs), 2, _MOST_STEPS)))
    gains = _logistic_gains if isinstance(target.likelihood, LogisticLikelihood) else _normal_gains
    gaps = np.diff(places)[:, None]
    trapezoid = np.where((shares == 0) | (shares == 1), 0.5, 1.0) / (len(shares) - 1)
    return Profile(
        (places[:-1, None] + gaps * shares).ravel(),
        (gaps * trapezoid).ravel(),
        gains(target, pairs, _flanking_weights(target, pairs, shares), given).ravel(),
    )


def log_likelihood_of_pair(target: Target, pair: Ints, given: Ints) -> float:
    """The log likelihood of effects at two markers, on the scale of a `Profile`."""
    if isinstance(likelihood := target.likelihood, LogisticLikelihood):
        both, neither = (
            likelihood.models(each, "g").most_likely() for each in (np.append(given, pair), given)
        )
        return float(both.height - neither.height)
    left = _products_given(target, pair[None, :], given)
    xy = left.xy[0]
    residual = left.yy[0] - xy.T @ np.linalg.pinv(left.xx[0], DEPENDENT, hermitian=True) @ xy
    return float(_gain(target, 1 - np.linalg.det(residual) / np.linalg.det(left.yy[0])))


def _normal_gains(target: Target, pairs: Ints, weights: Floats, given: Ints) -> Floats:
    """The rise in log likelihood from each weighted sum of each pair of markers."""
    left = _products_given(target, pairs, given)
    lengths = np.einsum("gsi,gij,gsj->gs", weights, left.xx, weights)
    along = weights @ left.xy
    explained = np.vecdot(along @ np.linalg.pinv(left.yy, hermitian=True), along)
    return _gain(target, explained / np.where(lengths > DEPENDENT * target.data.n, lengths, np.inf))


def _logistic_gains(target: Target, pairs: Ints, weights: Floats, given: Ints) -> Floats:
    likelihood, gains = logistic_of(target), np.empty(weights.shape[:2])
    unit = likelihood.samples.dataset.predictors.unit
    held = unit[given].astype(np.float64)
    for part in chunks(len(pairs), weights.shape[1] * (len(given) + len(likelihood.fixed)) * target.data.n):
        tried = (weights[part] @ unit[pairs[part]])[:, :, None, :]
        beside = np.broadcast_to(held, (*tried.shape[:2], *held.shape))
        gains[part] = likelihood.best_heights(np.concatenate([beside, tried], axis=2))
    return gains - likelihood.best_heights(held)


def _gain(target: Target, explained: Floats) -> Floats:
    """The rise in log likelihood from explaining this share of what is left of the responses."""
    return -target.normal.dof / 2 * np.log(np.maximum(1 - explained, DEPENDENT))


def _correlations_within(target: Target, groups: Ints) -> Floats:
    """A matrix for each row of markers, without regard to kinship."""
    parts = chunks(len(groups), groups.shape[1] * target.products.product_length)
    xx = np.concatenate([target.products.of_models(groups[part], 0.0).xx for part in parts])
    lengths = np.sqrt(np.maximum(np.linalg.diagonal(xx), DEPENDENT))
    return xx / lengths[:, :, None] / lengths[:, None, :]


def _flanking_weights(target: Target, pairs: Ints, shares: Floats) -> Floats:
    """The weights of two standardised markers in the expected genotype at shares of the way between them.

    They run gap × share × marker.
    """
    correlation = _correlations_within(target, pairs)[:, 0, 1:]
    whole = np.clip(np.abs(correlation), 1e-3, 1 - 1e-6)
    first, second = whole**shares, whole ** (1 - shares)
    weights = np.stack([first * (1 - second**2), np.copysign(second * (1 - first**2), correlation)], axis=-1)
    lengths = target.data.predictors.length[pairs]
    return weights / (1 - whole**2)[..., None] * (lengths / lengths.max(axis=1, keepdims=True))[:, None, :]


def _products_given(target: Target, pairs: Ints, given: Ints) -> ModelProducts:
    """The products of each pair of markers and the responses, once the `given` predictors are taken out."""
    k, parts = len(given), []
    for part in chunks(len(pairs), (k + 2) * target.products.product_length):
        models = np.column_stack([np.broadcast_to(given, (len(pairs[part]), k)), pairs[part]])
        parts.append(target.products.of_models(models))
    xx, xy = np.concatenate([part.xx for part in parts]), np.concatenate([part.xy for part in parts])
    inverse, across, held = np.linalg.pinv(xx[0, :k, :k], DEPENDENT, hermitian=True), xx[:, k:, :k], xy[0, :k]
    return ModelProducts(
        xx[:, k:, k:] - across @ inverse @ across.mT,
        xy[:, k:] - across @ inverse @ held,
        (parts[0].yy - held.T @ inverse @ held)[None],
        0.0,
    )
