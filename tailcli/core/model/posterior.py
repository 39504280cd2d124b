"""One shape, fitted on each of its scales by Laplace's method: docs/model.md, (7) to (11).

This is a gamma regression with a log link and a Gaussian prior. Its information does not depend on
the data, so the matrices of a `Design` serve every scale, and every sample of the same size.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from .bins import Bins
from .prior import Shape
from .scales import Scales

REACH = 2.0
"""The depth of each of two further bins beyond the anchor. They end near the levels 1 - 1/n and
1 - 1/(10 n), between which most questions lie."""
BEYOND, BINS = slice(0, 2), slice(2, None)
"""An axis called "point" runs over the middles of those two, then those of the fitted bins."""
_SCORING_STEPS = 3
"""A fixed number keeps the fit continuous in the data. A fourth would change next to nothing."""
_TOLERANCE = 10.0
"""Half a deviance far beyond this costs only its log, so one odd bin cannot pick the shape."""


class Design(NamedTuple):
    """What follows from a shape and the ranks alone."""

    shape: Shape
    overdispersion: Floats  # (bin,)
    weight: Floats  # (bin,)
    fullness: Floats  # (bin,)
    prior_mean: Floats  # (point,)
    precision: Floats  # (bin, bin)
    """The precision of the working observations, before the data are seen."""
    gain: Floats  # (bin, point)
    covariance: Floats  # (point, point)
    """The posterior covariance of the log slopes."""
    log_constant: float
    """The terms of the evidence that do not depend on the data."""


def make_design(shape: Shape, bins: Bins, pool: int, inflation: float = 1.0) -> Design:
    """With clustered extremes, each spacing counts as 1 / `inflation` of an independent one."""
    edges = bins.depth(pool)[: bins.fitted + 1]
    middles = (edges[:-1] + edges[1:]) / 2
    points = np.append(edges[bins.anchor] + REACH * np.array([0.5, 1.5]), middles)
    mean, prior_cov = shape.moments(points, middles[0])
    # (7)
    overdispersion = shape.overdispersion(middles)
    weight = 1 / (inflation / bins.spacings[: bins.fitted] + overdispersion)
    # (9) and (10): Gaussian conditioning on the bins.
    noisy_cov = prior_cov[BINS, BINS] + np.diag(1 / (weight * bins.fullness))
    precision = np.asarray(np.linalg.inv(noisy_cov), float)
    gain = np.asarray(np.linalg.solve(noisy_cov, prior_cov[BINS]), float)
    covariance = prior_cov - prior_cov[:, BINS] @ gain
    # (11)
    log_determinant = np.linalg.slogdet(noisy_cov)[1] + np.log(weight * bins.fullness).sum()
    constant = shape.log_weight + (np.log(weight) @ bins.fullness - log_determinant) / 2
    return Design(
        shape, overdispersion, weight, bins.fullness, mean, precision, gain, covariance, constant
    )


class Posterior(NamedTuple):
    """The posterior of one shape. The axis "scale" runs over its own scales only."""

    design: Design
    theta: Floats  # (..., scale)
    log_stretch: Floats  # (..., scale)
    observed: Floats  # (..., scale, bin)
    mode: Floats  # (..., scale, point)
    """The log slopes as measured, and as fitted."""
    log_evidence: Floats  # (..., scale)


def fit_shape(design: Design, scales: Scales) -> Posterior:
    shape, weight = design.shape, design.weight
    theta, observed = scales.theta[..., shape.scales], scales.log_slope[..., shape.scales, :]
    centred = observed - design.prior_mean[BINS]
    level = (centred @ (weight * design.fullness) / (weight @ design.fullness))[..., None]
    centred -= level

    # (9): Fisher scoring. It starts from the logs, raised by the bias of a gamma variable's log.
    working, damping = centred + 0.5 / np.maximum(weight, 1), weight / _TOLERANCE
    for _ in range(_SCORING_STEPS):
        curve = working @ design.gain[:, BINS]
        residual = centred - curve
        score = np.expm1(residual)
        working = curve + score / (1 + damping * (score - residual))
    curve = working @ design.gain
    mode, residual = design.prior_mean + level + curve, centred - curve[..., BINS]

    # (8) and (11)
    misfit = _TOLERANCE * np.log1p(damping * (np.expm1(residual) - residual)) @ design.fullness
    penalty = (working @ design.precision * curve[..., BINS]).sum(axis=-1) / 2
    log_evidence = design.log_constant + scales.log_jacobian[..., shape.scales] - misfit - penalty
    if shape.index_prior:
        # The index is theta times the slope, and so is the width of its cell on the grid.
        log_evidence += shape.index_prior.log_density(theta * np.exp(mode[..., 0]))
        log_evidence += scales.log_step[..., shape.scales] + mode[..., 0]
    log_stretch = scales.log_stretch[..., shape.scales]
    return Posterior(design, theta, log_stretch, observed, mode, log_evidence)


def probabilities(log_evidence: Floats) -> Floats:
    """Along the last axis."""
    odds: Floats = np.exp(log_evidence - log_evidence.max(axis=-1, keepdims=True))
    odds /= odds.sum(axis=-1, keepdims=True)
    return odds
