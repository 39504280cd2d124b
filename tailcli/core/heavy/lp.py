"""Lp-quantile estimators (Stupfler and Usseglio-Carleve, 2023)."""

from dataclasses import dataclass
from math import log

import numpy as np

from ..arrays import Floats, Ints, Real, blocks
from ..sample import Sample
from ..tail_fit import Progress, TailFit, Tuning
from .estimators import (
    extrapolation_bias,
    finite_mean,
    hill,
    positive,
    proportion_bias,
    target_bias,
)
from .second_order import SecondOrder


@dataclass(frozen=True)
class LpFit(TailFit):
    """Adds the sample Lp-quantile at level 1 - k/n and the mean of |Y/q - 1|^(p-1) about it."""

    quantile: Floats
    relative_gap: Floats


def _side_sums(values: Floats, y: float, unit: float, p: float) -> tuple[float, float]:
    """Sums of d^(p-1) and d^(p-2), for d = |value - y| / unit."""
    total = slope = 0.0
    for a, b in blocks(0, values.size):
        distance = np.abs(values[a:b] - y)
        distance /= unit
        weight = np.log(distance)
        weight *= p - 2
        np.exp(weight, out=weight)
        slope += float(weight.sum())
        weight *= distance
        total += float(weight.sum())
    return total, slope


def _solve(sample: Sample, tail: float, p: float, y: float) -> tuple[float, float, float]:
    """Root of eq. (2.2) by Newton's method inside a bracket taken from the data.

    Returns the root, the mean of |Y - root|^(p-1) to the power 1/(p-1), and the derivative of
    the root in the log-odds of `tail`.
    """
    low, high = float(sample.top[-1]), float(sample.top[0])
    unit, goal = high - low, log(tail / (1 - tail))
    if not low < y < high:
        y = (low + high) / 2
    last_step = unit
    for _ in range(200):
        above, above_slope = _side_sums(sample.top[: int(sample.count_above(y))], y, unit, p)
        below, below_slope = _side_sums(sample.top[int(sample.count_from(y)) :], y, unit, p)
        gap = float(np.log(np.float64(above) / below)) - goal
        slope = (p - 1) * float(np.divide(above_slope, above) + np.divide(below_slope, below))
        low, high = (y, high) if gap > 0 else (low, y)
        if abs(gap) < 1e-11 or high - low <= 4e-16 * max(abs(low), abs(high)):
            break
        step = gap * unit / slope
        if not (low < y + step < high and abs(step) < 0.7 * abs(last_step)):
            step = (low + high) / 2 - y
        y, last_step = y + step, step
    return y, unit * ((above + below) / sample.n) ** (1 / (p - 1)), -unit / slope


def lp_quantiles(
    sample: Sample, tails: Floats, p: float, progress: Progress | None = None
) -> tuple[Floats, Floats]:
    """Sample Lp-quantiles at levels 1 - tails, and the mean of |Y/q - 1|^(p-1) about each."""
    if p == 2:
        root = sample.expectile(tails)
        return root, (2 * sample.stop_loss(root) + root - sample.mean) / np.abs(root)
    roots, norms = np.empty((2, tails.size))
    odds = np.log(tails / (1 - tails))
    guess = float(sample.expectile(tails[0]))
    for i, tail in enumerate(tails.tolist()):
        roots[i], norms[i], drift = _solve(sample, tail, p, guess)
        if i + 1 < tails.size:
            guess = roots[i] + drift * (odds[i + 1] - odds[i])
        if progress:
            progress(i + 1, tails.size)
    return roots, (norms / np.abs(roots)) ** (p - 1)


def _beta(x: Real, y: Real) -> Floats:
    from scipy.special import betaln

    beta: Floats = np.exp(betaln(x, positive(np.asarray(y))))
    return beta


def odds(p: Real, gamma: Real) -> Floats:
    """g_p of eq. (2.3)."""
    return gamma / _beta(p, 1 / gamma - p + 1)


def _invert_odds(p: float, value: Floats) -> Floats:
    """The index at which the decreasing g_p takes this value, by bisection."""
    low, high = np.zeros_like(value), np.full_like(value, 1 / (p - 1))
    for _ in range(58):
        middle = (low + high) / 2
        too_low = odds(p, middle) > value
        low, high = np.where(too_low, middle, low), np.where(too_low, high, middle)
    return np.where(value > 0, high, np.nan)


def _curvature(p: Real, gamma: Real, rho: float) -> Floats:
    """K g_p^(1 + rho), with K of eq. (3.3)."""
    shifted = (1 - rho) * _beta(p, (1 - rho) / gamma - p + 1)
    return odds(p, gamma) * (shifted - _beta(p, 1 / gamma - p + 1)) / (gamma**2 * rho)


def _sensitivity(p: Real, gamma: Real) -> Floats:
    from scipy.special import digamma

    variance: Floats = -gamma / (1 + (digamma(1 / gamma - p + 1) - digamma(1 / gamma + 1)) / gamma)
    return variance


def index_variance(p: Real, gamma: Real) -> Floats:
    """v_p of theorem 1; NaN unless gamma < 1 / (2(p - 1))."""
    g = odds(p, gamma)
    excess = g**2 * _beta(2 * p - 1, 1 / gamma - 2 * p + 2) / gamma - 1
    return _sensitivity(p, gamma) ** 2 * excess / g


def index_bias(p: Real, gamma: Real, rho: float) -> Floats:
    """The second-order bias coefficient of section 4.2."""
    return _sensitivity(p, gamma) * _curvature(p, gamma, rho) * odds(p, gamma) ** -rho


def index_errors(p: float, gamma: float, rho: float) -> tuple[float, float]:
    """The variance and the bias that the AMSE rule weighs against each other."""
    return float(index_variance(p, gamma)), gamma * float(index_bias(p, gamma, rho))


def _remainder(
    gamma: Floats, relative_gap: Floats, survival: Floats, p: float, second: SecondOrder
) -> Floats:
    """1 + r(p, alpha) of section 3.1."""
    return relative_gap / (1 + second.auxiliary(gamma, survival) * _curvature(p, gamma, second.rho))


def lp_index(sample: Sample, k: Ints, tuning: Tuning) -> LpFit:
    """The Lp tail index of sections 3.2 and 3.3."""
    quantile, relative_gap = lp_quantiles(sample, k / sample.n, tuning.p, tuning.progress)
    count = sample.count_above(quantile)
    ratio = count / k
    if second := tuning.second:
        pilot = hill(sample, k, tuning).gamma
        ratio = ratio / _remainder(pilot, relative_gap, count / sample.n, tuning.p, second)
    gamma = _invert_odds(tuning.p, ratio)
    return LpFit(sample, k, tuning, gamma, index_variance(tuning.p, gamma), quantile, relative_gap)


def _composite(fit: TailFit, target: Real) -> tuple[Floats, Real]:
    """The composite extreme quantile of section 3.1, and its bias factor."""
    assert isinstance(fit, LpFit)
    gamma, p, second = fit.gamma, fit.tuning.p, fit.tuning.second
    plain = positive(fit.quantile) * np.exp(gamma * fit.reach(target)) * odds(p, gamma) ** gamma
    if second is None:
        return plain, 1.0
    survival = fit.sample.count_above(fit.quantile) / fit.sample.n
    remainder = _remainder(gamma, fit.relative_gap, survival, p, second)
    proportion = proportion_bias(gamma, odds(p, gamma), remainder, fit.anchor, second)
    return plain, extrapolation_bias(gamma, fit.anchor, target, second) / proportion


def lp_quantile(fit: TailFit, target: Real) -> Floats:
    """Composite extreme quantile, section 3.3."""
    plain, bias = _composite(fit, target)
    return positive(plain * bias)


def lp_expectile(fit: TailFit, target: Real) -> Floats:
    """Composite extreme expectile, section 3.3."""
    gamma, sample = finite_mean(fit.gamma), fit.sample
    quantile, bias = _composite(fit, target)
    plain = quantile * (1 / gamma - 1) ** -gamma
    if second := fit.tuning.second:
        relative_gap = (2 * sample.stop_loss(plain) + plain - sample.mean) / plain
        # This paper's r(2, .) has the mean absolute deviation, and no division by 2 tau - 1.
        bias = bias * target_bias(gamma, relative_gap * (1 - 2 * target), target, second)
    return positive(plain * bias)


def best_p(gamma: float, rho: float) -> float:
    """The p of least partial asymptotic mean squared error (section 4.2), on shrinking grids."""
    low, high = 1.0, 1 + 1 / (2 * gamma)
    for _ in range(4):
        grid = np.linspace(low, high, 101)
        p = grid[1:-1]
        cost = index_variance(p, gamma) ** -rho * np.abs(index_bias(p, gamma, rho))
        best = int(np.argmin(np.where(np.isfinite(cost), cost, np.inf)))
        low, high = grid[best], grid[best + 2]
    return round(float(p[best]), 6)
