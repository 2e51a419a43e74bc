"""Where the probe looks: a shortlist of predictors, and models of them to climb from."""

from collections.abc import Callable, Iterator

import numpy as np

from ess_core.diagnostics.probe.landscape import Landscape, Surroundings
from ess_core.model.products.links import LEAST_CORRELATION, LEAST_UNSHARED, pair_gain
from ess_core.model.stand_ins import DEEP_VALLEY, correlations_of, largest, stand_ins
from ess_core.model.target import Target
from ess_core.support.arrays import Bools, Floats, Ints

_FROM_EACH_RANKING = (24, 150)  # the fewest and the most predictors
_MOST_CELLS = 10**7  # of X, for the columns from one ranking
_MOST_CLOSEST = 16  # predictors for each member

_PRUNED_STARTS = 10
_EXTRA_MEMBERS = (64, 16, 16)  # of each such start in turn, beyond the size of the run's own peak
_SAME_SIGNAL = 0.8  # predictors correlated beyond this are banned together

_MOST_TRADED = 8  # members of the usual model, the strongest first
_RIVAL_PAIRS = 10  # that are tried in place of its two most correlated members
_SAME_LOCUS = 0.5  # a correlation


def choose_shortlist(target: Target, inclusion: Floats, usual: Ints) -> Ints:
    """Return the predictors to climb among.

    They are the run's usual model with those closest to its members, its favourites, the predictors closest
    to y, and those closest to what that model leaves of y, alone or as a linked pair.
    """
    dataset, products = target.data, target.products
    count = int(np.clip(_MOST_CELLS // products.product_length, *_FROM_EACH_RANKING))
    if dataset.p <= 3 * count:
        return np.arange(dataset.p)
    with_y, with_rest = products.with_residuals(usual[:0]), products.with_residuals(usual)
    alone = (np.vecdot(each, each) for each in (with_y, with_rest))
    ranked = (largest(ranking, count) for ranking in (inclusion, *alone))
    links, each = products.links(), min(_MOST_CLOSEST, count // max(1, len(usual)))
    closest = (largest(np.abs(row), each) for row in correlations_of(products, usual if each else usual[:0]))
    return np.unique(
        np.concatenate([usual, *ranked, *closest, links.best_members(links.gains(with_rest), count)])
    )


def fresh_starts(landscape: Landscape, home: Ints, rng: np.random.Generator) -> Iterator[tuple[Ints, Bools]]:
    """Yields a model to climb from, and the predictors that may enter it at first."""
    lengths = np.sqrt(landscape.gram.diagonal())
    everything = np.ones(len(lengths), bool)
    yield home[:0], everything
    if len(home) + 2 <= landscape.cap:
        yield np.append(home, _best_pair(landscape, home, np.arange(len(lengths)))), everything

    alike = np.abs(landscape.gram) > _SAME_SIGNAL * np.outer(lengths, lengths)
    dof = landscape.target.normal.dof
    evidence = np.log1p((landscape.xy**2 / landscape.yy.diagonal()).sum(axis=1) / lengths**2 * dof / 2)
    for start in range(_PRUNED_STARTS):
        # In turn, ban all that the run found, a random half of it, and one member.
        banned = rng.permutation(home)[: (len(home), (len(home) + 1) // 2, 1)[start % 3]]
        allowed = ~alike[banned].any(axis=0)
        priority = evidence + rng.gumbel(size=len(lengths)) * start / _PRUNED_STARTS
        priority[home] = np.inf
        size = min(len(home) + _EXTRA_MEMBERS[start % 3], max(1, dof // 2))
        yield (
            landscape.prune(_first_unlike(np.argsort(-priority, kind="stable"), allowed, alike, size)),
            allowed,
        )


def poor_stand_ins(home: Surroundings) -> Iterator[tuple[Ints, Bools]]:
    """Yields the peak with a strong member swapped for the best stand-in across a valley, and who may enter.

    The stand-in may do as well once a second member has changed to suit it. Its betters are kept out.
    """
    for place in np.argsort(home.delete)[:_MOST_TRADED]:
        is_poor = home.swap[place] < -DEEP_VALLEY
        gains = np.where(is_poor, home.swap[place], -np.inf)
        if gains.max() > home.delete[place] + DEEP_VALLEY:
            yield np.append(np.delete(home.members, place), gains.argmax()), is_poor


def pairs_for_members(landscape_over: Callable[[Ints], Landscape], usual: Ints) -> Iterator[Ints]:
    """Yields the usual model with a strong member traded for two other predictors.

    Two may explain as much as it does, though neither can stand in for it alone, or is close to y.
    """
    if not len(usual) or len(usual) >= (own := landscape_over(usual)).cap:
        return
    losses = -own.around(np.arange(len(usual))).delete
    places = np.argsort(-losses)[: min(_MOST_TRADED, np.count_nonzero(losses > DEEP_VALLEY))]
    for place, among in zip(
        places, stand_ins(own.target.products, usual[places], losses[places]), strict=True
    ):
        nearby = np.union1d(usual, among)
        landscape, members = landscape_over(nearby), np.searchsorted(nearby, usual)
        is_weak, others = landscape.around(members).swap[place] < -DEEP_VALLEY, np.delete(members, place)
        if is_weak.any():
            yield nearby[np.append(others, _best_pair(landscape, others, np.flatnonzero(is_weak)))]


def pairs_for_pair(target: Target, usual: Ints) -> Iterator[Ints]:
    """Yields the usual model with its two most correlated members traded for a linked pair elsewhere.

    Two markers that differ in a few samples can fit just those, and other pairs may differ in the same
    ones. What the usual model leaves of y then shows no trace of them.
    """
    products = target.products
    within = np.triu(np.abs(products.correlations(usual, usual)), 1)
    if within.max(initial=0) < LEAST_CORRELATION:
        return
    pair, links = list(np.unravel_index(within.argmax(), within.shape)), products.links()
    others, last = np.delete(usual, pair), usual[pair[:1]]
    gains = links.gains(products.with_residuals(others))
    for _ in range(_RIVAL_PAIRS):
        is_near = np.abs(products.rough_correlations(last)[0]) > _SAME_LOCUS
        gains[is_near[links.first] & is_near[links.second]] = 0
        if not gains.max(initial=0) > 0:
            return
        last = links.first[[gains.argmax()]]
        yield np.union1d(others, [*last, links.second[gains.argmax()]])


def _first_unlike(order: Ints, allowed: Bools, alike: Bools, count: int) -> Ints:
    chosen, taken = [], ~allowed
    for j in order.tolist():
        if not taken[j]:
            chosen.append(j)
            taken |= alike[j]
            if len(chosen) == count:
                break
    return np.array(chosen, dtype=np.int64)


def _best_pair(landscape: Landscape, members: Ints, among: Ints) -> Ints:
    """The two newcomers that add most to a model; or fewer, if no two add more than one."""
    rows, gram = landscape.gram[members], landscape.gram[among][:, among]
    weights = np.linalg.solve(rows[:, members], rows[:, among])
    left = (gram - rows[:, among].T @ weights).astype(np.float32)
    is_new = (left.diagonal() > LEAST_UNSHARED * gram.diagonal()) & (among[:, None] != members).all(axis=1)
    scale = np.where(is_new, left.diagonal(), np.inf) ** -0.5
    products = scale[:, None] * (landscape.xy[among] - weights.T @ landscape.xy[members]).astype(np.float32)
    gains = pair_gain(products[:, None], products, left * scale * scale[:, None])
    pair = np.unique(np.unravel_index(gains.argmax(), gains.shape))
    return among[pair[is_new[pair]]]
