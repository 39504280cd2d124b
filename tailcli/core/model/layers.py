"""The estimate of a layer's cost: the area under the median tail probability.

The medians of two layers would not add up to that of the whole. These areas do, and they agree with
the estimates of `exceedance`.
"""

from functools import cache

import numpy as np

from ..arrays import Floats
from .curves import Curves

_NODES = 96
"""Of Gauss and Legendre. With them, adjacent layers add up to within 0.1%."""
_LONGEST = 40.0
"""The integral ends e^40 times as far out as it began. The rest is that of a power law."""


def median_layer(curves: Curves, low: float, high: float) -> float:
    anchor, inside = curves.anchor, 0.0
    if low < anchor:
        tails = np.median(curves.tails, axis=1, keepdims=True)
        middle = Curves(curves.sample, curves.ranks, tails, np.ones(1), np.zeros(1))
        inside = float(middle.layer(low, min(high, anchor))[0])
    return inside + _beyond_anchor(curves, max(low, anchor), high)


def _beyond_anchor(curves: Curves, low: float, high: float) -> float:
    index = float(np.median(curves.index))
    high = min(high, float(np.median(curves.endpoint)))
    if high <= low:
        return 0.0
    if high == np.inf and index >= 1:
        return np.inf
    # The variable is t in x = low + unit (e^t - 1), in which a power law falls off exponentially.
    unit = float(np.median(curves.scale)) + max(index, 0.0) * (low - curves.anchor)
    length = min(float(np.log1p((high - low) / unit)), _LONGEST)
    places, weights = _rule()
    t = length * np.append(places, 1.0)
    tails = np.median(curves.survival(low + unit * np.expm1(t)[:, None]), axis=1)
    heights = tails * unit * np.exp(t)
    rest = heights[-1] * index / (1 - index) if length == _LONGEST and 0 < index < 1 else 0.0
    return float(length * heights[:-1] @ weights + rest)


@cache
def _rule() -> tuple[Floats, Floats]:
    """Places in (0, 1) and their weights, crowded towards 0, where most of the area is."""
    places, weights = np.polynomial.legendre.leggauss(_NODES)
    u = (places + 1) / 2
    return u**2, u * weights
