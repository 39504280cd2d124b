"""Gaussian intervals for heavy tails, as the papers give them.

Under "adjusted", the direct estimate is the centre of the interval, shifted for the mean.
"""

from dataclasses import replace

import numpy as np

from ..arrays import Bounds, Floats, Real
from ..confidence import Confidence, around, around_log
from ..tail_fit import FitFigure, TailFit
from .estimators import finite_mean, positive


def expectile_slope(gamma: Floats) -> Floats:
    """m(gamma): the derivative of log(expectile / quantile) in gamma."""
    return 1 / (1 - gamma) - np.log(1 / gamma - 1)


def _log_interval(fit: TailFit, estimate: Floats, variance: Floats, ci: Confidence) -> Bounds:
    """`variance` is k times that of the log of the estimate."""
    return around_log(estimate, ci.errors * np.sqrt(positive(variance) / fit.k))


def index_interval(fit: TailFit, target: Real, estimate: Floats, ci: Confidence) -> Bounds:
    """Wald interval for a tail index."""
    return around(estimate, ci.errors * np.sqrt(fit.variance / fit.k))


def naive(fit: TailFit, target: Real, estimate: Floats, ci: Confidence) -> Bounds:
    """Only the index counts: Daouia, Stupfler and Usseglio-Carleve (2023), (2.7) and (2.8)."""
    return _log_interval(fit, estimate, fit.reach(target) ** 2 * fit.variance, ci)


def _with_threshold(fit: TailFit, slope: Floats, estimate: Floats, ci: Confidence) -> Bounds:
    return _log_interval(fit, estimate, slope**2 * fit.variance + fit.gamma**2, ci)


def delta_quantile(fit: TailFit, target: Real, estimate: Floats, ci: Confidence) -> Bounds:
    """Delta method in the index and the threshold."""
    return _with_threshold(fit, fit.reach(target), estimate, ci)


def delta_expectile(fit: TailFit, target: Real, estimate: Floats, ci: Confidence) -> Bounds:
    """The delta method for an expectile; on Hill's index, Padoan and Stupfler (2022), section C."""
    return _with_threshold(fit, fit.reach(target) + expectile_slope(fit.gamma), estimate, ci)


def delta_shortfall(fit: TailFit, target: Real, estimate: Floats, ci: Confidence) -> Bounds:
    """The delta method for expected shortfall."""
    return _with_threshold(fit, fit.reach(target) + 1 / (1 - fit.gamma), estimate, ci)


def delta_amount(figure: FitFigure, fit: TailFit, ci: Confidence) -> Bounds:
    """The delta method for a probability or a cost, which goes with the share in the tail."""
    estimate, step = figure(fit), 1e-5
    slope = np.log(figure(replace(fit, gamma=fit.gamma + step)) / estimate) / step
    return _log_interval(fit, estimate, slope**2 * fit.variance + 1, ci)


def laws_variance(fit: TailFit) -> Floats:
    """Diagonal of V^LAWS in Padoan and Stupfler (2022), section B."""
    ratio = fit.survival / fit.anchor
    second_moment = positive(2 * fit.gamma**2 / (1 - 2 * fit.gamma))
    return second_moment * (1 + ratio) / (1 + (1 - 2 * fit.anchor) * ratio) ** 2


def direct_variance(fit: TailFit, reach: Floats) -> Floats:
    """k times the variance of the log of a sample expectile extrapolated with Hill's index."""
    gamma = finite_mean(fit.gamma)
    covariance = gamma**3 * (1 / gamma - 1) ** gamma / (1 - gamma) ** 2
    return (reach * gamma) ** 2 + 2 * reach * covariance + laws_variance(fit)


def adjusted_direct(fit: TailFit, target: Real, estimate: Floats, ci: Confidence) -> Bounds:
    """Padoan and Stupfler (2022), section C."""
    return _log_interval(fit, estimate, direct_variance(fit, fit.reach(target)), ci)


def corrected_indirect(fit: TailFit, target: Real, estimate: Floats, ci: Confidence) -> Bounds:
    """Daouia, Stupfler and Usseglio-Carleve (2023), section 4 and table 3, with J = 2."""
    g, k, reach = finite_mean(fit.gamma), fit.k, fit.reach(target)
    m, rest = expectile_slope(g), 1 - g
    third = (3 * g - 1) / rest**3
    fifth = 3 * (10 * g**3 - 10 * g**2 + 5 * g - 1) / rest**5
    v12 = m + third / (2 * k) + fifth / (4 * k**2)
    order_two = fifth * m / 2 + (6 * g**2 - 4 * g + 1) / rest**6 + 5 * third**2 / 12
    v22 = 1 + m**2 + (third * m + 1 / (2 * rest**4)) / k + order_two / k**2
    share = fit.sample.mean / (np.exp(g * reach) * (1 / g - 1) ** -g * fit.threshold)
    in_anchor = 1 - g * share / (1 - share)
    in_index = reach * in_anchor + np.log1p(-2 * target) - np.log1p(-share)
    variance = in_index**2 + 2 * in_index * in_anchor * v12 + in_anchor**2 * v22
    return _log_interval(fit, estimate, g**2 * variance, ci)


def _second_moment(fit: TailFit, first: Floats) -> Floats:
    """The constrained phi^(2) of section 5.1."""
    g, xi, sample = fit.gamma, fit.expectile, fit.sample
    shape = 1 / ((1 - g) * (1 - 2 * g))
    if second := fit.tuning.second:
        shifted = 1 / ((1 - g - second.rho) * (1 - 2 * g - second.rho))
        shape = shape + second.relative(fit.survival) / second.rho * (shifted - shape)
    ceiling = np.sqrt(sample.excess_sum(xi, sample.count_above(xi), 4) / sample.n)
    return np.minimum(np.maximum(2 * fit.survival * (xi * g) ** 2 * shape, first**2), ceiling)


def _index_and_expectile(fit: TailFit) -> tuple[Floats, Floats, Floats]:
    """Entries 11, 12 and 22 of the matrix M^BR(1) of section 3."""
    g, a, xi, survival = fit.gamma, fit.anchor, fit.expectile, fit.survival
    first, centred = fit.sample.stop_loss(xi), xi - fit.sample.mean
    to_expectile = first * centred / (xi * (first + survival * centred))
    xi11 = to_expectile**2 * a * (_second_moment(fit, first) / first**2 - 1)
    xi12 = g * to_expectile * a * (1 / survival - 1)
    xi22 = g**2 * a * (1 - survival) / survival

    ratio = survival / a
    m11 = (ratio / g) ** 2 * (xi11 - 2 * xi12 + xi22)
    m12 = ratio / g * (xi12 - xi11)
    plain = 1 / (1 + ratio)
    step = plain**2 * m11 / fit.k
    e11 = plain**4 * m11 * (1 + 8 * step)
    e12 = -(plain**2) * m12 * (1 + 3 * step)

    share = fit.sample.mean / xi
    factor = (1 - 2 * a) / (1 - share)
    reduced = 1 / (1 + factor * ratio)
    d1 = factor * (reduced / plain) ** 2
    d2 = reduced**2 * factor * ratio * share / (1 - share)
    return d1**2 * e11 + 2 * d1 * d2 * e12 + d2**2 * xi11, d1 * e12 + d2 * xi11, xi11


def corrected_direct(fit: TailFit, target: Real, estimate: Floats, ci: Confidence) -> Bounds:
    """Daouia, Stupfler and Usseglio-Carleve (2023), section 3, with J = 1.

    The theory needs gamma < 1/2, so there is no interval beyond.
    """
    g, reach = fit.gamma, fit.reach(target)
    m11, m12, m22 = _index_and_expectile(fit)
    near = fit.sample.mean / fit.expectile
    far = near * np.exp(-g * reach)
    in_index = (
        reach * (1 - g * far / (1 - far))
        + np.log((1 - 2 * target) / (1 - 2 * fit.anchor))
        + np.log((1 - near) / (1 - far))
    )
    in_anchor = 1 + g * (near / (1 - near) - far / (1 - far))
    variance = in_index**2 * m11 + 2 * in_index * in_anchor * m12 + in_anchor**2 * m22
    return _log_interval(fit, estimate, np.where(g < 0.5, variance, np.nan), ci)
