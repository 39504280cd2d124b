"""Scores and tests for a forecast of the expected shortfall, with its Value-at-Risk.

`tail` is the tail probability of both. Every shortfall forecast must be positive.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import bdtr, chdtrc, gammaincc

from ..arrays import Bools, Floats
from ..confidence import normal_tail
from .calibration import Test

_USUAL_SPREAD, _USUAL_WEIGHT = 1.4, 12
"""The squared coefficient of variation of an excess is drawn towards this value, as if
so many had been seen. Set so that the test of benchmarks/backtests.py keeps its size."""
_RESAMPLES, _MOST_RESAMPLED = 1999, 2000
"""The bootstrap's resamples, and the exceedances beyond which their t statistic is normal."""


class Pair(NamedTuple):
    losses: Floats
    var: Floats
    shortfall: Floats
    tail: float

    @property
    def hits(self) -> Bools:
        return self.losses > self.var

    @property
    def excess(self) -> Floats:
        return np.maximum(self.losses - self.var, 0)


def fz0(pair: Pair) -> Floats:
    """Patton, Ziegel and Chen (2019), eq. (6), written for losses. Lower is better."""
    score: Floats = (
        (pair.excess / pair.tail + pair.var) / pair.shortfall + np.log(pair.shortfall) - 1
    )
    return score


def conditional_calibration(pair: Pair) -> Test:
    """Nolde and Ziegel (2017): the two-sided Wald test of the identification function's mean."""
    values = np.array([pair.tail - pair.hits, pair.var - pair.shortfall + pair.excess / pair.tail])
    values /= np.maximum(np.abs(values).max(axis=1, keepdims=True), 1e-300)
    total = values.sum(axis=1)
    statistic = float(total @ np.linalg.pinv(values @ values.T) @ total)
    return Test(statistic, float(chdtrc(2, statistic)))


def _spread(pair: Pair) -> float:
    """The squared coefficient of variation of an excess."""
    sizes = (pair.excess / pair.shortfall)[pair.hits]
    seen = float(np.square(sizes / sizes.mean() - 1).sum()) if sizes.size else 0.0
    return (seen + _USUAL_WEIGHT * _USUAL_SPREAD) / (max(sizes.size - 1, 0) + _USUAL_WEIGHT)


def acerbi_szekely(pair: Pair) -> Test:
    """Z2 of Acerbi and Szekely (2014). It is negative when the risk is understated.

    They simulate its p-value from the forecast distribution, which a pair does not give. This one,
    against understated risk, takes the sum as a gamma variable with its mean and variance.
    """
    total, mean = (
        float((pair.losses / pair.shortfall)[pair.hits].sum()),
        pair.losses.size * pair.tail,
    )
    gap = float(np.mean(np.square(1 - pair.var / pair.shortfall)))
    variance = mean * (1 - pair.tail + _spread(pair) * gap)
    p_value = gammaincc(mean**2 / variance, max(total, 0) * mean / variance)
    return Test(1 - total / mean, float(p_value))


def exceedance_residuals(pair: Pair, rng: np.random.Generator) -> Test:
    """McNeil and Frey (2000): a bootstrap t test against exceedances that run above the shortfall.

    They divide by a forecast of the volatility; here the shortfall stands in for it.
    """
    residuals = (pair.losses / pair.shortfall - 1)[pair.hits]
    if (count := residuals.size) < 3 or not np.ptp(residuals):
        return Test(np.nan, np.nan)

    def t_statistic(x: Floats) -> Floats:
        t: Floats = x.mean(axis=-1) / x.std(axis=-1, ddof=1) * np.sqrt(count)
        return t

    statistic = float(t_statistic(residuals))
    if count > _MOST_RESAMPLED:
        return Test(statistic, normal_tail(statistic))
    null = t_statistic(rng.choice(residuals - residuals.mean(), (_RESAMPLES, count)))
    return Test(statistic, float(1 + (null >= statistic).sum()) / (1 + _RESAMPLES))


def count_and_size(pair: Pair) -> Test:
    """Are the exceedances as many, and as large, as forecast? It keeps its size when they are few.

    The count is binomial. Given the count, the mean excess over its forecast is nearly a gamma
    variable. The two are independent, so their p-values combine by Fisher's rule. That of the count
    is two-sided. That of the size is against large excesses only: how small a few of them may be
    depends too much on the shape of the tail.
    """
    hits, cases = pair.hits, pair.losses.size
    count = int(hits.sum())
    fewer = bdtr(count - 1, cases, pair.tail) if count else 0.0
    below = float(fewer + bdtr(count, cases, pair.tail)) / 2
    p_values = [2 * min(below, 1 - below)]
    if count:
        seen = float((pair.excess / pair.shortfall).sum())
        forecast = float((1 - pair.var / pair.shortfall)[hits].sum())
        shape = count / _spread(pair)
        p_values.append(float(gammaincc(shape, shape * seen / forecast)) if forecast > 0 else 0.0)
    statistic = float(-2 * np.log(np.maximum(p_values, 1e-300)).sum())
    return Test(statistic, float(chdtrc(2 * len(p_values), statistic)))
