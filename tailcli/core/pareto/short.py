"""Extreme expectiles of short tails (Daouia, Padoan and Stupfler, sections 2 and 3)."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Ints, Real, box_cox
from ..heavy.estimators import finite_mean
from ..sample import Sample
from ..tail_fit import TailFit
from .gp_fit import GpFit
from .gp_tail import quantile


def _extrapolate(fit: GpFit, scale: Floats, target: Real) -> Floats:
    """Eq. (2.8). It starts from the sample expectile and not from the threshold, so it can pass
    the fit's own endpoint. No expectile does, and the estimate stops there."""
    gamma = finite_mean(fit.gamma)
    estimate = fit.expectile + scale * box_cox(gamma, fit.reach(target) / (1 - gamma))
    return np.where(estimate > fit.endpoint, fit.endpoint, estimate)


def direct_expectile(fit: TailFit, target: Real) -> Floats:
    """Eq. (2.8), with the scale fitted on the values above the sample expectile."""
    assert isinstance(fit, GpFit)

    def scale(sample: Sample, k: Ints) -> Floats:
        counts, position = np.unique(k, return_inverse=True)
        return replace(fit, sample=sample).refit(counts).scale[position]

    above = np.minimum(fit.sample.count_above(fit.expectile), fit.sample.n - 1)
    return _extrapolate(fit, fit.sample.each(scale, above), target)


def rescaled_expectile(fit: TailFit, target: Real) -> Floats:
    """Eq. (2.8), with the top-k scale moved to the sample expectile (section 3)."""
    assert isinstance(fit, GpFit)
    return _extrapolate(fit, fit.scale * (fit.anchor / fit.survival) ** fit.gamma, target)


def _spread(fit: GpFit) -> Floats:
    return (fit.endpoint - fit.sample.mean) * (1 - 1 / fit.gamma)


def indirect_expectile(fit: TailFit, target: Real) -> Floats:
    """Eq. (2.11); NaN unless the index is negative."""
    assert isinstance(fit, GpFit)
    gamma = fit.gamma
    # Written as a ratio of the two distances, which keeps its digits as gamma nears 0.
    log_ratio = np.log(-fit.scale / gamma / _spread(fit)) + gamma * fit.reach(target)
    return fit.endpoint - _spread(fit) * np.exp(log_ratio / (1 - gamma))


def matching_tail(fit: TailFit, var_tail: Real) -> Floats:
    """Tail probability of the expectile that equals a Value-at-Risk (section 2.4)."""
    assert isinstance(fit, GpFit)
    return (fit.endpoint - quantile(fit, var_tail)) / _spread(fit) * var_tail
