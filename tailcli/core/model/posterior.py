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
from .prior import REACH, Prior
from .scales import IS_LOG, Scales
from .shapes import PRIOR

_LEVEL_VARIANCE = 25.0
"""The level of the log slope is all but free about the data's own."""
_SCORING_STEPS = 3
"""A fixed number keeps the fit continuous in the data."""
_LARGE_RESIDUAL = 1.0
"""Beyond this the exponential in the score goes on as a line, so that one loss cannot throw it."""
_LUMPINESS = 0.21
"""How far a bin's log slope may stray before the data's own ranks overrule the smooth curve."""
_MOST_SURPRISE = 2.5
"""In standard deviations. A bin further from the curve, such as a pile of ties, counts as this."""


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

    prior: Prior
    bins: Bins
    spread: Spread
    weight: Floats
    """The gamma shape of a fitted bin, after allowing for clusters and for roughness."""
    leniency: Floats
    """The prior's, times a bin's gamma shape and the share of its variance that is roughness.
    It is never quite 0, since the cost of a stray is divided by it."""
    mean: Floats
    precision: Floats
    """Of the fitted bins' log slopes, before the data are seen."""
    gain: Floats
    """From their departures from the prior mean to the curve's at each point."""
    root: Floats
    """The Cholesky factor of the posterior covariance of the points."""
    log_constant: Floats


@lru_cache(maxsize=256)
def design(n: int, k: int, pool: int, inflation: float, prior: Prior = PRIOR) -> Design:
    return design_on(make_bins(n, k), pool, inflation, prior)


def design_on(bins: Bins, pool: int, inflation: float, prior: Prior) -> Design:
    bins = bins._replace(say=np.minimum(bins.say / prior.fade, 1))
    edges, count = bins.depth(pool), bins.shape / inflation
    middles = (edges[: bins.fitted] + edges[1 : bins.fitted + 1]) / 2
    points = np.append(edges[bins.anchor] + np.array([0, REACH]), middles)
    mean, before = prior.moments(points, pool)
    before += _LEVEL_VARIANCE
    roughness = prior.roughness_at(middles)
    whole = 1 / (1 / count[: bins.fitted] + roughness)
    weight, leniency = whole * bins.say, (prior.leniency + 1e-9) * roughness * whole**2

    observed = before[:, 2:, 2:] + np.eye(bins.fitted) / weight[:, None]
    gain = np.asarray(np.linalg.solve(observed, before[:, 2:]), float)
    covariance = before - before[:, :, 2:] @ gain
    root = np.linalg.cholesky(covariance + 1e-8 * np.eye(points.size))
    log_gamma = np.array([list(map(lgamma, row)) for row in whole.tolist()])
    log_constant = (whole * np.log(whole) - whole - log_gamma) @ bins.say
    log_constant -= np.log(weight).sum(axis=1) / 2
    log_constant -= np.linalg.slogdet(observed)[1] / 2
    precision = np.asarray(np.linalg.inv(observed), float)
    spread = _spread(bins, count, roughness + _LUMPINESS**2)
    return Design(prior, bins, spread, weight, leniency, mean, precision, gain, root, log_constant)


def _spread(bins: Bins, count: Floats, lumps: Floats) -> Spread:
    count, fitted = count[bins.anchor :, None], bins.fitted - bins.anchor
    belief = np.zeros((count.size, len(lumps)))
    belief[:fitted] = 1 / (1 + count[:fitted] * lumps.T[bins.anchor :])
    variance = np.log1p((1 - belief) / count)
    log_span = np.log(bins.span[bins.anchor :, None]) - variance / 2
    most = _MOST_SURPRISE * np.sqrt(belief / count)
    return Spread(log_span, np.sqrt(variance), belief[:fitted], most[:fitted])


class Posterior(NamedTuple):
    """The first axis is the prior's pair of shape and scale."""

    share: Floats
    """The posterior probability of each pair."""
    mode: Floats
    """The log slope at each point of the design."""


def weigh(plan: Design, scales: Scales, prudence: float = 0.0) -> Posterior:
    prior = plan.prior
    weight, mean = plan.weight[prior.shape_of], plan.mean[prior.shape_of]
    observed = scales.log_slope[prior.scale_of] - mean[:, 2:]
    level = ((observed * weight).sum(axis=1) / weight.sum(axis=1))[:, None]
    observed -= level
    leniency = plan.leniency[prior.shape_of]

    # Fisher scoring. It starts from the logs, raised by the bias of the log of a gamma variable.
    working = observed + 0.5 / np.maximum(weight, 1)
    for _ in range(_SCORING_STEPS):
        curve = _times(working, plan.gain[..., 2:], prior)
        residual = observed - curve
        score = _tamed_exp(residual, _LARGE_RESIDUAL) - 1
        working = curve + score / (1 + leniency * (score - residual))
    departure = _times(working, plan.gain, prior)
    mode, residual = mean + level + departure, observed - departure[:, 2:]

    misfit = _tamed_exp(residual, 2 * _LARGE_RESIDUAL) - 1 - residual
    likelihood = -(weight * np.log1p(leniency * misfit) / leniency).sum(axis=1)
    penalty = (_times(working, plan.precision, prior) * departure[:, 2:]).sum(axis=1) / 2
    evidence = plan.log_constant[prior.shape_of] + scales.log_volume[prior.scale_of]
    evidence += likelihood - penalty
    # The index is theta times the slope, and a grid in theta needs its Jacobian.
    evidence += prior.log_preference(scales.theta[prior.scale_of] * np.exp(mode[:, 0]), prudence)
    evidence += np.where(IS_LOG[prior.scale_of], 0.0, mode[:, 0])
    share = np.exp(evidence - evidence.max())
    return Posterior(share / share.sum(), mode)


def _times(rows: Floats, matrices: Floats, prior: Prior) -> Floats:
    """Each pair's row times its shape's matrix. A shape on the log scale has a single pair."""
    single, (shapes, height, width) = prior.on_log_scale, matrices.shape
    first = rows[:single, None] @ matrices[:single]
    rest = rows[single:].reshape(shapes - single, -1, height) @ matrices[single:]
    return np.concatenate((first[:, 0], rest.reshape(-1, width)))


def _tamed_exp(x: Floats, limit: float) -> Floats:
    tamed: Floats = np.exp(np.minimum(x, limit)) * (1 + np.maximum(x - limit, 0))
    return tamed
