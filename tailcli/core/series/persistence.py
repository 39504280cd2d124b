"""How much more a year's sum of a regular series varies than a sum of independent values."""

import numpy as np

from ..arrays import Floats, Ints
from .counts import Dispersion

_BATCHES, _SHORTEST = 30, 4
"""Sums over a thirtieth of the record give their variance to about a fifth. Sums of fewer than 4
values would show next to none of the dependence."""


def persistence(values: Floats, seasons: Ints, per_year: int) -> Dispersion | None:
    """By overlapping batch means (Meketon and Schmeiser, 1984), of at most a year each.

    Each value is first taken less the mean of its season, since the seasons come round every year.
    """
    n, length = values.size, min(per_year, max(values.size // _BATCHES, _SHORTEST))
    if length < _SHORTEST or n < 2 * per_year or not (variance := values.var()):
        return None
    means = np.bincount(seasons, values) / np.maximum(np.bincount(seasons), 1)
    running = np.append(0, np.cumsum(values - means[seasons]))
    sums = running[length:] - running[:-length]
    # Each season's mean is fitted to as many values as the record has years.
    ratio = float(np.mean(sums**2) / (length * variance * (1 - per_year / n)))
    return Dispersion(ratio, int(1.5 * (n - per_year) / length), 0.0)
