"""Delta-method intervals under a generalized Pareto tail."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..arrays import Bounds, Floats, Real
from ..confidence import Confidence, around
from ..tail_fit import TailFit
from .gp_fit import LOWEST_INDEX
from .gp_tail import GpTail

Measure = Callable[[GpTail, Real], Floats]


def _delta(
    measure: Measure, fit: TailFit, target: Real, estimate: Floats, ci: Confidence
) -> Bounds:
    """Gaussian interval from the asymptotic covariance of maximum likelihood.

    For the moment estimator it is scaled by the ratio of the two variances of the index.
    """
    tail, h = GpTail.of(fit), 1e-5
    base = measure(tail, target)
    d_index = (measure(replace(tail, gamma=tail.gamma + h), target) - base) / h
    d_scale = (measure(replace(tail, scale=tail.scale * (1 + h)), target) - base) / h
    d_anchor = (measure(replace(tail, anchor=tail.anchor * (1 + h)), target) - base) / h
    g = 1 + np.maximum(fit.gamma, LOWEST_INDEX)
    fitted = (g * d_index) ** 2 + 2 * g * d_scale * (d_scale - d_index)
    variance = fitted * fit.variance / g**2 + d_anchor**2 * (1 - fit.anchor)
    return around(estimate, ci.errors * np.sqrt(variance / fit.k))


def delta_quantile(fit: TailFit, target: Real, estimate: Floats, ci: Confidence) -> Bounds:
    return _delta(GpTail.quantile, fit, target, estimate, ci)


def delta_expectile(fit: TailFit, target: Real, estimate: Floats, ci: Confidence) -> Bounds:
    return _delta(GpTail.expectile, fit, target, estimate, ci)


def delta_shortfall(fit: TailFit, target: Real, estimate: Floats, ci: Confidence) -> Bounds:
    return _delta(GpTail.shortfall, fit, target, estimate, ci)
