"""The sample's own risk measures, and the exact interval of its quantile."""

from bisect import bisect_left

import numpy as np

from .arrays import Floats, Ints, Real
from .confidence import Confidence
from .sample import Sample
from .tail_fit import TailFit, Tuning


def _unless_unseen(sample: Sample, figure: Floats, reaches: Real = np.inf) -> Floats:
    """NaN for a figure that depends on what lies beyond a censored largest value."""
    return np.where((sample.unseen > 0) & (reaches > sample.top[0]), np.nan, figure)


def survival(sample: Sample, x: Real) -> Floats:
    return _unless_unseen(sample, sample.share(sample.count_above(x)), x)


def layer(sample: Sample, low: Real, high: Real) -> Floats:
    return _unless_unseen(sample, sample.layer(low, high), high)


def quantile(sample: Sample, target: Real) -> Floats:
    return np.where(target < sample.unseen, np.nan, sample.top[sample.count_within(target)])


def expectile(sample: Sample, target: Real) -> Floats:
    return _unless_unseen(sample, sample.expectile(target))


def shortfall(sample: Sample, target: Real) -> Floats:
    """Mean of the worst share `target` of the sample, the boundary value counted in part."""
    value = quantile(sample, target)
    return _unless_unseen(sample, value + sample.stop_loss(value) / target)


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


def share_limits(count: int, n: int, ci: Confidence) -> tuple[float, float]:
    """The interval of Clopper and Pearson (1934) for a probability. Clusters shrink the counts."""
    from scipy.special import betaincinv

    hits, misses = count / ci.inflation, (n - count) / ci.inflation
    lower = float(betaincinv(hits, misses + 1, ci.side)) if hits else 0.0
    upper = float(betaincinv(hits + 1, misses, 1 - ci.side)) if misses else 1.0
    return lower, upper


def no_fit(sample: Sample, k: Ints, tuning: Tuning) -> TailFit:
    """What stands in for a fit where none is made: it only carries the sample."""
    unknown = np.full(k.size, np.nan)
    return TailFit(sample, k, tuning, unknown, unknown)
