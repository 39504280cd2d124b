"""The risk measures of each curve. `target` is a tail probability; an infinite mean gives inf."""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats, Real
from .curves import Curves
from .expectiles import expectile

__all__ = [
    "CurveMeasure",
    "exceedance",
    "expectile",
    "expectile_tail",
    "index",
    "quantile",
    "shortfall",
]

CurveMeasure = Callable[[Curves, Real], Floats]


def index(curves: Curves, target: Real) -> Floats:
    """The local tail index among the largest losses."""
    return curves.index


def quantile(curves: Curves, target: Real) -> Floats:
    return curves.quantile(target)


def exceedance(curves: Curves, amount: Real) -> Floats:
    return curves.survival(amount)


def shortfall(curves: Curves, target: Real) -> Floats:
    return curves.tail_mean(target)


def expectile_tail(curves: Curves, x: float) -> Floats:
    """The tail probability at which x is the expectile; 1/2 if x is below the mean."""
    above = curves.mean < x
    share = np.maximum(curves.survival(x), 1e-300)
    premium = np.where(above, share * np.maximum(curves.tail_mean(share) - x, 0), 1.0)
    tail: Floats = premium / (2 * premium + np.where(above, x - curves.mean, 0.0))
    return tail
