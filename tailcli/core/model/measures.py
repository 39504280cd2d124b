"""The risk measures of each curve. `target` is a tail probability; an infinite mean gives inf."""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats, Real
from .curves import Curves

CurveMeasure = Callable[[Curves, Real], Floats]

_MOST_STEPS, _SETTLED = 50, 1e-4
"""After a relative step this small, the error left is about its square."""


def index(curves: Curves, target: Real) -> Floats:
    """The local tail index among the largest losses."""
    return curves.index


def quantile(curves: Curves, target: Real) -> Floats:
    return curves.quantile(target)


def exceedance(curves: Curves, amount: Real) -> Floats:
    return curves.survival(amount)


def shortfall(curves: Curves, target: Real) -> Floats:
    return curves.tail_mean(target)


def expectile(curves: Curves, target: Real) -> Floats:
    """The largest mean that comes of giving the worst share p of the losses an extra weight.

    The best p is the tail probability of the expectile itself. Taking it again and again is
    Newton's method, and an error in p counts only by its square.
    """
    odds, finite = (1 - 2 * target) / target, curves.index < 1

    def weighted_mean(share: Floats, tail_mean: Floats) -> Floats:
        return (curves.mean + odds * share * tail_mean) / (1 + odds * share)

    # Start from the best of the tabulated p, and of the one that suits a Pareto tail.
    share = np.minimum(target * (1 / np.clip(curves.index, 0.1, 1 - 1e-9) - 1), 1)
    value = weighted_mean(share, curves.tail_mean(share))
    value = np.maximum(value, weighted_mean(curves.tails, curves.tail_means).max(axis=0))
    value = np.where(finite, value, curves.anchor)
    for _ in range(_MOST_STEPS):
        share = np.maximum(curves.survival(value), 1e-300)
        step = np.where(finite, weighted_mean(share, curves.tail_mean(share)) - value, 0.0)
        value = value + np.maximum(step, 0)
        if not (step > _SETTLED * np.abs(value - curves.anchor) + _SETTLED * curves.scale).any():
            break
    return np.where(finite, value, np.inf)


def expectile_tail(curves: Curves, x: float) -> Floats:
    """The tail probability at which x is the expectile; 1/2 if x is below the mean."""
    above = curves.mean < x
    share = np.maximum(curves.survival(x), 1e-300)
    premium = np.where(above, share * np.maximum(curves.tail_mean(share) - x, 0), 1.0)
    tail: Floats = premium / (2 * premium + np.where(above, x - curves.mean, 0.0))
    return tail
