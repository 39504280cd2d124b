"""Extreme quantiles from a high order statistic (Gardes and Maistre, 2023).

The estimate uses the plain Hill index and the median of the beta pivot. The corrected interval is
the paper's definition 2, or without bias reduction its definition 1.
"""

import numpy as np

from ..arrays import Bools, Bounds, Floats, Ints, Real
from ..confidence import Confidence
from ..tail_fit import TailFit
from .estimators import positive


def anchor_rank(k: Ints) -> Ints:
    """How many values lie above the anchor (section 4)."""
    return np.maximum(3, np.log(k) ** 0.85).astype(np.int64)


def _ratio(fit: TailFit, target: Real, probability: float) -> Floats:
    """t of definition 1: a quantile of the anchor's own tail probability, over the target."""
    from scipy.special import betaincinv

    ranks, position = np.unique(anchor_rank(fit.k), return_inverse=True)
    ratio: Floats = betaincinv(ranks + 1, fit.sample.n - ranks, probability)[position] / target
    return ratio


def _extrapolate(fit: TailFit, ratio: Floats) -> Floats:
    return positive(fit.sample.at(anchor_rank(fit.k))) * ratio**fit.gamma


def quantile(fit: TailFit, target: Real) -> Floats:
    """The point estimate: the median of the beta pivot."""
    return _extrapolate(fit, _ratio(fit, target, 0.5))


def _limits(fit: TailFit, target: Real, ci: Confidence) -> tuple[Floats, Floats, Floats]:
    """t at the lower end, the median and the upper end; clustering stretches them in the log."""
    middle = _ratio(fit, target, 0.5)
    low, high = (
        middle * (_ratio(fit, target, p) / middle) ** ci.inflation**0.5
        for p in (ci.side, 1 - ci.side)
    )
    return low, middle, high


def plain_interval(fit: TailFit, target: Real, estimate: Floats, ci: Confidence) -> Bounds:
    """Definition 1."""
    low, _, high = _limits(fit, target, ci)
    return _extrapolate(fit, low), _extrapolate(fit, high)


def unique_solution(fit: TailFit, target: Real, ci: Confidence) -> Bools:
    """The conditions of proposition 3, under which eq. (10) has exactly one solution."""
    low, middle, high = _limits(fit, target, ci)
    depth = -np.log(target)
    eleven = np.maximum(depth / (1 - target * high), 1 + depth)
    twelve = np.log(middle) / np.minimum(1 - low / middle, high / middle - 1)
    unique: Bools = (middle > 1) & (fit.k > 2 / np.pi * np.maximum(eleven, twelve) ** 2)
    return unique


def reduced_interval(fit: TailFit, target: Real, estimate: Floats, ci: Confidence) -> Bounds:
    """Definition 2 where its solution is sure to be unique, definition 1 elsewhere."""
    sample = fit.sample
    wider = np.clip(fit.k * np.log(np.log(sample.n)), 1, sample.positives - 1).astype(np.int64)
    error = np.sign(fit.gamma - sample.log_moment(wider)) * np.sqrt(2 / (np.pi * fit.k))
    error = np.where(unique_solution(fit, target, ci), error, 0.0)
    low, _, high = _limits(fit, target, ci)
    goal = np.log((low, high))
    log_t = goal
    for _ in range(12):
        factor = 1 + error * log_t
        log_t = log_t - (log_t + np.log(factor) - goal) / (1 + error / factor)
    lower, upper = _extrapolate(fit, np.exp(log_t))
    return lower, upper
