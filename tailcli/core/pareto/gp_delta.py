"""Delta-method intervals under a generalized Pareto tail."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..arrays import Bounds, Floats, Real
from ..confidence import Confidence, around, around_log
from ..tail_fit import FitFigure, TailFit
from .gp_fit import LOWEST_INDEX, GpFit
from .gp_tail import GpTail

Measure = Callable[[GpTail, Real], Floats]
_STEP = 1e-5
"""The step of the numerical derivatives."""


def _delta(
    measure: Measure, fit: TailFit, target: Real, estimate: Floats, ci: Confidence
) -> Bounds:
    """Gaussian interval from the asymptotic covariance of maximum likelihood.

    For the moment estimator it is scaled by the ratio of the two variances of the index.
    """
    tail, h = GpTail.of(fit), _STEP
    base = measure(tail, target)
    d_index = (measure(replace(tail, gamma=tail.gamma + h), target) - base) / h
    d_scale = (measure(replace(tail, scale=tail.scale * (1 + h)), target) - base) / h
    d_anchor = (measure(replace(tail, anchor=tail.anchor * (1 + h)), target) - base) / h
    variance = _fitted_variance(fit, d_index, d_scale) + d_anchor**2 * (1 - fit.anchor)
    return around(estimate, ci.errors * np.sqrt(variance / fit.k))


def _fitted_variance(fit: TailFit, d_index: Floats, d_scale: Floats) -> Floats:
    """k times that of a figure with these slopes in the index and in the log of the scale."""
    g = 1 + np.maximum(fit.gamma, LOWEST_INDEX)
    fitted = (g * d_index) ** 2 + 2 * g * d_scale * (d_scale - d_index)
    return np.asarray(fitted * fit.variance / g**2)


def delta_amount(figure: FitFigure, fit: TailFit, ci: Confidence) -> Bounds:
    """On the log of a probability or a cost that is in proportion to the share in the tail."""
    assert isinstance(fit, GpFit)
    base = figure(fit)
    d_index = np.log(figure(replace(fit, gamma=fit.gamma + _STEP)) / base) / _STEP
    d_scale = np.log(figure(replace(fit, scale=fit.scale * (1 + _STEP))) / base) / _STEP
    variance = _fitted_variance(fit, d_index, d_scale) + 1 - fit.anchor
    return around_log(base, ci.errors * np.sqrt(variance / fit.k))


def delta_quantile(fit: TailFit, target: Real, estimate: Floats, ci: Confidence) -> Bounds:
    return _delta(GpTail.quantile, fit, target, estimate, ci)


def delta_expectile(fit: TailFit, target: Real, estimate: Floats, ci: Confidence) -> Bounds:
    return _delta(GpTail.expectile, fit, target, estimate, ci)


def delta_shortfall(fit: TailFit, target: Real, estimate: Floats, ci: Confidence) -> Bounds:
    return _delta(GpTail.shortfall, fit, target, estimate, ci)
