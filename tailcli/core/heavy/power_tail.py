"""Weissman's quantile curve as a distribution: the sample up to the threshold, and it beyond.

At depth d beyond the threshold u the curve is u e^(gamma d) (1 + A (e^(rho d) - 1) / rho), where A
is 0 without bias reduction.
"""

import numpy as np

from ..arrays import Floats, Real
from ..pareto.excess import exponential_area
from ..tail_fit import TailFit
from .estimators import positive, weissman

_DEEPEST, _HALVINGS = 600.0, 62
"""The bisection's reach and its steps are set by the range and the precision of a float."""


def _depth(fit: TailFit, x: Real) -> Floats:
    """By bisection; 0 up to the threshold. NaN where the corrected curve never reaches x."""
    plain = np.log(np.maximum(x / positive(fit.threshold), 1)) / fit.gamma
    if fit.tuning.second is None or np.all(x == np.inf):
        return plain
    low, high = np.zeros_like(plain), np.full_like(plain, _DEEPEST)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        below = weissman(fit, fit.anchor * np.exp(-middle)) < x
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    reached = np.isfinite(weissman(fit, fit.anchor * np.exp(-high)))
    return np.where(plain > 0, np.where(reached, high, np.nan), plain)


def survival(fit: TailFit, x: Real) -> Floats:
    inside = fit.sample.share(fit.sample.count_above(x))
    return np.where(x < fit.threshold, inside, fit.anchor * np.exp(-_depth(fit, x)))


def layer(fit: TailFit, low: Real, high: Real) -> Floats:
    """The curve is a sum of two exponentials in d, so each has its area in closed form."""
    u, gamma = fit.threshold, fit.gamma
    start, end = _depth(fit, low), _depth(fit, high)
    beyond = gamma * exponential_area(gamma - 1, start, end)
    if second := fit.tuning.second:
        part, fading = second.auxiliary(gamma, fit.anchor) / second.rho, gamma + second.rho
        beyond = (1 - part) * beyond + part * fading * exponential_area(fading - 1, start, end)
    inside = fit.sample.layer(np.minimum(low, u), np.minimum(high, u))
    return inside + fit.anchor * u * np.where(beyond >= 0, beyond, np.nan)
