"""How far the local tail index drifts with depth, and how well the data pin that down.

The scaled log-spacing at rank i is nearly exponential, with the local index at p = i/n as its
mean. We write log(index) = constant + sum of c_r p^r over several powers r, where second-order
theory has the single unknown power -rho, and give the c_r centred normal priors of unknown size.
Sums of spacings over bins of ranks are then a linear regression with a closed-form posterior.
docs/intervals.md says how the constants here were chosen.
"""

from dataclasses import dataclass
from functools import cached_property
from math import ceil, log

import numpy as np

from .arrays import Floats, Ints, Real
from .sample import Sample
from .second_order import SecondOrder

POWERS = np.array([0.25, 0.5, 1.0, 2.0, 4.0])
_PRIOR_SD = np.outer([0.3, 1.0, 3.0], [0.3, 0.5, 0.7, 1.0, 1.0])
_PRIOR_PRECISION = _PRIOR_SD[:, :, None] ** -2 * np.eye(POWERS.size)
_PRIOR_LOG_SD = np.log(_PRIOR_SD).sum(axis=1)
_FIRST_BIN, _BIN_RATIO = 5, 1.5
_MISFIT, _BODY_MISFIT = 0.02, 0.4
_TRUST, _RELATIVE_DOUBT = 0.88, 0.35
_BIAS_SHARE, _BREAK = 0.35, 3.5


@dataclass(frozen=True)
class Curvature:
    """Posterior mean and covariance of the c_r. Ranks count from the top of `size` values."""

    size: int
    mean: Floats
    covariance: Floats

    def depth(self, rank: Real | Ints) -> Floats:
        """p^r for each power, along a new last axis."""
        return (np.asarray(rank)[..., None] / self.size) ** POWERS

    def over_top(self, k: Real | Ints) -> Floats:
        """Weights of the c_r in Hill's estimate at k."""
        return self.depth(k) / (1 + POWERS)

    def over_reach(self, rank: Ints, reach: Floats) -> Floats:
        """Their weights in the mean index from `rank` out to a tail e^reach times rarer."""
        x = POWERS * np.where(reach == 0, 1e-12, reach)[..., None]
        return self.depth(rank) * -np.expm1(-x) / x

    def beyond(self, rank: Ints, reach: Floats, gamma: Floats) -> Floats:
        """Their weights in the index that sets the mean excess at that far point."""
        return self.depth(rank * np.exp(-reach)) / (1 + POWERS / (1 - gamma[..., None]))

    def shift(self, weights: Floats) -> Floats:
        """The correction to log(index) for a difference of weights."""
        return _TRUST * (weights @ self.mean)

    def spread(self, weights: Floats) -> Floats:
        return np.sqrt(((weights @ self.covariance) * weights).sum(axis=-1))

    def doubt(self, weights: Floats) -> Floats:
        """The standard error allowed for that correction."""
        return np.hypot(self.spread(weights), _RELATIVE_DOUBT * (weights @ self.mean))

    @cached_property
    def rise(self) -> float:
        """By how many standard errors the index is higher near the top than in the body.

        It rises when a constant has been added to the losses, or a heavier regime takes over.
        """
        weights = self.over_top(self.size**0.5) - self.over_top(0.4 * self.size)
        return float(weights @ self.mean / self.spread(weights))


def _geometric(first: float, last: float, count: int) -> Ints:
    return np.rint(first * (last / first) ** (np.arange(count) / (count - 1))).astype(np.int64)


def fit_curvature(sample: Sample, inflation: float = 1.0) -> Curvature:
    """Regress binned log-spacings of the top half of the positive values on the powers of p."""
    size = sample.positives
    deepest = max(size // 2, 2)
    count = 2 + max(ceil(log(deepest / _FIRST_BIN) / log(_BIN_RATIO)) - 1, 0)
    edges, _, hill = sample.unrounded_hill(_geometric(min(_FIRST_BIN, deepest), deepest, count))
    edges, hill = np.append(0, edges[hill > 0]), np.append(0.0, hill[hill > 0])
    new = np.append(True, edges[1:] > np.maximum.accumulate(edges)[:-1])
    edges, totals = edges[new], (edges * hill)[new]
    widths, sums = edges[1:] - edges[:-1], totals[1:] - totals[:-1]
    # The log of a sum of m unit exponentials has mean near log(m - 1/2), variance near 1/(m - 1/2).
    usable = sums > 0
    response = np.log(np.where(usable, sums, 1.0) / (widths - 0.5))
    misfit = _MISFIT**2 + (_BODY_MISFIT * edges[1:] / size) ** 2
    weight = usable / (inflation / (widths - 0.5) + misfit)
    area = ((edges[:, None] + 0.5) / size) ** (1 + POWERS) / (1 + POWERS)
    design = (area[1:] - area[:-1]) * (size / widths)[:, None]
    design = design - weight @ design / max(weight.sum(), 1e-9)

    precision = design.T @ (design * weight[:, None]) + _PRIOR_PRECISION
    covariances, signal = np.linalg.inv(precision), (response * weight) @ design
    means = covariances @ signal
    evidence = (means @ signal - np.linalg.slogdet(precision)[1]) / 2 - _PRIOR_LOG_SD
    share = np.exp(evidence - evidence.max())
    share /= share.sum()
    mean = share @ means
    between = (means - mean)[:, :, None] * (means - mean)[:, None, :]
    return Curvature(size, mean, (share[:, None, None] * (covariances + between)).sum(axis=0))


def contradicts(sample: Sample, second: SecondOrder) -> bool:
    """Whether rho and b would move Hill's estimate by over a quarter, with no drift to back it.

    On an exact Pareto tail rho is not identified. When its estimate lands near 0, that of b
    explodes, and the "bias-reduced" index can be negative or several times too large.
    """
    k = np.array(int(sample.positives**0.5))
    claimed = float(second.relative(k / sample.n)) / (1 - second.rho)
    if abs(claimed) <= 0.25:
        return False
    curvature = fit_curvature(sample)
    return abs(claimed) - np.sign(claimed) * float(curvature.shift(curvature.over_top(k))) > 0.15


def calibrated_k(sample: Sample, curvature: Curvature, inflation: float = 1.0) -> int:
    """The largest k at which the bias at level 1 - 1/n stays small beside the noise."""
    most = max(sample.positives / 4, min(sample.positives / 2, 10))
    grid = _geometric(min(2.25 * (sample.positives * inflation) ** 0.5, most), most, 20)
    reach = np.log(grid)
    weights = (curvature.over_reach(grid, reach) - curvature.over_top(grid)) * reach[:, None]
    bias = np.hypot(curvature.spread(weights), (weights @ curvature.mean) / 2)
    small = bias < _BIAS_SHARE * np.sqrt(inflation * (1 + reach**2) / grid)
    small[0] = True
    k = int(grid[np.cumprod(small).sum() - 1])
    return untied(sample, _before_break(sample, curvature, k, inflation), sample.positives - 1)


def _before_break(sample: Sample, curvature: Curvature, k: int, inflation: float) -> int:
    """Halve k while Hill's estimate there plainly contradicts one from further out.

    The regression is smooth and can pass over a change of regime high in the tail.
    """
    halvings = np.arange(max(int(k / (12 * inflation)).bit_length(), 1))
    ranks, _, hill = sample.unrounded_hill(k >> halvings)
    level = np.log(hill) - curvature.shift(curvature.over_top(ranks))
    for i, rank in enumerate(ranks[:-1]):
        noise = np.sqrt(inflation * (1 / ranks[i + 1 :] - 1 / rank) + _MISFIT**2)
        gap = np.abs(level[i + 1 :] - level[i])
        if not (np.isfinite(gap) & (gap > _BREAK * noise)).any():
            return k >> i
    return k >> (ranks.size - 1)


def untied(sample: Sample, k: int, limit: int) -> int:
    """k moved to the middle of its run of ties, unless that leaves 3..limit."""
    middle = int(sample.mid_tie(np.array(k)))
    return middle if 3 <= middle <= limit else k
