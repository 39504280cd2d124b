"""Calibration tests for one-step forecasts of a quantile or an expectile."""

from typing import NamedTuple

import numpy as np
from scipy.special import bdtr, chdtrc, gammainc, xlogy

from ..arrays import Bools, Floats, Ints


class Test(NamedTuple):
    statistic: float
    p_value: float


def _chi_square(statistic: float, df: int) -> Test:
    statistic = max(float(statistic), 0.0)
    return Test(statistic, float(chdtrc(df, statistic)))


def _bernoulli(hits: Bools, rate: float | None = None) -> float:
    """Log-likelihood at this rate, or at the best one."""
    count = int(hits.sum())
    rate = count / max(hits.size, 1) if rate is None else rate
    return float(xlogy(count, rate) + xlogy(hits.size - count, 1 - rate))


def coverage_tests(hits: Bools, tail: float) -> dict[str, Test]:
    """Kupiec (1995), and Christoffersen's (1998) independence and conditional coverage."""
    before, after = hits[:-1], hits[1:]
    kupiec = 2 * (_bernoulli(hits) - _bernoulli(hits, tail))
    chain = 2 * (_bernoulli(after[before]) + _bernoulli(after[~before]) - _bernoulli(after))
    return {
        "kupiec": _chi_square(kupiec, 1),
        "independence": _chi_square(chain, 1),
        "conditional_coverage": _chi_square(kupiec + chain, 2),
    }


def traffic_light(count: int, cases: int, tail: float) -> str:
    """The Basel zone: yellow from the binomial's 95% point, red from its 99.99% point."""
    below = bdtr(count, cases, tail) if count else 0.0
    return "green" if below < 0.95 else "yellow" if below < 0.9999 else "red"


def rolling_counts(hits: Bools, window: int) -> Ints:
    """The exceedances in each run of so many cases, by the case that starts it."""
    totals = np.append(0, np.cumsum(hits))
    counts: Ints = totals[window:] - totals[:-window]
    return counts


def identification_test(losses: Floats, forecasts: Floats, tau: float) -> Test:
    """Is the mean of the identification function zero? (Nolde and Ziegel, 2017)

    The statistic is theirs. Its chi-square limit rejects far too often when a few exceedances make
    up the whole positive part, so the p-value takes that part as a compound Poisson sum, with a
    gamma distribution of the same mean and variance. For the large exceedance that the sample may
    lack, it adds half of the largest one against "too low" and all of it against "too high".
    """
    values = np.where(losses > forecasts, tau, 1 - tau) * (losses - forecasts)
    over, under = np.maximum(values, 0), np.maximum(-values, 0)
    if not values.any():
        return Test(0.0, 1.0)
    statistic = float(values.sum() ** 2 / (values @ values))
    if not over.any():
        # An expectile is exceeded at least this often while the variance is finite.
        return Test(statistic, min(1.0, 2 * tau**values.size))
    unseen = np.array([0.5, 1.0])
    mean = over.sum() + unseen * over.max()
    variance = over @ over + unseen * over.max() ** 2 + under.var() * under.size
    below = gammainc(mean**2 / variance, under.sum() * mean / variance)
    return Test(statistic, float(min(2 * below[0], 2 * (1 - below[1]), 1)))


def gain_loss_ratio(losses: Floats, forecasts: Floats) -> float:
    """Total slack under the forecasts over total excess above them; ideally tau / (1 - tau)."""
    return float(np.maximum(forecasts - losses, 0).sum() / np.maximum(losses - forecasts, 0).sum())
