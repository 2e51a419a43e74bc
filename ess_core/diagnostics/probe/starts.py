"""Where the probe looks: a shortlist of predictors, and models of them to climb from."""

from collections.abc import Callable, Iterator

import numpy as np

from ess_core.diagnostics.probe.landscape import Landscape, Surroundings
from ess_core.model.target import Target
from ess_core.support.arrays import Bools, Floats, Floats32, Ints

_FROM_EACH_RANKING = (24, 150)  # the fewest and the most predictors
_MOST_CELLS = 10**7  # of X, for the columns from one ranking, and for the search among nearby pairs
_FARTHEST_PARTNER = 8
_LEAST_UNSHARED = 1e-4  # of a pair's variance: below this they are duplicates, to single precision

_PRUNED_STARTS = 10
_EXTRA_MEMBERS = (64, 16, 16)  # of each such start in turn, beyond the size of the run's own peak
_SAME_SIGNAL = 0.8  # predictors correlated beyond this are banned together

_MOST_TRADED = 8  # members of the usual model, the strongest first
_RIVAL_PAIRS = 4  # that are tried in place of its two most correlated members
_REACH = 64  # neighbours in the data, on either side
_DEEP_VALLEY = 4.0  # in log posterior: a run crosses a shallower one


def choose_shortlist(target: Target, inclusion: Floats, usual: Ints) -> Ints:
    """In the order of the data: the run's usual model with its members' neighbours, its favourites, the
    predictors closest to y, and those closest to what that model leaves of y, alone or with a neighbour."""
    dataset, products = target.data, target.products
    count = int(np.clip(_MOST_CELLS // products.product_length, *_FROM_EACH_RANKING))
    if dataset.p <= 3 * count:
        return np.arange(dataset.p)
    with_y, with_rest = products.with_residuals(usual[:0]), products.with_residuals(usual)
    alone = (np.vecdot(each, each) for each in (with_y, with_rest))
    rankings = (inclusion, *alone, _best_neighbours(target, with_rest)[0])
    reach = min(_FARTHEST_PARTNER, count // max(1, 2 * len(usual)))
    nearby = np.add.outer(usual, np.arange(-reach, reach + 1)).clip(0, dataset.p - 1).ravel()
    return np.unique(np.concatenate([nearby, *(np.argpartition(-r, count)[:count] for r in rankings)]))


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
        is_poor = home.swap[place] < -_DEEP_VALLEY
        gains = np.where(is_poor, home.swap[place], -np.inf)
        if gains.max() > home.delete[place] + _DEEP_VALLEY:
            yield np.append(np.delete(home.members, place), gains.argmax()), is_poor


def pairs_for_members(landscape_over: Callable[[Ints], Landscape], usual: Ints, p: int) -> Iterator[Ints]:
    """Yields the usual model with a strong member traded for two of its neighbours in the data.

    Two may explain as much as it does, though neither can stand in for it alone, or is close to y.
    """
    if not len(usual) or len(usual) >= (own := landscape_over(usual)).cap:
        return
    losses = -own.around(np.arange(len(usual))).delete
    for place in np.argsort(-losses)[: min(_MOST_TRADED, np.count_nonzero(losses > _DEEP_VALLEY))]:
        nearby = np.union1d(usual, np.arange(max(0, usual[place] - _REACH), min(p, usual[place] + _REACH)))
        landscape, members = landscape_over(nearby), np.searchsorted(nearby, usual)
        is_weak, others = landscape.around(members).swap[place] < -_DEEP_VALLEY, np.delete(members, place)
        if is_weak.any():
            yield nearby[np.append(others, _best_pair(landscape, others, np.flatnonzero(is_weak)))]


def pairs_for_pair(target: Target, usual: Ints) -> Iterator[Ints]:
    """Yields the usual model with its two most correlated members traded for two neighbours elsewhere.

    Two markers that differ in a few samples can fit just those, and other pairs may differ in the same
    ones. What the usual model leaves of y then shows no trace of them.
    """
    links = np.triu(np.abs(target.products.correlations(usual, usual)), 1)
    if links.max(initial=0) < _SAME_SIGNAL:
        return
    pair = list(np.unravel_index(links.argmax(), links.shape))
    others = np.delete(usual, pair)
    gains, partners = _best_neighbours(target, target.products.with_residuals(others))
    last = usual[pair[0]]
    for _ in range(_RIVAL_PAIRS):
        gains[max(0, last - _REACH) : last + _REACH] = 0
        last = gains.argmax()
        if gains[last] > 0:
            yield np.union1d(others, [last, partners[last]])


def _first_unlike(order: Ints, allowed: Bools, alike: Bools, count: int) -> Ints:
    chosen, taken = [], ~allowed
    for j in order.tolist():
        if not taken[j]:
            chosen.append(j)
            taken |= alike[j]
            if len(chosen) == count:
                break
    return np.array(chosen, dtype=np.int64)


def _pair_gain(first: np.ndarray, second: np.ndarray, correlation: np.ndarray) -> np.ndarray:
    """What two columns of length one explain together, from their products with each response.

    Linked markers with opposite effects explain much together, and nothing alone.
    """
    unshared = 1 - correlation**2
    beyond = second - correlation[..., None] * first
    squares = np.einsum("...r,...r->...", beyond, beyond)
    return np.square(first).sum(axis=-1) + squares / np.where(unshared > _LEAST_UNSHARED, unshared, np.inf)


def _best_neighbours(target: Target, products: Floats32) -> tuple[Floats, Ints]:
    """The most that each predictor explains together with one that lies close by, and that one."""
    p = target.data.p
    best, places, partners = np.zeros(p), np.arange(p), np.arange(p)
    for step in range(
        1, int(np.clip(_MOST_CELLS // (p * target.products.product_length), 1, _FARTHEST_PARTNER)) + 1
    ):
        correlations = target.products.pair_correlations(places[:-step], places[step:])
        gain = _pair_gain(products[:-step], products[step:], correlations)
        for side, other in ((np.s_[:-step], np.s_[step:]), (np.s_[step:], np.s_[:-step])):
            np.copyto(partners[side], places[other], where=gain > best[side])
            np.maximum(best[side], gain, out=best[side])
    return best, partners


def _best_pair(landscape: Landscape, members: Ints, among: Ints) -> Ints:
    """The two newcomers that add most to a model; or fewer, if no two add more than one."""
    rows, gram = landscape.gram[members], landscape.gram[among][:, among]
    weights = np.linalg.solve(rows[:, members], rows[:, among])
    left = (gram - rows[:, among].T @ weights).astype(np.float32)
    is_new = (left.diagonal() > _LEAST_UNSHARED * gram.diagonal()) & (among[:, None] != members).all(axis=1)
    scale = np.where(is_new, left.diagonal(), np.inf) ** -0.5
    products = scale[:, None] * (landscape.xy[among] - weights.T @ landscape.xy[members]).astype(np.float32)
    gains = _pair_gain(products[:, None], products, left * scale * scale[:, None])
    pair = np.unique(np.unravel_index(gains.argmax(), gains.shape))
    return among[pair[is_new[pair]]]
