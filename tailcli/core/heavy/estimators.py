"""Heavy tails: tail indices and extrapolation (Daouia, Stupfler and Usseglio-Carleve, 2023).

`target`, `anchor` and `tail` are tail probabilities throughout.
"""

import numpy as np

from ..arrays import Floats, Ints, Real
from ..sample import Sample
from ..tail_fit import TailFit, Tuning
from .second_order import SecondOrder


def positive(x: Floats) -> Floats:
    return np.where(x > 0, x, np.nan)


def finite_mean(gamma: Floats) -> Floats:
    """The index where it leaves a finite mean, NaN elsewhere."""
    return np.where(gamma < 1, gamma, np.nan)


def hill(sample: Sample, k: Ints, tuning: Tuning) -> TailFit:
    """Hill (1975), with the bias reduction of Caeiro, Gomes and Pestana (2005)."""
    gamma = np.where(sample.threshold(k) < sample.top[0], sample.hill(k), np.nan)
    if second := tuning.second:
        gamma = positive(gamma * (1 - second.relative(k / sample.n) / (1 - second.rho)))
    return TailFit(sample, k, tuning, gamma, gamma * gamma * (k / sample.uncensored(k)))


def expectile_index(sample: Sample, k: Ints, tuning: Tuning) -> TailFit:
    """The expectile-based index of section 2, plain or bias-reduced."""
    anchor = k / sample.n
    expectile = sample.expectile(anchor)
    survival = sample.count_above(expectile) / sample.n
    ratio = survival / anchor
    if second := tuning.second:
        plain = 1 / (1 + ratio)
        ratio = ratio / _remainder(plain, 1 - sample.mean / expectile, anchor, survival, second)
    gamma = 1 / (1 + positive(ratio))
    variance = positive(gamma**3 * (1 - gamma) / (1 - 2 * gamma))
    return TailFit(sample, k, tuning, gamma, variance)


def _remainder(
    gamma: Floats, relative_gap: Floats, tail: Real, survival: Floats, second: SecondOrder
) -> Floats:
    """1 + r of section 2. `relative_gap` is 1 - mean / expectile."""
    return (
        relative_gap / (1 - 2 * tail) / (1 + second.relative(survival) / (1 - gamma - second.rho))
    )


def extrapolation_bias(gamma: Floats, anchor: Floats, target: Real, second: SecondOrder) -> Floats:
    """Factor 1 + B1 of eq. (2.5)."""
    growth = np.expm1(second.rho * np.log(anchor / target)) / second.rho
    return 1 + growth * second.auxiliary(gamma, anchor)


def proportion_bias(
    gamma: Floats, odds: Floats, remainder: Floats, tail: Real, second: SecondOrder
) -> Floats:
    """Error factor of `expectile = odds^-gamma quantile`: 1 + B3, and the inverse of 1 + B2."""
    growth = np.expm1(-second.rho * np.log(odds * remainder)) / second.rho
    return remainder**-gamma * (1 + growth * second.auxiliary(gamma, tail))


def target_bias(gamma: Floats, relative_gap: Floats, target: Real, second: SecondOrder) -> Floats:
    """Factor 1 + B3 of eq. (2.5)."""
    odds = 1 / gamma - 1
    remainder = _remainder(gamma, relative_gap, target, odds * target, second)
    return proportion_bias(gamma, odds, remainder, target, second)


def weissman(fit: TailFit, target: Real) -> Floats:
    """Extreme quantile of Weissman (1978), bias-reduced as in Gomes and Pestana (2007)."""
    estimate = positive(fit.threshold) * np.exp(fit.gamma * fit.reach(target))
    if second := fit.tuning.second:
        estimate = estimate * extrapolation_bias(fit.gamma, fit.anchor, target, second)
    return positive(estimate)


def _to_extreme(fit: TailFit, intermediate: Floats, target: Real) -> Floats:
    """Extrapolate an intermediate expectile, with the factors B1 and B3."""
    estimate = intermediate * np.exp(fit.gamma * fit.reach(target))
    if second := fit.tuning.second:
        relative_gap = 1 - fit.sample.mean / estimate
        estimate = estimate * extrapolation_bias(fit.gamma, fit.anchor, target, second)
        estimate = estimate * target_bias(fit.gamma, relative_gap, target, second)
    return positive(estimate)


def indirect_expectile(fit: TailFit, target: Real) -> Floats:
    """Quantile-based extreme expectile, eq. (2.2) or (2.6)."""
    gamma = finite_mean(fit.gamma)
    return _to_extreme(fit, (1 / gamma - 1) ** -gamma * positive(fit.threshold), target)


def direct_expectile(fit: TailFit, target: Real) -> Floats:
    """Extrapolated sample expectile, eq. (2.1) or (2.5)."""
    gamma = finite_mean(fit.gamma)
    estimate = _to_extreme(fit, np.where(gamma > 0, positive(fit.expectile), np.nan), target)
    if second := fit.tuning.second:
        relative_gap = 1 - fit.sample.mean / fit.expectile
        remainder = _remainder(gamma, relative_gap, fit.anchor, fit.survival, second)
        estimate = estimate / proportion_bias(gamma, 1 / gamma - 1, remainder, fit.anchor, second)
    return positive(estimate)


def mean_shift(fit: TailFit) -> Floats:
    """Leading relative gap between expectile and quantile (Padoan and Stupfler, 2022, sec. B)."""
    gamma = finite_mean(fit.gamma)
    return gamma * (1 / gamma - 1) ** gamma * fit.sample.mean / fit.threshold


def adjusted_direct_expectile(fit: TailFit, target: Real) -> Floats:
    """Centre of the direct interval of Padoan and Stupfler (2022), section C."""
    return direct_expectile(fit, target) * np.exp(-mean_shift(fit))


def _shortfall_bias(fit: TailFit, tail: Real) -> Real:
    """Second-order factor of shortfall / quantile = 1 / (1 - gamma)."""
    second = fit.tuning.second
    if second is None:
        return 1.0
    return 1 + second.auxiliary(fit.gamma, tail) / (1 - fit.gamma - second.rho)


def indirect_shortfall(fit: TailFit, target: Real) -> Floats:
    """The extreme quantile over 1 - gamma."""
    return weissman(fit, target) / (1 - finite_mean(fit.gamma))


def direct_shortfall(fit: TailFit, target: Real) -> Floats:
    """The mean of the top k values, extrapolated like a quantile."""
    top_mean = fit.sample.excess_sum(0.0, fit.k) / fit.k
    growth = weissman(fit, target) / fit.threshold
    bias = _shortfall_bias(fit, target) / _shortfall_bias(fit, fit.anchor)
    return np.where(fit.gamma < 1, positive(top_mean * growth * bias), np.nan)


def matching_tail(fit: TailFit, var_tail: Real) -> Floats:
    """Tail probability at which the indirect expectile equals the Weissman quantile.

    The first guess is that of Daouia, Padoan and Stupfler, section 2.4. It is exact without bias
    reduction; with it, a secant search accounts for the B factors.
    """
    gamma, quantile = finite_mean(fit.gamma), weissman(fit, var_tail)
    log_tail = np.log(var_tail / (1 / gamma - 1))
    slope, step, before = gamma, np.zeros_like(gamma), np.zeros_like(gamma)
    for _ in range(40):
        gap = np.log(indirect_expectile(fit, np.exp(log_tail)) / quantile)
        if not (moving := np.abs(gap) > 1e-12).any():
            break
        slope = np.where(np.abs(step) > 1e-9, np.maximum((before - gap) / step, gamma / 10), slope)
        step, before = np.where(moving, gap / slope, 0.0), gap
        log_tail = log_tail + step
    return np.where(np.abs(gap) < 1e-8, np.exp(log_tail), np.nan)


def hill_errors(p: float, gamma: float, rho: float) -> tuple[float, float]:
    """The variance and the bias of Hill's estimate, relative to the index, for the AMSE rule."""
    return 1.0, 1 / (1 - rho)
