"""Regressions for any values: a shift by least squares, or a moving threshold and spread.

The second is a quantile regression for the threshold, and a generalized Pareto regression for the
log scale of the excesses (Coles, 2001, section 6.3). With `blocks`, the number of each value's
stretch of time, the errors allow for dependence within a stretch.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, expit

from ..arrays import Floats, Ints
from .lines import Line, Regression, minimise, student_factor, with_ones

_TAIL_SHARE, _TAIL_COUNT = 0.1, 200
"""The threshold leaves a tenth of the values above it, or more to have 200, but at most half."""
FEWEST_PER_SLOPE = 10
"""Excesses for each coefficient of the scale. With fewer, its test cannot keep its size."""


def _long_run_factor(effects: Floats, blocks: Ints | None) -> float:
    """By how much dependence raises the variance of a sum of these; at least 1."""
    if blocks is None:
        return 1.0
    effects = effects - effects.mean()
    sums, freedom = np.bincount(blocks, effects), max(np.unique(blocks).size - 2, 1)
    ratio = float(sums @ sums / (effects @ effects)) * (1 + 2 / freedom)
    return max(ratio * student_factor(freedom), 1.0)


def shift(values: Floats, design: Floats, blocks: Ints | None) -> Regression:
    """Daouia, Padoan and Stupfler, section 2.5."""
    inverse = np.linalg.inv(design.T @ design)
    slopes = inverse @ (design.T @ (values - values.mean()))
    residuals, freedom = values - values.mean() - design @ slopes, len(design) - slopes.size - 1
    variance = residuals @ residuals / freedom * student_factor(freedom)
    variance *= _long_run_factor(residuals, blocks)
    return Regression(Line(float(values.mean()), slopes, variance * inverse))


def tail_count(values: Floats) -> int:
    most = int(np.count_nonzero(values > values.min())) // 2
    return min(max(int(_TAIL_SHARE * values.size), _TAIL_COUNT), most)


class Spreading(NamedTuple):
    regression: Regression
    p_value: float
    """The test of a shift alone: that the threshold moves as the mean does, and that neither
    the scale of the excesses nor the mean absolute deviation of all the values changes."""
    body: Line
    """The log of that deviation. All the values bear on it, so it is the first to show a change."""


def _body_spread(residuals: Floats, design: Floats, blocks: Ints | None) -> Line:
    """Glejser's regression of the size of least-squares residuals, relative to their mean size.

    The term that is taken off makes its errors valid for skewed values (Im, 2000).
    """
    sizes = np.abs(residuals) - np.sign(residuals).mean() * residuals
    return shift(sizes / sizes.mean(), design, blocks).location._replace(intercept=0.0)


def _median_slopes(values: Floats, x: Floats) -> Floats:
    """Roughly those of least absolute deviations, which a few huge values cannot throw."""
    weights = np.ones(values.size)
    for _ in range(12):
        line = np.linalg.solve((x.T * weights) @ x, (x.T * weights) @ values)
        gaps = np.abs(values - x @ line)
        weights = 1 / np.maximum(gaps, np.quantile(gaps, 0.9) / 10 or 1.0)
    return np.asarray(line[1:])


def spreading(values: Floats, design: Floats, blocks: Ints | None) -> Spreading | None:
    """None if the fit breaks down."""
    n, p = design.shape
    share, x, mean = tail_count(values) / n, with_ones(design), shift(values, design, None).location
    start = _median_slopes(values, x)
    level, higher = np.quantile(values - design @ start, [1 - share, 1 - share / 2])
    if not (unit := float(higher - level)) > 0:
        return None
    y = (values - design @ start - level) / unit
    # The check loss, smoothed by a logistic kernel whose width shrinks as the tail grows.
    width = (share * n) ** -(1 / 3)
    threshold = minimise(
        lambda u: width * np.logaddexp(0, (y - u) / width) + share * (u - y), [x], np.zeros(p + 1)
    )
    gaps = y - x @ threshold.coefficients[0]
    above, excesses = gaps > 0, gaps[gaps > 0]
    if not threshold.converged or np.linalg.matrix_rank(x[above]) <= p:
        return None

    # Any index gives consistent slopes, so Pickands's rough one will do.
    median, upper = np.quantile(excesses, [0.5, 0.75])
    index = float(np.clip(np.log2(max(upper / median - 1, 1)), 0.01, 2))
    scale = minimise(
        lambda s: s + (1 + 1 / index) * np.log1p(index * excesses * np.exp(-s)),
        [x[above]],
        np.zeros(p + 1),
    )
    if not scale.converged:
        return None
    z = excesses * np.exp(-x[above] @ scale.coefficients[0])
    scores = np.zeros(n)
    scores[above] = (1 + index) * z / (1 + index * z) - 1
    slope = np.mean((1 + index) * z / (1 + index * z) ** 2)
    freedom = max(excesses.size - p - 1, 1)
    variance = scores @ scores / freedom / slope**2 * student_factor(freedom)
    variance *= _long_run_factor(scores, blocks)
    log_scale = Line(
        0.0, scale.coefficients[0][1:], variance * np.linalg.inv(x[above].T @ x[above])[1:, 1:]
    )

    # The density of the values at the threshold falls as their scale grows.
    signs, spread = expit(gaps / width) - share, np.exp(log_scale.at(design))
    density = float(threshold.hessian[0, 0]) / (1 / spread).sum()
    bread = np.linalg.inv((x.T * (density / spread)) @ x)
    covariance = (bread @ x.T @ x @ bread)[1:, 1:] * signs.var() * _long_run_factor(signs, blocks)
    fitted = unit * threshold.coefficients[0]
    location = Line(
        level + fitted[0], start + fitted[1:], unit**2 * covariance * student_factor(freedom)
    )

    residuals = values - mean.at(design)
    apart = unit * signs / (threshold.hessian[0, 0] / n) - residuals
    moved, body = design @ (location.slopes - mean.slopes), _body_spread(residuals, design, blocks)
    statistics = [
        moved @ moved / (apart.var() * _long_run_factor(apart, blocks) * student_factor(freedom)),
        log_scale.wald,
        body.wald,
    ]
    # Bonferroni's rule.
    p_value = min(len(statistics) * float(chdtrc(p, max(statistics))), 1)
    return Spreading(Regression(location, log_scale), p_value, body)
