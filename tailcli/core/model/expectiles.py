"""The expectile of each curve.

It is the largest mean that comes of giving the worst share p of the losses an extra weight, and the
best p is the tail probability of the expectile itself. Taking that p again and again is Newton's
method: it rises to the root, and an error in p counts only by its square. Below level 1/2 the extra
weight is negative, so it is the least such mean, and the steps fall.
"""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Ints, Real, box_cox
from ..pareto import excess
from .curves import Curves

_MOST_STEPS, _SETTLED = 50, 1e-4
"""After a relative step this small, the error left is about its square."""
_COMMONEST = 1 - 1e-9
"""At a target of 1 no loss has any weight left."""


def expectile(curves: Curves, target: Real) -> Floats:
    finite = curves.finite_mean
    target = np.minimum(target, _COMMONEST)
    odds = np.broadcast_to((1 - 2 * target) / target, finite.shape)
    # Everything is counted from the anchor. This is the weighted mean that splits there.
    mean, tail = curves.mean - curves.anchor, curves.tails[0]
    value = (mean + odds * curves.areas[0]) / (1 + odds * tail)
    if (beyond := np.flatnonzero(finite & (value > 0))).size:
        value[beyond] = _beyond_anchor(curves, beyond, mean[beyond], odds[beyond], value[beyond])
    if (inside := np.flatnonzero(finite & (value < 0))).size:
        value[inside] = _inside_data(curves, inside, mean[inside], odds[inside])
    return np.where(finite, curves.anchor + value, np.inf)


def _beyond_anchor(
    curves: Curves, which: Ints, mean: Floats, odds: Floats, start: Floats
) -> Floats:
    scale, index, weight = curves.scale[which], curves.index[which], odds * curves.tails[0, which]

    def weighted_mean(depth: Floats, quantile: Floats) -> Floats:
        extra = weight * np.exp(-depth)
        weighted: Floats = (mean + extra * (quantile + scale) / (1 - index)) / (1 + extra)
        return weighted

    # Start from the better of the anchor and the depth that suits a Pareto tail.
    depth = np.log(np.maximum(weight / (1 / np.clip(index, 0.1, 1 - 1e-9) - 1), 1))
    onwards, other = np.sign(odds), weighted_mean(depth, scale * box_cox(index, depth))
    value = np.where(onwards * (other - start) > 0, other, start)
    for _ in range(_MOST_STEPS):
        step = onwards * (weighted_mean(excess.depth(value, scale, index), value) - value)
        value += onwards * np.maximum(step, 0)
        onwards = onwards * (step > _SETTLED * (value + scale))
        if not onwards.any():
            break
    return value


def _inside_data(curves: Curves, which: Ints, mean: Floats, odds: Floats) -> Floats:
    """The run of ranks that holds the root is found first. Within it, probability is even."""
    data, ranks = replace(curves, sample=curves.sample.part(which)), curves.ranks
    edges = data.sample.at(ranks[:, None] - 1) - data.anchor
    run = np.zeros(which.size, dtype=np.int64)
    for row in range(1, ranks.size - 1):
        weighted = mean + odds * curves.areas[row, which]
        lower = weighted < edges[row] * (1 + odds * curves.tails[row, which])
        if not lower.any():
            break
        run += lower
    first, last = ranks[run], ranks[run + 1]
    tail, area = curves.tails[run, which], curves.areas[run, which]
    mass = (curves.tails[run + 1, which] - tail) / (last - first)
    # At rank r the weighted mean is (above + slope * area(r)) / (below + slope * r).
    slope = odds * mass
    above = mean + odds * area - slope * curves.rank_area(run, which)
    below = 1 + odds * tail - slope * first
    rank, value = (first + last) / 2, np.full(which.size, -np.inf)
    for _ in range(_MOST_STEPS):
        before, value = value, (above + slope * data.area(rank)) / (below + slope * rank)
        if not (moving := np.abs(value - before) > _SETTLED * np.abs(value)).any():
            break
        found = np.minimum(np.maximum(data.rank_of_value(data.anchor + value), first), last)
        rank = np.where(moving, found, rank)
    curves.require(value < edges[-1])
    return value
