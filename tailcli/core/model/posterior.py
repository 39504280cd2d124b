"""Each shape fitted on each scale by Laplace's method, and weighed by its evidence.

A bin's slope is a gamma variable about the curve, so the information in it does not depend on the
data. The matrices here therefore serve every scale, and every sample of the same size.
"""

from functools import lru_cache
from math import lgamma
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from .bins import Bins, make_bins
from .prior import LUMPINESS, REACH, SHAPES
from .scales import IS_LOG, Scales

_LEVEL_VARIANCE = 25.0
"""The level of the log slope is all but free about the data's own."""
_SCORING_STEPS = 3
"""A fixed number keeps the fit continuous in the data."""
_LARGE_RESIDUAL = 1.0
"""Beyond this the exponential in the score goes on as a line, so that one loss cannot throw it."""
_MOST_SURPRISE = 2.5
"""In standard deviations. A bin further from the curve, such as a pile of ties, counts as this."""
_ON_LOG_SCALE = np.array([[shape.on_log_scale] for shape in SHAPES])
_PRUDENT = np.array([[shape.prudent] for shape in SHAPES])


class Spread(NamedTuple):
    """The law of the depth that each bin spans, from the anchor down. A column is a shape.

    A bin whose values lie further apart than the curve predicts has probably spanned more depth
    than usual. That is believed of a bin of few values. Of a large one it is put down to the losses
    being lumpy, and its depth keeps the distribution that it has in any sample.
    """

    log_span: Floats
    deviation: Floats
    """The mean and the standard deviation of its log."""
    belief: Floats
    most: Floats
    """For a fitted bin: the share of its surprise that adds to that mean, and the most that may."""


class Design(NamedTuple):
    """The first axis is the shape. The points are the anchor, one beyond it, then the bins."""

    bins: Bins
    spread: Spread
    weight: Floats
    """The gamma shape of a fitted bin, after allowing for clusters and for roughness."""
    mean: Floats
    precision: Floats
    """Of the fitted bins' log slopes, before the data are seen."""
    gain: Floats
    """From their departures from the prior mean to the curve's at each point."""
    root: Floats
    """The Cholesky factor of the posterior covariance of the points."""
    log_constant: Floats


@lru_cache(maxsize=256)
def design(n: int, k: int, pool: int, inflation: float) -> Design:
    return design_on(make_bins(n, k), pool, inflation)


def design_on(bins: Bins, pool: int, inflation: float) -> Design:
    edges, count = bins.depth(pool), bins.shape / inflation
    middles = (edges[: bins.fitted] + edges[1 : bins.fitted + 1]) / 2
    points = np.append(edges[bins.anchor] + np.array([0, REACH]), middles)
    mean = np.array([shape.mean(points, pool) for shape in SHAPES])
    prior = np.array([shape.covariance(points, pool) for shape in SHAPES]) + _LEVEL_VARIANCE
    roughness = np.array([shape.roughness_at(middles) for shape in SHAPES])
    weight = 1 / (1 / count[: bins.fitted] + roughness)

    observed = prior[:, 2:, 2:] + np.eye(bins.fitted) / weight[:, None]
    gain = np.asarray(np.linalg.solve(observed, prior[:, 2:]), float)
    covariance = prior - prior[:, :, 2:] @ gain
    root = np.linalg.cholesky(covariance + 1e-8 * np.eye(points.size))
    log_gamma = np.array([sum(map(lgamma, row)) for row in weight.tolist()])
    log_constant = ((weight - 0.5) * np.log(weight) - weight).sum(axis=1) - log_gamma
    log_constant -= np.linalg.slogdet(observed)[1] / 2
    precision = np.asarray(np.linalg.inv(observed), float)
    spread = _spread(bins, count, roughness)
    return Design(bins, spread, weight, mean, precision, gain, root, log_constant)


def _spread(bins: Bins, count: Floats, roughness: Floats) -> Spread:
    count, fitted = count[bins.anchor :, None], bins.fitted - bins.anchor
    belief = np.zeros((count.size, len(SHAPES)))
    belief[:fitted] = 1 / (1 + count[:fitted] * (roughness.T[bins.anchor :] + LUMPINESS**2))
    variance = np.log1p((1 - belief) / count)
    log_span = np.log(bins.span[bins.anchor :, None]) - variance / 2
    most = _MOST_SURPRISE * np.sqrt(belief / count)
    return Spread(log_span, np.sqrt(variance), belief[:fitted], most[:fitted])


class Posterior(NamedTuple):
    """The first two axes are the shape and the scale."""

    share: Floats
    """The posterior probability of each pair."""
    mode: Floats
    """The log slope at each point of the design."""


def weigh(plan: Design, scales: Scales, prudence: float = 0.0) -> Posterior:
    weight, mean = plan.weight[:, None], plan.mean[:, None]
    level = ((scales.log_slope - mean[..., 2:]) * weight).sum(axis=2) / weight.sum(axis=2)
    centre = mean + level[..., None]
    observed = scales.log_slope - centre[..., 2:]

    # Fisher scoring. It starts from the logs, raised by the bias of the log of a gamma variable.
    working = observed + 0.5 / np.maximum(weight, 1)
    for _ in range(_SCORING_STEPS):
        curve = working @ plan.gain[..., 2:]
        working = curve + _tamed_exp(observed - curve, _LARGE_RESIDUAL) - 1
    departure = working @ plan.gain
    mode, residual = centre + departure, observed - departure[..., 2:]

    likelihood = (weight * (residual + 1 - _tamed_exp(residual, 2 * _LARGE_RESIDUAL))).sum(axis=2)
    penalty = (working @ plan.precision * departure[..., 2:]).sum(axis=2) / 2
    evidence = plan.log_constant[:, None] + likelihood - penalty + scales.log_volume
    evidence += _log_preference(scales.theta, mode[..., 0]) + prudence * _PRUDENT
    evidence = np.where(IS_LOG == _ON_LOG_SCALE, evidence, -np.inf)
    share = np.exp(evidence - evidence.max())
    return Posterior(share / share.sum(), mode)


def _tamed_exp(x: Floats, limit: float) -> Floats:
    tamed: Floats = np.exp(np.minimum(x, limit)) * (1 + np.maximum(x - limit, 0))
    return tamed


def _log_preference(theta: Floats, log_slope: Floats) -> Floats:
    """The prior weight of the index, theta times the slope. A grid in theta needs its Jacobian."""
    index = theta * np.exp(log_slope)
    weights = [shape.preference(row) for shape, row in zip(SHAPES, index, strict=True)]
    return np.log(weights) + np.where(IS_LOG, 0.0, log_slope)
