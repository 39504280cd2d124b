"""Which of a thousand curves need a Fourier transform: docs/model.md, "Which curves are summed".

A few moments of the capped claims rank the curves' totals nearly as the transform would, at a
fortieth of its cost. A limit then needs only the curves at either end of that ranking, and a
mixture a stratified sample of them. The rough figures choose curves, and enter no result.
"""

from collections.abc import Callable
from math import log

import numpy as np

from ..arrays import Floats, Ints, Real
from ..roots import falls_to
from .parts import Count, Severity

_EDGES = np.append(0, 4.0 ** np.arange(-7, 1))[:, None]
"""As shares of the cap. A claim's moments are summed over the layers between them."""
_AT_ONCE = 128
"""So many curves are transformed together, which bounds the memory."""
_SPARE = 10
"""At each end, twice the curves that lie beyond the limit are taken at first, and so many more."""
_SAME = 1e-4
"""Figures this near to each other differ by the grid's error alone."""
_RARE = 1e-3
"""Claims that come less often than this in a year are taken to come alone."""
_STRATA = 128


def _cumulants(claims: Severity, count: Count, cap: Real) -> tuple[Floats, Floats, Floats]:
    """The first three of the total, with each claim capped. Each is (curve,)."""
    edges = _EDGES * cap
    layers, middles = np.maximum(claims.layer(edges[:-1], edges[1:]), 0), 0.45 * edges[1:]
    mean, square, cube = (count.mean * ((j + 1) * layers * middles**j).sum(0) for j in range(3))
    contagion = np.maximum(count.contagion, 0)
    variance = square + contagion * mean**2
    return mean, variance, cube + contagion * mean * (square + 2 * variance)


def rough_measure(claims: Severity, count: Count, tail: float, needs_mean: bool) -> Floats:
    """About the total's quantile: the larger of one great claim on a usual year, and a bad year.

    If the measure `needs_mean`, what lies beyond that claim counts too, as in a shortfall.
    """
    cap = claims.quantile(np.minimum(np.atleast_1d(count.claim_tail(tail)), 1))
    mean, variance, _ = _cumulants(claims, count, cap)
    rough = mean + np.sqrt(cap**2 + max(-2 * log(2.5 * tail), 0) * variance)
    return np.asarray(
        rough + count.mean * claims.layer(cap, np.inf) / tail if needs_mean else rough
    )


def rough_mean(claims: Severity, count: Count, deductible: float, limit: float) -> Floats:
    """About the mean of min((S - deductible)+, limit), were the sum S of a logistic law."""
    cap = np.minimum(
        claims.quantile(np.minimum(_RARE / np.atleast_1d(count.mean), 1)), deductible + limit
    )
    mean, variance, _ = _cumulants(claims, count, cap)
    scale = np.maximum(np.sqrt(3 * variance) / np.pi, 1e-300)
    start, end = (np.logaddexp(0, (mean - x) / scale) for x in (deductible, deductible + limit))
    beyond = count.mean * claims.layer(np.maximum(cap, deductible), deductible + limit)
    return np.asarray(np.minimum(scale * (start - end), mean) + beyond)


def rough_chances(claims: Severity, count: Count, tail: float) -> tuple[Floats, float]:
    """About each curve's chance of a total above the mixture's quantile; and about that quantile.

    It is the chance of one claim that is large enough, and Bernstein's bound for the small ones.
    """
    largest = claims.quantile(np.minimum(np.atleast_1d(count.claim_tail(tail)), 1))
    cap = float(np.median(largest)) or float(largest.max())
    if not 0 < cap < np.inf:
        return np.ones(largest.size), 0.0
    mean, variance, third = _cumulants(claims, count, cap)

    def chances(amount: float) -> Floats:
        gap = np.maximum(amount - mean, 0)
        claim = np.maximum(gap, cap)
        alone = count.mean * claims.layer(claim, 1.01 * claim) / (0.01 * claim)
        together = np.exp(-(gap**2) / (2 * variance + 2 / 3 * gap * third / variance)) / 2
        return np.asarray(np.minimum(np.nan_to_num(alone) + np.nan_to_num(together), 1))

    start = float(np.median(mean)) + cap
    found = falls_to(lambda x: float(chances(x).mean()), tail, 0.0, start, 100 * start, 0.05)
    return chances(found), found


def strata(rough: Floats) -> tuple[Ints, Floats]:
    """Curves whose weighted mean stands for the mean over all; and their weights.

    The curves are ranked and cut into strata, each of which gives its middle one. A stratum is the
    smaller the more its curves add to the mean, so those that matter most stand for themselves.
    """
    rough = np.nan_to_num(rough, posinf=0.0)
    order = rough.argsort(kind="stable")
    share = 2 * rough[order] / (rough.sum() or 1) + 1 / rough.size
    stratum = ((share.cumsum() - share / 2) * _STRATA / share.sum()).astype(int)
    _, first, sizes = np.unique(stratum, return_index=True, return_counts=True)
    return order[first + (sizes - np.arange(sizes.size) % 2) // 2], sizes / rough.size


def in_batches(figure: Callable[[Ints], Floats], curves: Ints) -> Floats:
    """A figure of each of these curves, along its last axis."""
    batches = np.array_split(curves, -(-curves.size // _AT_ONCE))
    return np.concatenate([figure(batch) for batch in batches], axis=-1)


def at_the_ends(figure: Callable[[Ints], Floats], rough: Floats, beyond: int) -> Floats:
    """The `beyond` least and greatest figures of the curves. The rest are given a value between.

    More curves are taken from an end for as long as its innermost third holds one of those.
    """
    order, values = rough.argsort(kind="stable"), np.full(rough.size, np.nan)
    done, taken = np.zeros(rough.size, dtype=bool), [2 * beyond + _SPARE] * 2
    while True:
        ends = order[: taken[0]], order[::-1][: taken[1]]
        new = np.setdiff1d(np.concatenate(ends), np.flatnonzero(done))
        # One curve alone would be taken for an estimate, and get a far finer grid.
        new = new if rough.size - done.sum() - new.size > 1 else np.flatnonzero(~done)
        values[new], done[new] = in_batches(figure, new), True
        if done.all():
            return values
        known = np.where(np.isnan(values), np.inf, values)
        low, high = np.sort(known[done])[[beyond - 1, -beyond]]
        inner = [known[end[2 * end.size // 3 :]] for end in ends]
        missed = (inner[0] * (1 + _SAME) < low).any(), (inner[1] > high * (1 + _SAME)).any()
        if not any(missed):
            return np.where(done, values, low)
        taken = [size * (1 + more) for size, more in zip(taken, missed, strict=True)]
