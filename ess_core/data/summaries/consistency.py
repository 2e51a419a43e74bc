"""Find the variants whose z score the LD contradicts, before the search can take them for signals."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from ess_core.data.summaries.allowance import (
    LEAST_RIDGE,
    SIGNAL_COST,
    Allowance,
    QuickFit,
    Window,
    allowance_for_size,
    fit_allowance,
    most_explained,
    own_ridge,
    quick_fit,
    windows_of,
)
from ess_core.support.arrays import Bools, Floats

# In chi-square, as the cost of a signal is. A lone strong variant is a signal, so leaving it out costs more.
_FLIP_COST = 14.0
_OMISSION_COST = SIGNAL_COST + 4
_GROSS_ERROR, _GROSS_SHARE = 2.0, 0.3  # a z that is off by both this much and this share of itself
# Squared correlations. A subtraction is trusted across close LD if it has this many times the chi-square that
# a signal needs, and across tight LD never.
_CLOSE_LD, _TIGHT_LD, _MARGIN = 0.5, 0.8, 1.5
_SOME_LD, _MOST_WITNESSES = 0.03, 100  # Chance seldom gives such an r² in a panel of 500.
_LOOKED_AT, _SUSPECTS = 20, 3
_PATIENCE = 15  # changes in a row that gain nothing
_OWN_RIDGE = 1e-3  # what the study's own LD may need, through rounding, covariates or missing calls
_MOST_EXPLAINED = 1.02  # of the variance: all of it, with room for rounding


class Finding(IntEnum):
    """What the check made of a variant. The numbers are saved in .ess files."""

    AGREES = 0
    FLIPPED = 1
    CONTRADICTED = 2
    SUBTRACTED = 3


@dataclass(frozen=True, eq=False)
class Consistency:
    """Each variant's z score beside the one that its neighbours predict, before anything was mended."""

    observed: Floats
    expected: Floats
    findings: NDArray[np.int8]
    allowance: Allowance
    panel_size: float | None  # that was allowed for; None for the study's own LD

    @property
    def kept(self) -> Bools:
        return self.findings <= Finding.FLIPPED

    @property
    def mended(self) -> Floats:
        """The z scores, with the flipped ones turned back."""
        return np.where(self.findings == Finding.FLIPPED, -self.observed, self.observed)


def most_mended(variants: int) -> int:
    """Return the most flips that are mended. With more, the two files are not coded alike."""
    return min(10 + variants // 10, 100)


def opposed_signs(z: Floats, ld: Floats) -> tuple[int, int]:
    """How many clear z scores have a clear and close neighbour of the wrong sign, and how many have any."""
    clear = np.argsort(-np.abs(z))[: min(np.sum(np.abs(z) > 2), 1_000)]
    if len(clear) < 2:
        return 0, 0
    among = ld[np.ix_(clear, clear)] - np.eye(len(clear))
    nearest = np.abs(among).argmax(axis=1)
    r = among[np.arange(len(clear)), nearest]
    is_close = r**2 >= _CLOSE_LD
    return int(np.sum(is_close & (z[clear] * r * z[clear[nearest]] < 0))), int(is_close.sum())


def check_consistency(
    z: Floats, ld: Floats, windows: list[Window], n: float, panel_size: float | None
) -> Consistency:
    """Mend flipped signs, leave out what is still contradicted, and fit the allowance to the rest.

    Args:
        z: Each variant's correlation with the response, times the root of n.
        panel_size: None for the study's own LD. That gets no allowance unless the z scores belie it.
    """
    check = _Check(z, ld, windows, is_own=panel_size is None)
    if panel_size is None:
        check.mend(Allowance(_OWN_RIDGE))
        ridge = own_ridge(check.z, windows)
        if ridge > _OWN_RIDGE or most_explained(check.z, windows) > _MOST_EXPLAINED * n:
            return check_consistency(z, ld, windows_of(z, ld, n), n, n)
        allowance = Allowance(ridge if ridge > 10 * LEAST_RIDGE else 0.0)
        return Consistency(z, check.expected(Allowance(_OWN_RIDGE)), check.findings, allowance, None)
    # An allowance that was fitted to a gross error would hide that error, so the least one comes first.
    check.mend(
        allowance_for_size(z, ld, check.kept, n, panel_size),
        lambda filled, kept: fit_allowance(filled, ld, kept, windows, n, panel_size)[1],
    )
    allowance, _ = fit_allowance(check.z, ld, check.kept, check.windows, n, panel_size)
    if check.mend(allowance):
        allowance, _ = fit_allowance(check.z, ld, check.kept, check.windows, n, panel_size)
    expected = check.expected(allowance)
    check.leave_out_subtractions(allowance)
    return Consistency(z, expected, check.findings, allowance, panel_size)


class _Check:
    """A search for the cheapest account of the z scores, in signals, flips, omissions and misfit.

    With the study's own LD, two effects that cancel are to be believed. So nothing is left out, and a sign is
    mended only if two more signals could not do as well.
    """

    def __init__(self, z: Floats, ld: Floats, windows: list[Window], *, is_own: bool) -> None:
        self.z, self.ld, self.windows = z.copy(), ld, windows
        self.findings = np.zeros(len(z), dtype=np.int8)
        self._whole, self._is_own = windows, is_own
        self._prices = (
            {Finding.FLIPPED: _FLIP_COST + 2 * SIGNAL_COST}
            if is_own
            else {Finding.FLIPPED: _FLIP_COST, Finding.CONTRADICTED: _OMISSION_COST}
        )

    @property
    def kept(self) -> Bools:
        return self.findings <= Finding.FLIPPED

    def mend(self, allowance: Allowance, judge: Callable[[Floats, Bools], float] | None = None) -> bool:
        """Flip or leave out one variant at a time, while that lowers the cost. Says whether any was.

        Args:
            judge: Another cost of the z scores and the kept variants. The changes end where that is least.
        """
        whole = precisions = [window.precision(allowance.ridge) for window in self.windows]
        before, states, costs = self.findings, list[tuple[Floats, NDArray[np.int8]]](), list[float]()
        for step in range(most_mended(len(self.z)) + 2):
            states.append((self.z, self.findings))
            prices = sum(price * np.sum(self.findings == kind) for kind, price in self._prices.items())
            costs.append(judge(self._filled(whole, allowance), self.kept) + prices if judge else -step)
            if step - np.argmin(costs) >= _PATIENCE or not (
                change := self._best_change(precisions, allowance)
            ):
                break
            self.z, self.findings, precisions = change
        self.z, self.findings = states[int(np.argmin(costs))]
        kept = self.kept
        self.windows = [
            window if kept[window.members].all() else Window.of(self.ld, window.members[kept[window.members]])
            for window in self.windows
        ]
        return not np.array_equal(before, self.findings)

    def _best_change(
        self, precisions: list[Floats], allowance: Allowance
    ) -> tuple[Floats, NDArray[np.int8], list[Floats]] | None:
        """The z scores, findings and precisions after the change that gains most, if any gains."""
        cost, fit = self._cost(self.z, self.kept, precisions, allowance)
        suspects, best = self._suspects(fit, precisions, allowance), None
        for variant, _ in suspects if self._is_own else ():
            cost = min(cost, self._cost(self.z, self.kept, precisions, allowance, variant)[0])
        for variant, finding in suspects:
            z, findings, trial = self.z.copy(), self.findings.copy(), precisions
            findings[variant] = Finding.AGREES if finding == findings[variant] else finding
            if finding == Finding.FLIPPED:
                z[variant] *= -1
            else:
                trial = self._without(variant, precisions)
            new = self._cost(z, findings <= Finding.FLIPPED, trial, allowance)[0] + self._prices[finding]
            if new < cost:
                cost, best = new, (z, findings, trial)
        return best

    def _filled(self, precisions: list[Floats], allowance: Allowance) -> Floats:
        """The z scores, with the value that fits best in place of each that is left out."""
        filled, kept = self.z.copy(), self.kept
        residuals = quick_fit(self.z, self.ld, kept, allowance).residuals
        for (members, _, _), precision in zip(self.windows, precisions, strict=True):
            if (out := ~kept[members]).any():
                rows = precision[out]
                filled[members[out]] -= np.linalg.solve(rows[:, out], rows @ residuals[members])
        return filled

    def expected(self, allowance: Allowance) -> Floats:
        """Each z score as the other kept ones of its window predict it."""
        expected, ridge = np.zeros(len(self.z)), allowance.ridge
        for whole, window in zip(self._whole, self.windows, strict=True):
            precision = window.precision(ridge)
            weights = precision @ self.z[window.members]
            expected[whole.members] = (1 - ridge) * self.ld[np.ix_(whole.members, window.members)] @ weights
            expected[window.members] = self.z[window.members] - weights / precision.diagonal()
        return expected

    def leave_out_subtractions(self, allowance: Allowance) -> None:
        """Leave out what would be a signal only because a close neighbour's z is taken from its own."""
        while len(found := self._subtractions(allowance)):
            self.findings[found] = Finding.SUBTRACTED

    def _subtractions(self, allowance: Allowance) -> NDArray[np.intp]:
        """Find the doubtful variants, given the first so many leads, or all and any one more variant."""
        z, kept, (ridge, inflation) = self.z, self.kept, allowance
        fit = quick_fit(z, self.ld, kept, allowance)

        def are_doubtful(own: Floats, residuals: Floats, variances: Floats) -> Bools:
            chi_squares = residuals**2 / np.maximum(variances, ridge)
            is_unsupported = (own * residuals < 0) | (own**2 < chi_squares / 2)
            strength = chi_squares / (SIGNAL_COST * inflation)
            is_fragile = (variances < 1 - _TIGHT_LD) | ((variances < 1 - _CLOSE_LD) & (strength < _MARGIN))
            return (strength > 1) & is_unsupported & is_fragile

        residuals, variances = z.copy(), np.ones(len(z))
        for lead, factor in zip(fit.leads, fit.factors, strict=True):
            if (doubtful := kept & are_doubtful(z, residuals, variances))[lead]:
                return np.flatnonzero(doubtful)
            residuals = residuals - factor * residuals[lead] / factor[lead]
            variances = variances - factor**2
        found = np.zeros(len(z), dtype=bool)
        for window in self.windows:
            members = window.members[kept[window.members]]
            factors, left = fit.factors[:, members], np.maximum(variances[members], ridge)
            shared = (1 - ridge) * self.ld[np.ix_(members, members)] - factors.T @ factors
            slopes, own = shared / left, z[members, None]
            doubtful = are_doubtful(
                own, residuals[members, None] - slopes * residuals[members], left[:, None] - slopes * shared
            )
            found[members] = (doubtful & (np.abs(own) < np.abs(own.T))).any(axis=1)
        found[fit.leads] = False
        return np.flatnonzero(found)

    def _cost(
        self, z: Floats, kept: Bools, precisions: list[Floats], allowance: Allowance, first: int | None = None
    ) -> tuple[float, QuickFit]:
        fit = quick_fit(z, self.ld, kept, allowance, first)
        parts = (fit.residuals[window.members] for window in self.windows)
        misfit = sum(part @ precision @ part for part, precision in zip(parts, precisions, strict=True))
        return float(misfit) / allowance.inflation + SIGNAL_COST * len(fit.leads), fit

    def _suspects(
        self, fit: QuickFit, precisions: list[Floats], allowance: Allowance
    ) -> list[tuple[int, Finding]]:
        """The changes that seem to gain most, with the signals as fitted or with none."""
        flips, omissions = np.zeros((2, len(self.z)))
        for window, precision in zip(self.windows, precisions, strict=True):
            z, sharpness = self.z[window.members], np.maximum(precision.diagonal(), 1.0)
            pulls = np.array([z, fit.residuals[window.members]]) @ precision
            flips[window.members] = (4 * z * (pulls - z * sharpness)).max(axis=0)
            omissions[window.members] = (pulls**2 / sharpness).max(axis=0)
        flips[fit.leads[1:]] = np.inf  # What it contradicts may lie in another window.
        gains, kept = {Finding.FLIPPED: flips, Finding.CONTRADICTED: omissions}, self.kept
        suspects = []
        for finding, price in self._prices.items():
            order = np.argsort(-gains[finding])[: _LOOKED_AT + len(fit.leads)]
            likely = order[(gains[finding][order] > price * allowance.inflation) & kept[order]].tolist()
            witnessed = (
                variant for variant in likely if self._has_witness(variant, finding, kept, allowance)
            )
            suspects += [(variant, finding) for variant in islice(witnessed, _SUSPECTS + len(fit.leads))]
        return suspects

    def _has_witness(self, variant: int, finding: Finding, kept: Bools, allowance: Allowance) -> bool:
        """Whether real neighbours speak against it. A lone cause also belies a panel's chance LD."""
        others = np.abs(self.ld[variant]) * kept
        others[variant] = 0
        if finding == Finding.FLIPPED:
            near = np.argsort(-others)[: min(np.sum(others**2 >= _SOME_LD), _MOST_WITNESSES)]
            ridge, r = allowance.ridge, (1 - allowance.ridge) * self.ld[variant, near]
            slopes = np.linalg.solve((1 - ridge) * self.ld[np.ix_(near, near)] + ridge * np.eye(len(near)), r)
            gain = -4 * self.z[variant] * (slopes @ self.z[near]) / max(1 - slopes @ r, ridge)
            return bool(gain > _FLIP_COST * allowance.inflation)
        nearest = others.argmax()
        weaker, stronger = sorted(self.z[[variant, nearest]], key=abs)
        error = abs(weaker - self.ld[variant, nearest] * stronger)
        # A panel errs most about a cause itself, so a slight contradiction is left to the allowance.
        return bool(
            others[nearest] ** 2 >= _CLOSE_LD and error > max(_GROSS_ERROR, _GROSS_SHARE * abs(stronger))
        )

    def _without(self, variant: int, precisions: list[Floats]) -> list[Floats]:
        """The precisions of the other variants, with a row and a column of zeros for this one."""
        changed = list(precisions)
        for index, window in enumerate(self.windows):
            for place in np.flatnonzero(window.members == variant):
                column = precisions[index][place]
                changed[index] = precisions[index] - np.outer(column, column / column[place])
        return changed
