"""Clustered extremes: a test for them, and the factor by which they inflate variances."""

from collections.abc import Callable
from math import sqrt
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, blocks
from ..confidence import normal_tail
from ..sample import Sample

_LAGS = (2, 20)
"""Two exceedances are close within so many rows: a storm, and a trading month."""
_LEVEL, _MATERIAL = 0.002, 1.5
"""Clusters are allowed for only if both clear and material, so that independent losses seldom
get a wider interval."""
_FEWEST = 10
"""Fewer exceedances say nothing about their timing."""
_SORTED_UNLESS = 0.03
"""The share of steps that may go the other way, as between the years of a file sorted by year."""
_PARTS = 4
"""Blocks overlap: a new one starts at each such part of a block."""


class Clustering(NamedTuple):
    """`ordered` marks rows sorted by size, whose order says nothing about time."""

    p_value: float
    ratio: float
    """Close pairs of exceedances, as a multiple of their number in a shuffled series."""
    ordered: bool

    @property
    def found(self) -> bool:
        return self.p_value < _LEVEL and self.ratio >= _MATERIAL and not self.ordered


class Timing(NamedTuple):
    """When the values came whose timing stands for that of the extremes."""

    n: int
    times: Ints
    values: Floats


def timing_of(sample: Sample, values: Floats, positions: Ints | None = None) -> Timing:
    """`values` are in their order: all of them, or the largest with their `positions`."""
    usual_tail = int(min(sample.n / 8, 3 * sqrt(sample.n)))
    above = np.flatnonzero(values > sample.threshold(np.array(usual_tail)))
    return Timing(sample.n, above if positions is None else positions[above], values[above])


def rises_and_falls(series: Floats) -> tuple[int, int]:
    rises = falls = 0
    for a, b in blocks(0, series.size - 1):
        rises += int(np.count_nonzero(series[a + 1 : b + 1] > series[a:b]))
        falls += int(np.count_nonzero(series[a + 1 : b + 1] < series[a:b]))
    return rises, falls


def sorted_by_size(rises: int, falls: int) -> bool:
    """Nearly every step goes one way, as in a file sorted whole or within each year."""
    return min(rises, falls) <= _SORTED_UNLESS * (rises + falls)


def check_clustering(timing: Timing, steps: Callable[[], tuple[int, int]]) -> Clustering:
    """Count close pairs of exceedances, against the count in a shuffled series.

    `steps` gives the numbers of rises and of falls, which cost a pass and are seldom needed.
    """
    n, times, k = timing.n, timing.times, timing.times.size
    p_value, ratio = 1.0, 1.0
    for lag in _LAGS if k >= _FEWEST else ():
        pairs = int(times.searchsorted(times + lag, side="right").sum()) - k * (k + 1) // 2
        expected = k * (k - 1) * (lag - lag * (lag + 1) / (2 * n)) / (n - 1)
        # The square root removes most of the count's skewness.
        z = 2 * (sqrt(pairs) - sqrt(expected)) / (1 - k / n)
        p_value = min(p_value, len(_LAGS) * normal_tail(z))
        ratio = max(ratio, pairs / expected)
    return Clustering(p_value, ratio, p_value < _LEVEL and sorted_by_size(*steps()))


def variance_inflation(timing: Timing) -> float:
    """Variance of sums over overlapping blocks, relative to that under independence; at least 1.

    The sums are of the two things an estimate depends on: the number of exceedances and their
    exponential scores. The largest ratio counts, raised for its own sampling error like a t.
    """
    n, times, k = timing.n, timing.times, timing.times.size
    if k < _FEWEST:
        return 1.0
    count = max(int(sqrt(n) / 2), 4)
    scores = np.empty(k)
    scores[np.argsort(timing.values, kind="stable")] = np.cumsum(1 / np.arange(k, 0, -1))
    ratio = 1.0
    for weights in (np.ones(k), scores, scores - 1):
        parts = np.bincount(times * (count * _PARTS) // n, weights, count * _PARTS)
        sums = sum(np.roll(parts - parts.mean(), shift) for shift in range(_PARTS))
        independent = weights @ weights - weights.sum() ** 2 / n
        observed = float(np.square(sums).sum()) / _PARTS / (1 - 1 / count)
        ratio = max(ratio, observed / independent)
    # Overlap gives half as many degrees of freedom again. A t's 97.5% point, squared, exceeds the
    # normal's by about 2.5 over them.
    freedom = min(1.5 * count, k / ratio)
    return ratio * (1 + 2.5 / freedom)
