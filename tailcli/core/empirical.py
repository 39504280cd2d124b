"""The sample's own risk measures, and the exact interval of its quantile."""

from bisect import bisect_left

import numpy as np

from .arrays import Floats, Ints, Real
from .confidence import Confidence
from .sample import Sample
from .tail_fit import TailFit, Tuning


def rank(sample: Sample, target: Real) -> Ints:
    """floor(n target), allowing for the rounding in 1 - tau."""
    beyond: Ints = np.minimum(np.floor(sample.n * np.asarray(target) + 1e-7), sample.n - 1).astype(
        np.int64
    )
    return beyond


def quantile(sample: Sample, target: Real) -> Floats:
    return sample.top[rank(sample, target)]


def expectile(sample: Sample, target: Real) -> Floats:
    return sample.expectile(target)


def shortfall(sample: Sample, target: Real) -> Floats:
    """Mean of the worst share `target` of the sample, the boundary value counted in part."""
    value = quantile(sample, target)
    return value + sample.stop_loss(value) / target


def matching_tail(sample: Sample, var_tail: Real) -> Floats:
    """Tail probability at which the sample expectile equals the sample quantile."""
    value = quantile(sample, var_tail)
    premium = sample.stop_loss(value)
    return premium / (2 * premium + value - sample.mean)


def quantile_limits(sample: Sample, target: float, ci: Confidence) -> Floats:
    """The distribution-free interval (Thompson, 1936), with the sample quantile as its centre.

    A limit that no order statistic can supply is infinite. Clustering stretches the ranks.
    """
    from scipy.special import betainc

    n = sample.n

    def at_most(count: int) -> float:
        """Chance that at most `count` values exceed the true quantile."""
        return float(betainc(n - count, count + 1, 1 - target))

    ranks = np.array([bisect_left(range(n), p, key=at_most) for p in (1 - ci.side, ci.side)])
    stretched = n * target + (ranks - (0, 1) - n * target) * ci.inflation**0.5
    low, high = int(np.ceil(stretched[0] - 1e-7)), int(np.floor(stretched[1] + 1e-7))
    lower = sample.top[low] if low < n else -np.inf
    return np.array((lower, quantile(sample, target), sample.top[high] if high >= 0 else np.inf))


def no_fit(sample: Sample, k: Ints, tuning: Tuning) -> TailFit:
    """What stands in for a fit where none is made: it only carries the sample."""
    unknown = np.full(k.size, np.nan)
    return TailFit(sample, k, tuning, unknown, unknown)
