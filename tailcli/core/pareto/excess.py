"""An excess with a generalized Pareto law. Its depth is minus the log of its tail probability."""

import numpy as np

from ..arrays import Floats, Real, box_cox


def depth(excess: Real, scale: Real, index: Real) -> Floats:
    """0 for an excess of 0 or less; infinite beyond the endpoint, and wherever the scale is 0."""
    shape = np.where(index == 0, 1e-100, index)
    with np.errstate(divide="ignore", invalid="ignore"):
        scaled = np.where(np.equal(scale, 0), np.inf, np.maximum(excess, 0) / scale)
        found: Floats = np.log1p(np.maximum(shape * scaled, -1)) / shape
    return found


def exponential_area(rate: Real, start: Floats, end: Floats) -> Floats:
    """The integral of e^(rate d) between two depths; 0 if even the first is infinite."""
    with np.errstate(invalid="ignore", over="ignore"):
        return np.where(start == np.inf, 0.0, np.exp(rate * start) * box_cox(rate, end - start))


def layer(low: Real, high: Real, scale: Real, index: Real) -> Floats:
    """The mean of the part of the excess between two amounts. It is finite if `high` is."""
    return scale * exponential_area(index - 1, depth(low, scale, index), depth(high, scale, index))


def deviance_roots(slack: Floats) -> Floats:
    """Both roots of e^t - 1 - t = slack, the negative one first: (2, *slack.shape)."""
    size = np.sqrt(2 * slack + 1e-30)
    # Newton's method, from either side of a convex function.
    t: Floats = np.array([-size - slack, np.log1p(size + slack)])
    for _ in range(6):
        t = t - (np.expm1(t) - t - slack) / np.expm1(t)
    return t
