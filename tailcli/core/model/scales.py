"""The slope of the losses against depth, measured on several scales: docs/model.md, (3) to (5).

On the scale z = log(1 + theta y) / theta of the excess y, a generalized Pareto tail with
index / scale = theta has a constant slope. With theta = 1 / (threshold - origin) this is the log of
the distance from that origin. Any leading axes, written "...", run over samples of one size.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Real
from .bins import Bins

GRID_STEP = 0.1
GRID = np.arange(-12.5, 18) * GRID_STEP
"""About the tail index that each generalized Pareto scale suits: from below that of a uniform law
to beyond any in real losses. The step is less than the error with which an index can be known."""
LOG_SCALE, PARETO_SCALES = slice(0, 1), slice(1, None)
_NEAREST_ORIGIN = 0.01
"""In mean excesses below the threshold. Keeps the log finite where the threshold is the minimum."""
_LEAST_SLOPE = 0.02
"""As a share of the mean slope. Ties have a slope of 0, whose log would outweigh all other bins."""


class Scales(NamedTuple):
    """The log scale comes first, then the grid."""

    theta: Floats  # (..., scale)
    log_slope: Floats  # (..., scale, bin)
    log_jacobian: Floats  # (..., scale)
    """From the scale's log slopes to those of the losses, which makes evidence comparable."""
    log_step: Floats  # (..., scale)
    """The width of each grid point's cell in theta."""
    log_stretch: Floats  # (..., scale)
    """The log of dy/dz at the anchor."""


def own_origin(values: Floats, bins: Bins, pool: int, minimum: Real) -> Floats:
    """(3): a zero that moves with the data. `values`, (..., bin + 1), are those at the edges.

    It is where an exponential law through the threshold and the median of the values above it
    would start, unless the losses start later.
    """
    depth = bins.depth(pool)[: bins.fitted + 1]
    upper = min(depth[-1] + np.log(2), depth[0])
    place = float(np.interp(-upper, -depth, np.arange(depth.size)))
    between = np.maximum(1 - np.abs(np.arange(depth.size) - place), 0)
    threshold = values[..., -1]
    mean_excess = ((values - values[..., -1:]) * between).sum(axis=-1) / (upper - depth[-1])
    distance = np.minimum(threshold - minimum, mean_excess * depth[-1])
    origin: Floats = threshold - np.maximum(distance, _NEAREST_ORIGIN * mean_excess)
    return origin


def measure_slopes(values: Floats, bins: Bins, origin: Real) -> Scales:
    """`values`, (..., bin + 1), are those at the edges, from the largest to the threshold."""
    span = bins.span[: bins.fitted]
    excess = values - values[..., -1:]
    largest, distance = excess[..., :1], (values[..., -1] - origin)[..., None]
    # (4)
    bend = GRID * span.sum()
    theta = np.concatenate([1 / distance, np.expm1(bend) / largest], axis=-1)
    log_step = np.append(0.0, bend + np.log(GRID_STEP * span.sum())) - np.log(largest)
    # (5). Each rise is worked out from its own gap, so that a tiny one keeps its digits.
    stretch = 1 + theta[..., None] * excess[..., None, :]  # (..., scale, edge)
    gap = np.maximum(excess[..., :-1] - excess[..., 1:], 1e-100 * largest)[..., None, :]
    rise = np.log1p(theta[..., None] * gap / stretch[..., 1:]) / theta[..., None]
    least = _LEAST_SLOPE * rise.sum(axis=-1, keepdims=True) / span.sum()
    log_jacobian = np.log(gap / (rise * stretch[..., :-1])) @ bins.fullness
    log_slope = np.log(np.maximum(rise / span, least))
    return Scales(theta, log_slope, log_jacobian, log_step, np.log(stretch[..., bins.anchor]))
