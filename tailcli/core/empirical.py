"""The sample's own risk measures, and their intervals for levels inside the data."""

from bisect import bisect_left

import numpy as np

from .arrays import Floats, Ints, Real, blocks
from .confidence import Confidence
from .sample import Sample


def rank(sample: Sample, target: Real) -> Ints:
    """floor(n target), allowing for the rounding in 1 - tau."""
    return np.minimum(np.floor(sample.n * np.asarray(target) + 1e-7), sample.n - 1).astype(np.int64)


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


def averaged_limits(
    sample: Sample,
    k: Ints,
    threshold: Floats,
    excess: Floats,
    target: float,
    ci: Confidence,
    of_expectile: bool,
) -> Floats:
    """Limits of an expectile or a shortfall whose level lies below the threshold.

    The values up to the threshold give a central limit. Those above it may have no variance, so
    they enter through `excess`: a tail model's three limits for the mean excess.
    """
    n, share = sample.n, k / sample.n
    x = float(expectile(sample, target) if of_expectile else quantile(sample, target))
    own_excess = sample.excess_sum(threshold, k) / k
    middle = np.where(np.isfinite(excess[1]), excess[1], own_excess)
    count, top = sample.count_above(x), threshold + middle - x
    first, second = (
        (sample.excess_sum(x, count, j) - sample.excess_sum(x, k, j)) / n + share * top**j
        for j in (1, 2)
    )
    if of_expectile:
        below = sum(float(np.square(sample.top[a:b] - x).sum()) for a, b in blocks(int(count), n))
        variance = (1 - target) ** 2 * second + target**2 * below / n
        slope = (1 - target) * count / n + target * (1 - count / n)
        estimate, lever = x, share * (1 - target) / slope
    else:
        variance, slope = second - first**2, np.asarray(target)
        estimate, lever = float(shortfall(sample, target)), share / target
    centre, noise = (
        estimate + lever * (middle - own_excess),
        ci.errors * np.sqrt(variance / n) / slope,
    )
    down, up = np.hypot(noise, lever * (excess[::2] - middle))
    return np.array((centre - down, centre, centre + up))
