"""Two quantiles of a column's body. Unlike the tail they are precise, so a broken feed shows."""

from math import ceil, floor, sqrt
from typing import TypedDict

import numpy as np

from .arrays import Floats

LEVELS = (0.5, 0.9)
"""The median moves with all the rows, and the upper decile with a tenth of them."""
_STANDARD_ERRORS = 2.5
"""Two such bands from independent samples of one law fail to overlap about once in 2,500 times."""


class BodyQuantile(TypedDict):
    level: float
    value: float
    lower: float
    upper: float


def body_quantiles(values: Floats) -> list[BodyQuantile] | None:
    """Each with the order statistics around it that the binomial law of its rank allows.

    None if the sample is too small for such a band to lie within it.
    """
    n, ranks = values.size, {}
    for level in LEVELS:
        reach = _STANDARD_ERRORS * sqrt(n * level * (1 - level))
        low, high = floor(n * level - reach) - 1, ceil(n * level + reach)
        if low >= 0 and high < n:
            ranks[level] = [ceil(n * level) - 1, low, high]
    if not ranks:
        return None
    ordered = np.sort(values)
    found = {level: ordered[places].tolist() for level, places in ranks.items()}
    return [
        BodyQuantile(level=level, value=value, lower=lower, upper=upper)
        for level, (value, lower, upper) in found.items()
    ]
